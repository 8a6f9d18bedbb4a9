"""Deliberate faults, patched into a copy of the source, to show that the checks can fail."""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_SOURCES = ("libs", "services")


@dataclass(frozen=True)
class Patch:
    path: str
    old: str
    new: str
    appended: str = ""

    def applied(self) -> str:
        source = (_ROOT / self.path).read_text()
        if source.count(self.old) != 1:
            raise ValueError(f"{self.path} does not hold this exactly once: {self.old}")
        return source.replace(self.old, self.new) + self.appended


_COMMITTED_LATER = """
import asyncio, contextlib

@contextlib.asynccontextmanager
async def _committed_later(transaction):
    async with contextlib.AsyncExitStack() as stack:
        yield await stack.enter_async_context(transaction)
        pending = stack.pop_all()
    asyncio.get_running_loop().call_later(0.2, lambda: asyncio.ensure_future(pending.aclose()))
"""

BREAKS = {
    "receipt-before-commit": Patch(
        "services/ventanilla_intake/stamping.py",
        "self.database.transaction()",
        "_committed_later(self.database.transaction())",
        _COMMITTED_LATER,
    ),
    "commit-without-standby": Patch(
        "libs/ventanilla_platform/db/database.py", "ELSE 'on' END", "ELSE 'local' END"
    ),
    "processing-order": Patch(
        "services/ventanilla_ledger/sql/decisions.sql",
        "ORDER BY number + 0",
        "ORDER BY id <> :id, number",
    ),
    "relay-drops-events": Patch(
        "libs/ventanilla_platform/events/relay.py",
        "await publish(events)",
        "await publish([event for event in events if __import__('random').random() > 0.02])",
    ),
    "seal-without-waiting": Patch(
        "services/ventanilla_ledger/sql/seals.sql",
        "WHERE s.day = unsealed.day",
        "WHERE false AND s.day = unsealed.day",
    ),
    "seal-before-standing-offers": Patch(
        "services/ventanilla_ledger/sealing.py",
        "if not await intake.standing_due(",
        "if True or not await intake.standing_due(",
    ),
    "hang-up-ends-a-file": Patch(
        "services/ventanilla_intake/conversation.py",
        "raise INCOMPLETE()",
        "return Frame(bytes(self._framer._buffer), is_last=True)",
    ),
}


def broken_source(name: str, folder: Path) -> str:
    """Writes the copy, and returns the PYTHONPATH that runs it."""
    for top in _SOURCES:
        shutil.copytree(_ROOT / top, folder / top, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / BREAKS[name].path).write_text(BREAKS[name].applied())
    return os.pathsep.join(str(folder / top) for top in _SOURCES)
