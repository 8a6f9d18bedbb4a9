"""Moves events from the outbox to Kafka or, with no broker, straight to their handlers."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import AbstractAsyncContextManager, aclosing, asynccontextmanager

from ventanilla_platform.db.database import Connection, Row, all_of
from ventanilla_platform.events.delivery import Deliveries, Subscription
from ventanilla_platform.events.outbox import Bulk, Event, sql
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.telemetry import log

Publish = Callable[[Sequence[Event]], Awaitable[None]]

_BATCH = 32


async def relay(
    runtime: Runtime, publisher: AbstractAsyncContextManager[Publish], bulks: Sequence[Bulk] = ()
) -> None:
    """Publishes events, with their bulk, until something fails.

    Opening a Kafka publisher fences whatever the last relay was still sending.
    """
    async with _as_only_relay(runtime) as connection, publisher as publish:
        while True:
            rows = await runtime.notifications.until("outbox", lambda: _oldest(connection, []))
            async with runtime.shutdown.postponed():
                events = [_taken(row) for row in rows]
                for bulk in bulks:
                    events = await bulk.add_to(connection, events)
                await publish(events)
                await sql.remove(connection, positions=[row["position"] for row in rows])


async def hand_over(runtime: Runtime, subscriptions: Sequence[Subscription]) -> None:
    """The embedded transport. An event that nothing here subscribes to goes no further."""
    subscribed = {subscription.topic.name: subscription for subscription in subscriptions}
    taken: dict[int, asyncio.Task[None] | None] = {}

    async def more() -> list[Row]:
        """Removes the events that are done with, and gives those that are new."""
        done = [at for at, task in taken.items() if not task or (task.done() and not task.result())]
        if done:
            await sql.remove(connection, positions=done)
            for position in done:
                del taken[position]
        return await _oldest(connection, list(taken))

    async with _as_only_relay(runtime) as connection, aclosing(Deliveries(runtime)) as deliveries:
        while True:
            for row in await runtime.notifications.until("outbox", more):
                event, task = _taken(row), None
                if event.topic in subscribed:
                    task = await deliveries.start(subscribed[event.topic], event)
                taken[row["position"]] = task


@asynccontextmanager
async def _as_only_relay(runtime: Runtime) -> AsyncIterator[Connection]:
    """Waits until no other relay works, and gives the connection that holds the lock."""
    async with runtime.database.session() as connection:
        await runtime.notifications.until("relay", lambda: sql.become_relay(connection))
        yield connection


async def _oldest(connection: Connection, taken: list[int]) -> list[Row]:
    return await all_of(sql.oldest(connection, taken=taken, limit=_BATCH))


def _taken(row: Row) -> Event:
    event = Event.from_row(row)
    log.info("relaying event", **event.trace)
    return event
