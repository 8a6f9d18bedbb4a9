"""What a running service has at hand, and how its loops survive failures."""

import asyncio
import tempfile
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from ventanilla_platform.db.database import Database
from ventanilla_platform.db.notifications import Notifications
from ventanilla_platform.http.throttle import Throttle
from ventanilla_platform.keys import KeyFolder
from ventanilla_platform.probes import Probes
from ventanilla_platform.settings import Settings
from ventanilla_platform.telemetry import log
from ventanilla_platform.work.disk import Disk
from ventanilla_platform.work.pool import ProcessPool, Purpose, Share
from ventanilla_platform.work.shutdown import Shutdown

T = TypeVar("T")

_FIRST_PAUSE_S = 0.1
_LONGEST_PAUSE_S = 2.0


@dataclass(frozen=True)
class Runtime:
    """What a process's services share. `not_ready` names the parts that cannot work yet."""

    settings: Settings
    database: Database
    notifications: Notifications
    keys: KeyFolder
    pool: ProcessPool
    not_ready: set[str] = field(default_factory=set)
    probes: Probes = field(default_factory=Probes)
    shutdown: Shutdown = field(default_factory=Shutdown)

    @cached_property
    def throttle(self) -> Throttle:
        return Throttle(self.settings)

    @cached_property
    def database_disk(self) -> Disk:
        return Disk(self.settings.database_disk, self.settings.disk_reserve_bytes)

    @cached_property
    def scratch_disk(self) -> Disk:
        folder = self.settings.scratch or Path(tempfile.gettempdir())
        return Disk(folder, self.settings.disk_reserve_bytes)


@asynccontextmanager
async def open_runtime(settings: Settings, url: str, home: Path) -> AsyncIterator[Runtime]:
    shares: dict[Purpose, Share] = {
        "stamp": Share(2, settings.offer_timeout_s),
        "verdict": Share(settings.offer_workers, settings.offer_timeout_s),
        "filing": Share(settings.filing_workers, settings.work_timeout_s),
        "request": Share(settings.filing_workers + 1, settings.work_timeout_s),
        "visitor": Share(1, settings.offer_timeout_s),
    }
    pool = ProcessPool(shares, settings.worker_memory_bytes)
    try:
        async with Database.open(url, settings.database_connections) as database:
            keys = KeyFolder(home / "keys")
            yield Runtime(settings, database, Notifications(database), keys, pool)
    finally:
        await pool.close()


async def forever(name: str, work: Callable[[], Awaitable[object]]) -> None:
    """Runs `work` again whenever it ends, after a pause that grows while it keeps failing."""
    clock = asyncio.get_running_loop().time
    pause_s = _FIRST_PAUSE_S
    while True:
        started = clock()
        try:
            await work()
        except (Exception, asyncio.CancelledError) as error:
            if isinstance(error, asyncio.CancelledError) and _is_cancelled():
                raise
            log.warning("task failed and will start again", task=name, exc_info=error)
            pause_s = _FIRST_PAUSE_S if clock() - started > 30 else pause_s
            await asyncio.sleep(pause_s)
            pause_s = min(pause_s * 2, _LONGEST_PAUSE_S)
        else:
            pause_s = _FIRST_PAUSE_S


async def attempt_all(jobs: Iterator[Awaitable[T]]) -> list[T]:
    """Awaits the jobs one after another. If any fails, the rest still run, and then it raises."""
    results, failures = [], []
    for job in jobs:
        try:
            results.append(await job)
        except Exception as error:
            failures.append(error)
    if failures:
        raise failures[0]
    return results


def _is_cancelled() -> bool:
    """Whether this very task was cancelled.

    A library that awaits a task it has cancelled raises the same error as a stop does.
    """
    task = asyncio.current_task()
    return task is None or task.cancelling() > 0
