"""How a process stops: its ports close first, and then each loop finishes what it has begun."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from ventanilla.errors import Problem

STOPPING = Problem(
    "shutting-down",
    es="El servidor se está deteniendo y no toma más archivos. Envíe de nuevo los que no tengan "
    "recibo.",
    en="The server is stopping, and takes no more files. Send again any that has no receipt.",
    status=503,
    retry=True,
)


class Shutdown:
    def __init__(self) -> None:
        self.begun = asyncio.Event()
        self._takes_work = True
        self._working = 0
        self._finished = asyncio.Event()

    @asynccontextmanager
    async def postponed(self) -> AsyncIterator[None]:
        """Makes a stop wait for the block, which is better finished than repeated.

        If the stop is already waiting for others, the block never starts, and waits to be
        cancelled.
        """
        if not self._takes_work:
            await asyncio.Future()
        self._working += 1
        try:
            yield
        finally:
            self._working -= 1
            if not (self._working or self._takes_work):
                self._finished.set()

    async def finish_work(self, within_s: float) -> None:
        self._takes_work = False
        if self._working:
            with suppress(TimeoutError):
                async with asyncio.timeout(within_s):
                    await self._finished.wait()
