"""Moves events from the outbox to Kafka or, with no broker, straight to their handlers."""

from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager

from ventanilla_platform.db.database import all_of
from ventanilla_platform.events.delivery import Subscription, deliver_all
from ventanilla_platform.events.outbox import Event, sql
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.telemetry import log

Publish = Callable[[Sequence[Event]], Awaitable[None]]

_BATCH = 32


async def relay(runtime: Runtime, publisher: AbstractAsyncContextManager[Publish]) -> None:
    """Runs until something fails. Only one relay works at a time; the others stand by.

    The outbox is read on the connection that holds the lock, so a relay that has lost the lock
    gets no more events. Opening a Kafka publisher fences whatever the last relay was still sending.
    """
    async with runtime.database.session() as connection:
        await runtime.notifications.until("relay", lambda: sql.become_relay(connection))
        async with publisher as publish:
            while True:
                rows = await runtime.notifications.until(
                    "outbox", lambda: all_of(sql.oldest(connection, limit=_BATCH))
                )
                events = [Event.from_row(row) for row in rows]
                async with runtime.shutdown.postponed():
                    for event in events:
                        log.info("relaying event", **event.trace)
                    await publish(events)
                    await sql.remove(connection, positions=[row["position"] for row in rows])


@asynccontextmanager
async def hand_over(
    runtime: Runtime, subscriptions: Sequence[Subscription]
) -> AsyncIterator[Publish]:
    """The embedded transport. An event that nothing here subscribes to goes no further."""

    async def publish(events: Sequence[Event]) -> None:
        due = [(s, event) for event in events for s in subscriptions if s.topic.name == event.topic]
        await deliver_all(runtime, due)

    yield publish
