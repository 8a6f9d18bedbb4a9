"""Reads the topics, finds the leading broker, and plants events that no service can read."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any, TypeVar

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import KafkaError
from google.protobuf.json_format import MessageToDict

from tools.chaos.history import Json, Record
from tools.deployment import Deployment
from ventanilla.events import (
    AMENDMENTS,
    DAYS_CLOSED,
    FILINGS_DECIDED,
    OFFERS_IN_FORCE,
    TOPICS,
    Topic,
)

T = TypeVar("T")

BROKERS = ("kafka-1", "kafka-2", "kafka-3")

_TRY_S = 30
_PATIENCE_S = 240


class NotYet(Exception):
    pass


async def await_replicas(cluster: Deployment) -> None:
    """Returns once every broker has caught up on every partition."""

    async def look() -> None:
        if any(len(found["isr"]) < len(BROKERS) for found in await _partitions(cluster)):
            raise NotYet

    await _insist(look)


async def leading_broker(cluster: Deployment) -> str:
    """The one that leads the most partitions."""
    partitions = await _insist(lambda: _partitions(cluster))
    [(node, _)] = Counter(max(found["leader"], 1) for found in partitions).most_common(1)
    return f"kafka-{node}"


async def plant_garbage(cluster: Deployment, topic: Topic, key: str, subject: str) -> None:
    async def send() -> None:
        options = cluster.kafka_options("admin")
        async with _started(AIOKafkaProducer(**options, acks="all")) as producer:
            headers = [("ce_id", subject.encode()), ("ce_subject", subject.encode())]
            await producer.send_and_wait(topic.name, b"\xff\x00", key.encode(), headers=headers)

    await _insist(send)


async def read_topics(cluster: Deployment, to_the_end: bool) -> list[Record]:
    """Committed records. `to_the_end` waits for any transaction that is still open."""
    dispatch, admin = cluster.kafka_options("dispatch"), cluster.kafka_options("admin")
    offers, filings = await asyncio.gather(
        _insist(lambda: _read(dispatch, [OFFERS_IN_FORCE, DAYS_CLOSED, AMENDMENTS], to_the_end)),
        _insist(lambda: _read(admin, [FILINGS_DECIDED], to_the_end)),
    )
    return offers + filings


async def _read(options: Json, topics: list[Topic], to_the_end: bool) -> list[Record]:
    reader = AIOKafkaConsumer(
        *(topic.name for topic in topics),
        **options,
        isolation_level="read_committed",
        auto_offset_reset="earliest",
        fetch_max_wait_ms=100,
    )
    async with _started(reader), _started(AIOKafkaConsumer(**options)) as watcher:
        partitions: list[TopicPartition] = list(reader.assignment())
        if {at.topic for at in partitions} != {topic.name for topic in topics}:
            raise NotYet
        ends, records = await (watcher if to_the_end else reader).end_offsets(partitions), []
        while any([await reader.position(at) < end for at, end in ends.items()]):
            for batch in (await reader.getmany(timeout_ms=200)).values():
                records += map(_record, batch)
    return records


def _record(record: Any) -> Record:
    headers = {name: value.decode() for name, value in record.headers}
    value = None
    if record.value is not None:
        value = MessageToDict(
            TOPICS[record.topic].message.FromString(record.value),
            always_print_fields_with_no_presence=True,
            preserving_proto_field_name=True,
        )
    revision = int(headers["ce_revision"]) if "ce_revision" in headers else None
    key = record.key.decode()
    return Record(record.topic, key, headers["ce_id"], headers["ce_subject"], revision, value)


async def _partitions(cluster: Deployment) -> list[Json]:
    admin = AIOKafkaAdminClient(**cluster.kafka_options("admin"), request_timeout_ms=5000)
    try:
        await admin.start()
        described = await admin.describe_topics(list(TOPICS))
    finally:
        await admin.close()
    if not all(topic["partitions"] for topic in described):
        raise NotYet
    return [partition for topic in described for partition in topic["partitions"]]


@asynccontextmanager
async def _started(client: Any) -> AsyncIterator[Any]:
    try:
        await client.start()
        yield client
    finally:
        # aiokafka lets the cancellation of its own tasks escape from `stop`.
        stopping = asyncio.ensure_future(client.stop())
        await asyncio.wait([stopping], timeout=5)
        stopping.cancel()


async def _insist(work: Callable[[], Awaitable[T]]) -> T:
    async with asyncio.timeout(_PATIENCE_S):
        while True:
            with suppress(KafkaError, OSError, NotYet):
                async with asyncio.timeout(_TRY_S):
                    return await work()
            await asyncio.sleep(1)
