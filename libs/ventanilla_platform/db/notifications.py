"""Wakes a waiting task when another transaction commits. Waiters poll too, so one may be lost."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from ventanilla_platform.db.database import Connection, Database

T = TypeVar("T")

CHANNEL = "ventanilla"
POLL_S = 1.0


async def notify(connection: Connection, subject: str) -> None:
    await connection.execute("SELECT pg_notify($1, $2)", CHANNEL, subject)


class Notifications:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._waiters: dict[str, set[asyncio.Event]] = defaultdict(set)
        self._last_call = float("inf")

    def hurry(self, within_s: float) -> None:
        """Every wait that has a time limit ends by then, as if its time had run out."""
        self._last_call = asyncio.get_running_loop().time() + within_s
        self._wake(*self._waiters)

    async def listen(self) -> None:
        """Passes PostgreSQL's notifications on to the waiters, until the connection fails."""
        async with self._database.session() as connection:
            await connection.add_listener(CHANNEL, lambda *notice: self._wake(notice[-1]))
            self._wake(*self._waiters)  # Nobody was listening until now.
            while True:
                await asyncio.sleep(2)
                await connection.execute("SELECT")

    async def until(
        self,
        subject: str,
        probe: Callable[[], Awaitable[T]],
        timeout_s: float | None = None,
        poll_s: float = POLL_S,
    ) -> T:
        """What `probe` gives as soon as that is true, or what it gave last when time runs out."""
        clock = asyncio.get_running_loop().time
        deadline = clock() + (float("inf") if timeout_s is None else timeout_s)
        if timeout_s is not None and clock() >= self._last_call:
            return await probe()
        with self._watching(subject) as signal:
            while not (found := await probe()) and clock() < deadline:
                with suppress(TimeoutError):
                    async with asyncio.timeout(min(poll_s, deadline - clock())):
                        await signal.wait()
                signal.clear()
                if timeout_s is not None:
                    deadline = min(deadline, self._last_call)
        return found

    @contextmanager
    def _watching(self, subject: str) -> Iterator[asyncio.Event]:
        signal = asyncio.Event()
        self._waiters[subject].add(signal)
        try:
            yield signal
        finally:
            self._waiters[subject].discard(signal)
            if not self._waiters[subject]:
                del self._waiters[subject]

    def _wake(self, *subjects: str) -> None:
        for subject in subjects:
            for signal in self._waiters.get(subject, ()):
                signal.set()
