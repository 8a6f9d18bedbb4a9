"""Hands events to their handlers, tries again when one fails, and parks it in the end."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from itertools import count
from typing import Any
from uuid import UUID

from prometheus_client import Counter

from ventanilla.events import Topic
from ventanilla_platform.db.database import Unavailable
from ventanilla_platform.events import parking
from ventanilla_platform.events.outbox import Event
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.telemetry import log
from ventanilla_platform.work.pool import TOO_COSTLY

# Four times what one sender can have undecided, so that none can take all the room.
_MOST_AT_ONCE = 256
_RETRY_PAUSE_S = 0.05
_OUTAGE_PAUSE_S = 0.5

_DELIVERED = Counter("ventanilla_events", "Events delivered", ["consumer", "outcome"])


@dataclass(frozen=True)
class Subscription:
    """A consumer of a topic.

    An event only wakes `handle`, perhaps twice, with the id of the submission that it names.
    """

    consumer: str
    topic: Topic
    handle: Callable[[Runtime, UUID], Awaitable[None]]

    @property
    def group(self) -> str:
        """Its consumer group, on Kafka."""
        return f"ventanilla-{self.consumer}"


class Deliveries:
    """The events that are being handled. None waits for another: a handler keeps its own order."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._room = asyncio.Semaphore(_MOST_AT_ONCE)
        self._tasks: set[asyncio.Task[None]] = set()

    async def start(self, subscription: Subscription, event: Event) -> asyncio.Task[None]:
        """Waits for room, and gives the task that ends when the event is handled or parked."""

        async def to_the_end() -> None:
            async with self._runtime.shutdown.postponed():
                await deliver(self._runtime, subscription, event)

        await self._room.acquire()
        self._tasks.add(task := asyncio.create_task(to_the_end()))
        task.add_done_callback(self._make_room)
        return task

    async def aclose(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def _make_room(self, task: asyncio.Task[None]) -> None:
        self._tasks.remove(task)
        self._room.release()


async def deliver(runtime: Runtime, subscription: Subscription, event: Event) -> None:
    """Returns once the event is handled or parked."""

    def named() -> UUID:
        message: Any = subscription.topic.message.FromString(event.payload or b"")
        return UUID(message.submission_id)

    if await persist(runtime, subscription, event, lambda: subscription.handle(runtime, named())):
        _DELIVERED.labels(subscription.consumer, "handled").inc()
        log.info("event handled", **event.trace, consumer=subscription.consumer)


async def persist(
    runtime: Runtime, subscription: Subscription, event: Event, work: Callable[[], Awaitable[None]]
) -> bool:
    """Does the work, or parks the event and gives False. An outage is waited out, however long."""
    while True:
        try:
            return await _do_or_park(runtime, subscription.consumer, event, work)
        except Unavailable as error:
            log.warning("waiting for the database", **event.trace, exc_info=error)
            await asyncio.sleep(_OUTAGE_PAUSE_S)


async def _do_or_park(
    runtime: Runtime, consumer: str, event: Event, work: Callable[[], Awaitable[None]]
) -> bool:
    for attempt in count(1):
        try:
            await work()
            return True
        except Unavailable:
            raise
        except Exception as error:
            is_hopeless = getattr(error, "problem", None) is TOO_COSTLY
            if is_hopeless or attempt == runtime.settings.delivery_attempts:
                async with runtime.database.connection() as connection:
                    await parking.park(connection, consumer, event, error)
                _DELIVERED.labels(consumer, "parked").inc()
                log.error("event parked", **event.trace, exc_info=error)
                break
            await asyncio.sleep(_RETRY_PAUSE_S * attempt)
    return False
