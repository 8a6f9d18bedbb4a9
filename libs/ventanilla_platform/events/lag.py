"""How far each consumer is behind. The broker is asked, so a dead consumer's lag still grows."""

from collections.abc import Sequence
from contextlib import AsyncExitStack
from datetime import timedelta
from typing import Any

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient
from prometheus_client import Metric

from ventanilla_platform.events.delivery import Subscription
from ventanilla_platform.events.kafka_security import client_options
from ventanilla_platform.events.outbox import sql
from ventanilla_platform.probes import gauges
from ventanilla_platform.runtime import Runtime


async def consumer_lag(runtime: Runtime, subscriptions: Sequence[Subscription]) -> list[Metric]:
    measure = _on_kafka if runtime.settings.kafka else _in_outbox
    lags: dict[str, float | timedelta] = {**await measure(runtime, subscriptions)}
    return [gauges("ventanilla_consumer_lag", "Events not yet handled", "consumer", lags)]


async def _in_outbox(runtime: Runtime, subscriptions: Sequence[Subscription]) -> dict[str, int]:
    async with runtime.database.connection() as connection:
        counts = {topic: count async for topic, count in sql.unsent_by_topic(connection)}
    return {each.consumer: counts.get(each.topic.name, 0) for each in subscriptions}


async def _on_kafka(runtime: Runtime, subscriptions: Sequence[Subscription]) -> dict[str, int]:
    options = client_options(runtime.settings) | {"client_id": "ventanilla-lag"}
    admin, reader = AIOKafkaAdminClient(**options), AIOKafkaConsumer(**options)
    async with AsyncExitStack() as clients:
        clients.push_async_callback(admin.close)
        clients.push_async_callback(reader.stop)
        await admin.start()
        await reader.start()
        return {each.consumer: await _lag_of(each, admin, reader) for each in subscriptions}


async def _lag_of(subscription: Subscription, admin: Any, reader: Any) -> int:
    [topic] = await admin.describe_topics([subscription.topic.name])
    partitions = [TopicPartition(topic["topic"], each["partition"]) for each in topic["partitions"]]
    if not partitions:
        raise LookupError(subscription.topic.name)
    committed = await admin.list_consumer_group_offsets(subscription.group, partitions=partitions)
    first, end = await reader.beginning_offsets(partitions), await reader.end_offsets(partitions)
    # A partition's last offset is its last transaction's marker, which no consumer commits.
    return sum(max(0, end[at] - 1 - max(first[at], committed[at].offset)) for at in partitions)
