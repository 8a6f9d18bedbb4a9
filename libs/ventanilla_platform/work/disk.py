"""Keeps a reserve of free space for offers and verdicts, which nothing else may use.

A full disk is an outage: nothing is wrong with the work, and it can be done later.
"""

import asyncio
import shutil
import tempfile
from collections import Counter
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path
from typing import NamedTuple

from prometheus_client import Counter as Metric

from ventanilla.errors import Problem, VentanillaError
from ventanilla.files import means_disk_full
from ventanilla_platform.db.database import Unavailable

DISK_FULL = Problem(
    "disk-full",
    es="El servidor no tiene espacio en disco para esto ahora y no se guardó nada. Inténtelo de "
    "nuevo y avise al operador.",
    en="The server has no disk space for this at the moment, and nothing was stored. Try again, "
    "and tell the operator.",
    status=503,
    retry=True,
)

_USUAL_RESERVE_BYTES = 2**30
# An offer takes several times its size, with its reading and the write-ahead log.
_SHARES_OF_RESERVE = 64
_LOOK_EVERY_S = 0.05

_FAILURES = Metric("ventanilla_scratch_full", "Tasks that found no room in the scratch folder")

Claim = Callable[[int], int]


class DiskFull(Unavailable):
    def __init__(self) -> None:
        VentanillaError.__init__(self, DISK_FULL)


class Space(NamedTuple):
    free_bytes: int
    reserve_bytes: int


class Disk:
    """The disk that holds a folder. With none it is out of sight, and is taken to have room."""

    def __init__(self, folder: Path | None, reserve_bytes: int | None) -> None:
        self.folder, self._reserve_bytes = folder, reserve_bytes
        self._claimed: Counter[str] = Counter()

    def space(self) -> Space:
        if self.folder is None:
            return Space(2**62, 0)
        total, _, free = shutil.disk_usage(self.folder)
        usual = min(_USUAL_RESERVE_BYTES, total // 4)
        return Space(free, usual if self._reserve_bytes is None else self._reserve_bytes)

    def has_room(self, size: int = 0, is_for_verdict: bool = False) -> bool:
        """Whether `size` bytes fit and leave the reserve free, or half of it for a verdict."""
        free, reserve = self.space()
        return free - size >= (reserve // 2 if is_for_verdict else reserve)

    def require_room(self, size: int = 0, is_for_verdict: bool = False) -> None:
        if not self.has_room(size, is_for_verdict):
            raise DiskFull

    def require_share(self, taken_today_bytes: int) -> None:
        """Refuses a sender that has had its share of the reserve today, while only that is left."""
        free, reserve = self.space()
        if free < reserve and taken_today_bytes > reserve // _SHARES_OF_RESERVE:
            raise DiskFull

    @contextmanager
    def claim(self, caller: str) -> Iterator[Claim]:
        """Gives a function to call as a file in transit grows. It returns the caller's total.

        As much again must be left, so no caller holds more than half of the room.
        """
        held = 0

        def grow_to(size: int) -> int:
            nonlocal held
            self._claimed[caller] += size - held
            held = size
            self.require_room(self._claimed[caller])
            return self._claimed[caller]

        try:
            yield grow_to
        finally:
            self._claimed[caller] -= held

    @asynccontextmanager
    async def scratch(self, size: int = 0, is_for_verdict: bool = False) -> AsyncIterator[Path]:
        """A private folder for at least `size` bytes. The block is stopped if room runs out."""
        stop = asyncio.timeout(None)

        async def watch() -> None:
            while self.has_room(0, is_for_verdict):
                await asyncio.sleep(_LOOK_EVERY_S)
            stop.reschedule(0)

        try:
            self.require_room(size, is_for_verdict)
            with tempfile.TemporaryDirectory(prefix="ventanilla-", dir=self.folder) as folder:
                async with stop:
                    watching = asyncio.create_task(watch())
                    try:
                        yield Path(folder)
                    finally:
                        watching.cancel()
        except Exception as error:
            if stop.expired() or isinstance(error, DiskFull) or means_disk_full(error):
                _FAILURES.inc()
                raise DiskFull from error
            raise
