"""Long work that an event leaves running, so that the events behind it need not wait.

Errands are not stored. If the process stops, the sweeper announces their submissions again.
"""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable

from ventanilla_platform.telemetry import log


class Errands:
    """Runs a few at once, and only one for each sender, so that none can take every turn."""

    def __init__(self, at_once: int) -> None:
        self._turns = asyncio.Semaphore(at_once)
        self._own_turns: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._tasks: dict[str, asyncio.Task[None]] = {}

    def start(self, submission_id: str, sender: str, work: Callable[[], Awaitable[None]]) -> None:
        """Does nothing if the submission has an errand already."""

        async def run() -> None:
            try:
                async with self._own_turns[sender], self._turns:
                    await work()
            except Exception as error:
                log.error("an errand failed", submission_id=submission_id, exc_info=error)

        if submission_id not in self._tasks:
            task = self._tasks[submission_id] = asyncio.create_task(run())
            task.add_done_callback(lambda _: self._tasks.pop(submission_id))

    async def close(self) -> None:
        tasks = list(self._tasks.values())
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
