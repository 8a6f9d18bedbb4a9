"""Verdicts as each reader may see them: those that are stored, and those of dry runs."""

import asyncio
import json
from collections.abc import Sequence
from contextlib import suppress
from typing import cast
from uuid import UUID

from ventanilla.answers import AnswerJson, VerdictJson, version_json
from ventanilla.errors import VentanillaError
from ventanilla.language import Language
from ventanilla.siget.judgement import Arrival
from ventanilla.siget.stored import read_to_store
from ventanilla_intake.public import named_key
from ventanilla_ledger import market, tasks
from ventanilla_ledger.secrecy import Viewer, viewer_of, visible_days
from ventanilla_ledger.storage import reads_sql as sql
from ventanilla_ledger.tasks import VisibleVerdict
from ventanilla_platform.db.database import Connection, Row, Unavailable
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.work.pool import Purpose, WorkerDied
from ventanilla_registry import public as registry
from ventanilla_registry.public import Caller

# At the gate hundreds wait at once, and their polling would slow the verdicts that they wait for.
_POLL_S = 5
# Wording this many takes less than handing them to the pool would.
_FEW_FINDINGS = 100


class Verdicts:
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime

    async def wait_for(
        self, submission_id: str, language: Language, timeout_s: float
    ) -> VerdictJson | None:
        """Waits for a submission's verdict, and gives it signed and as its sender may see it.

        None if it is not there in time: the receipt still holds.
        """

        async def probe() -> tuple[Row, VisibleVerdict] | None:
            try:
                async with self._runtime.database.connection() as connection:
                    row = await sql.answer(connection, id=UUID(submission_id))
                    return (row, await _visible(connection, row["sender"], row)) if row else None
            except Unavailable:
                return None

        until = self._runtime.notifications.until
        if not (found := await until(f"verdict/{submission_id}", probe, timeout_s, _POLL_S)):
            return None
        with suppress(TimeoutError, VentanillaError, WorkerDied):
            async with asyncio.timeout(self._runtime.settings.verdict_wait_s):
                row, visible = found
                [verdict] = await self._worded([visible], language, row["sender"], "verdict")
                answer = {
                    "receipt": {"submission_id": submission_id, "sha256": row["sha256"]},
                    "verdict": verdict,
                }
                await self._sign([answer])
                return cast(VerdictJson, answer["verdict"])
        return None

    async def rehearse(self, content: bytes, arrival: Arrival, language: Language) -> VerdictJson:
        """The verdict that a file would get now."""
        async with self._runtime.pool.turn(arrival.sender) as turn:
            reading = await turn.run(read_to_store, content, arrival.profile)
            async with self._runtime.database.connection() as connection:
                facts = await market.as_of_receipt(connection, arrival, reading)
                current = await market.version_in_force(connection, arrival)
            return await turn.run(tasks.rehearsed, reading, arrival, facts, current, language)

    async def answers(
        self, caller: Caller, rows: Sequence[Row], language: Language
    ) -> list[AnswerJson]:
        """The receipt and verdict of each submission, less what is sealed from the caller."""
        reader = viewer_of(caller)
        async with self._runtime.database.connection() as connection:
            decided = [await _visible(connection, reader, row) for row in rows if row["report"]]
        worded = iter(await self._worded(decided, language, caller.name, "request"))
        found: list[AnswerJson] = [
            {"receipt": json.loads(row["receipt"]), "verdict": row["report"] and next(worded)}
            for row in rows
        ]
        await self._sign(found)
        return found

    async def _sign(self, answers: Sequence[object]) -> None:
        async with self._runtime.database.connection() as connection:
            await registry.sign_verdicts(connection, self._runtime.keys, answers)

    async def _worded(
        self, verdicts: list[VisibleVerdict], language: Language, caller: str, purpose: Purpose
    ) -> list[VerdictJson]:
        if sum(1 + verdict.findings for verdict in verdicts) <= _FEW_FINDINGS:
            return tasks.worded(verdicts, language)
        run = self._runtime.pool.run
        return await run(tasks.worded, verdicts, language, caller=caller, purpose=purpose)


async def _visible(connection: Connection, reader: Viewer, row: Row) -> VisibleVerdict:
    """A stored verdict, with the days of which its reader may be told.

    An agent may read a verdict and yet not see the day before, or any longer the day itself.
    """
    key = named_key(row)
    days = await visible_days(connection, reader, key) if key else []
    in_force = version_json(row["in_force_id"], row["in_force_version"])
    return VisibleVerdict(
        row["report"],
        row["findings"],
        key,
        days,
        row["version"],
        replaces=version_json(row["replaces_id"], row["replaces_version"]),
        in_force=in_force if row["day"] in days else None,
    )
