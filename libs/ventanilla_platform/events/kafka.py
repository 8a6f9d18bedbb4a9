"""The Kafka transport: topics, the relay's publisher and the consumers."""

import asyncio
from collections import defaultdict, deque
from collections.abc import AsyncIterator, Awaitable, Sequence
from contextlib import asynccontextmanager, suppress
from typing import Any

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import CommitFailedError, IllegalStateError

from ventanilla.language import printable
from ventanilla_platform.events.delivery import Deliveries, Subscription
from ventanilla_platform.events.kafka_security import client_options
from ventanilla_platform.events.kafka_topics import provide_topics
from ventanilla_platform.events.outbox import Event
from ventanilla_platform.events.relay import Publish
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.settings import Settings

# Without a broker, aiokafka's sends, commits and stops wait for ever.
_PATIENCE_S = 15
_STOP_PATIENCE_S = 2
_COMMIT_EVERY_S = 0.4

# For each partition, the offsets that are not yet committed, each with its delivery.
_Started = defaultdict[Any, deque[tuple[int, asyncio.Task[None]]]]


async def create_topics(settings: Settings) -> None:
    """Creates the missing topics, and gives the others any setting they lack. Safe to repeat."""
    # Starting is limited by this alone, so that a silent broker is passed over for the next.
    admin = AIOKafkaAdminClient(**client_options(settings), request_timeout_ms=_PATIENCE_S * 1000)
    try:
        await admin.start()
        async with asyncio.timeout(_PATIENCE_S):
            await provide_topics(admin, settings)
    finally:
        await admin.close()


@asynccontextmanager
async def publisher(settings: Settings) -> AsyncIterator[Publish]:
    """Sends each batch in one transaction. After any failure, open a new publisher."""
    if settings.prepare:
        await create_topics(settings)
    producer = AIOKafkaProducer(
        **client_options(settings),
        client_id="ventanilla-relay",
        transactional_id="ventanilla-relay",
        max_batch_size=512 * 1024,  # A larger event goes in a batch of its own.
        retry_backoff_ms=20,
    )
    source = settings.event_source

    async def publish(events: Sequence[Event]) -> None:
        async with asyncio.timeout(_PATIENCE_S):
            await producer.begin_transaction()
            sent = [
                await producer.send(e.topic, e.payload, e.key.encode(), headers=_headers(e, source))
                for e in events
            ]
            # A commit alone would not report a record that the broker refused.
            await asyncio.gather(*sent)
            await producer.commit_transaction()

    try:
        async with asyncio.timeout(_PATIENCE_S):
            await producer.start()
        yield publish
    finally:
        await _stop(producer)


async def consume(runtime: Runtime, subscription: Subscription) -> None:
    """Hands a topic's events to their handler, until something fails.

    An offset is committed only after the database has committed.
    """
    consumer = AIOKafkaConsumer(
        subscription.topic.name,
        **client_options(runtime.settings),
        client_id=subscription.group,
        group_id=subscription.group,
        enable_auto_commit=False,
        auto_offset_reset="earliest",
        isolation_level="read_committed",
        metadata_max_age_ms=5000,
        heartbeat_interval_ms=1000,
    )
    deliveries, started = Deliveries(runtime), _Started(deque)
    clock, next_commit = asyncio.get_running_loop().time, 0.0
    try:
        await consumer.start()
        runtime.not_ready.discard(subscription.consumer)
        while True:
            batches = await consumer.getmany(timeout_ms=500, max_records=32)
            for partition, records in batches.items():
                for record in records:
                    task = await deliveries.start(subscription, _event(record))
                    started[partition].append((record.offset, task))
            if clock() >= next_commit:
                await _commit(consumer, started)
                next_commit = clock() + _COMMIT_EVERY_S
    finally:
        runtime.not_ready.add(subscription.consumer)
        await _ends_well(_commit(consumer, started))
        await deliveries.aclose()
        await _stop(consumer)


async def _commit(consumer: Any, started: _Started) -> None:
    """Commits each partition up to its first event that is still being handled."""
    offsets = {}
    for partition, line in started.items():
        while line and line[0][1].done():
            line[0][1].result()
            offsets[partition] = line.popleft()[0] + 1
    # After a rebalance the partition's new owner gets these events again, which is harmless.
    if own := {at: offset for at, offset in offsets.items() if at in consumer.assignment()}:
        with suppress(CommitFailedError, IllegalStateError):
            async with asyncio.timeout(_PATIENCE_S):
                await consumer.commit(own)


async def _stop(client: Any) -> None:
    if not await _ends_well(client.stop()):
        # An interrupted stop leaves background tasks running, and no public call ends them.
        for name in ("_sender", "_fetcher", "client", "_client"):
            if part := getattr(client, name, None):
                await _ends_well(part.close())


async def _ends_well(closing: Awaitable[object]) -> bool:
    """Waits briefly for a client's closing step, and says whether it succeeded.

    aiokafka lets the cancellation of its own tasks escape, which must not pass for ours.
    """
    [outcome] = await asyncio.gather(
        asyncio.wait_for(closing, _STOP_PATIENCE_S), return_exceptions=True
    )
    return not isinstance(outcome, BaseException)


def _headers(event: Event, source: str) -> list[tuple[str, bytes]]:
    """An event's Kafka headers, as CloudEvents 1.0 in binary mode."""
    attributes = {
        "ce_specversion": "1.0",
        "ce_id": event.id,
        "ce_source": source,
        "ce_type": event.topic,
        "ce_subject": event.subject,
        "ce_time": event.time and event.time.isoformat(),
        "ce_revision": event.revision,
        "content-type": "application/protobuf",
    }
    return [(name, str(value).encode()) for name, value in attributes.items() if value]


def _event(record: Any) -> Event:
    """The event in a record. It takes any, since one that is not ours must be parked too."""

    def text(raw: bytes | None) -> str:
        return printable((raw or b"").decode(errors="replace"), longest=200)

    headers = dict(record.headers)
    event_id = text(headers.get("ce_id")) or f"{record.topic}/{record.partition}/{record.offset}"
    subject = text(headers.get("ce_subject"))
    return Event(event_id, record.topic, text(record.key), subject, record.value)
