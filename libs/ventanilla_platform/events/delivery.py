"""Hands events to their handlers. Both transports share this retry-and-park loop."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Any

from prometheus_client import Counter

from ventanilla.events import Topic
from ventanilla_platform.db.database import Unavailable
from ventanilla_platform.events import parking
from ventanilla_platform.events.outbox import Event
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.telemetry import log

_KEYS_AT_ONCE = 3
_RETRY_PAUSE_S = 0.05
_OUTAGE_PAUSE_S = 0.5

_DELIVERED = Counter("ventanilla_events", "Events delivered", ["consumer", "outcome"])


@dataclass(frozen=True)
class Subscription:
    """`handle` takes the runtime and the topic's message, and may see the same one twice."""

    consumer: str
    topic: Topic
    handle: Callable[[Runtime, Any], Awaitable[None]]

    @property
    def group(self) -> str:
        """Its consumer group, on Kafka."""
        return f"ventanilla-{self.consumer}"


async def deliver_all(runtime: Runtime, due: Iterable[tuple[Subscription, Event]]) -> None:
    """Each key's events go in order. A few keys go at once, so that none idles on the database."""
    by_key: dict[str, list[tuple[Subscription, Event]]] = defaultdict(list)
    for subscription, event in due:
        by_key[event.key].append((subscription, event))
    waiting = iter(by_key.values())

    async def work() -> None:
        for subscription, event in chain.from_iterable(waiting):
            await deliver(runtime, subscription, event)

    async with asyncio.TaskGroup() as workers:
        for _ in range(_KEYS_AT_ONCE):
            workers.create_task(work())


async def deliver(runtime: Runtime, subscription: Subscription, event: Event) -> None:
    """Returns once the event is handled or parked. An outage is waited out, however long."""
    while True:
        try:
            outcome = await _handle_or_park(runtime, subscription, event)
        except Unavailable as error:
            log.warning("waiting for the database", **event.trace, exc_info=error)
            await asyncio.sleep(_OUTAGE_PAUSE_S)
        else:
            _DELIVERED.labels(subscription.consumer, outcome).inc()
            return


async def _handle_or_park(runtime: Runtime, subscription: Subscription, event: Event) -> str:
    attempt = 1
    while True:
        try:
            message = subscription.topic.message.FromString(event.payload or b"")
            await subscription.handle(runtime, message)
        except Unavailable:
            raise
        except Exception as error:
            if attempt == runtime.settings.delivery_attempts:
                async with runtime.database.connection() as connection:
                    await parking.park(connection, subscription.consumer, event, error)
                log.error("event parked", **event.trace, exc_info=error)
                return "parked"
            await asyncio.sleep(_RETRY_PAUSE_S * attempt)
            attempt += 1
        else:
            log.info("event handled", **event.trace, consumer=subscription.consumer)
            return "handled"
