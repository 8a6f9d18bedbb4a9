"""The topics as Ventanilla needs them, whatever the brokers' own defaults are."""

from collections.abc import Sequence
from typing import Any

from aiokafka.admin import NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import TopicAlreadyExistsError, for_code

from ventanilla.events import TOPICS, Topic
from ventanilla_platform.settings import Settings
from ventanilla_platform.telemetry import log

_EVERY_TOPIC = {
    # Kafka's own default. With a lower one, the first large event would block the relay.
    "max.message.bytes": "1048588",
    # A broker may otherwise compress with LZ4 or Snappy, which aiokafka alone cannot read.
    "compression.type": "producer",
}
# A consumer that was stopped for longer than tombstones are kept never learns of a withdrawal.
_COMPACTED = {"cleanup.policy": "compact", "delete.retention.ms": str(30 * 24 * 3600 * 1000)}
# By default a write counts when it is on one broker, if the others have fallen behind.
_REPLICATED = {"min.insync.replicas": "2"}

_SET_ON_THE_TOPIC = 1  # A setting's source, in Kafka's protocol.


class TooFewBrokers(Exception):
    """More copies are asked for than there are brokers, whose number it has."""


async def provide_topics(admin: Any, settings: Settings) -> None:
    """Creates the missing topics and completes the others' settings.

    If none is missing it asks to create nothing, and so needs no right to.
    """
    present = set(await admin.list_topics())
    if missing := [topic for topic in TOPICS.values() if topic.name not in present]:
        await _create(admin, missing, settings)
    if found := [topic for topic in TOPICS.values() if topic.name in present]:
        await _complete(admin, found)


async def _create(admin: Any, topics: Sequence[Topic], settings: Settings) -> None:
    brokers = len((await admin.describe_cluster())["brokers"])
    if (replicas := settings.kafka_replicas or min(3, brokers)) > brokers:
        raise TooFewBrokers(brokers)
    durability = _REPLICATED if replicas >= 3 else {}
    response = await admin.create_topics(
        [
            NewTopic(
                topic.name,
                settings.kafka_partitions,
                replicas,
                topic_configs=_needs_of(topic) | durability,
            )
            for topic in topics
        ]
    )
    for name, code, *_ in response.topic_errors:
        if code not in (0, TopicAlreadyExistsError.errno):
            raise for_code(code)(name)


async def _complete(admin: Any, topics: Sequence[Topic]) -> None:
    """Adds the settings that a topic lacks, and keeps those that it was given.

    By default a broker creates any topic that a client mentions, and empties it after a week.
    """
    [described] = await admin.describe_configs([_resource(topic.name) for topic in topics])
    for is_refused, _, _, name, entries in described.resources:
        own = {key: value for key, value, _, source, *_ in entries if source == _SET_ON_THE_TOPIC}
        if not is_refused and (wanted := _needs_of(TOPICS[name]) | own) != own:
            # This replaces all of a topic's settings.
            [altered] = await admin.alter_configs([_resource(name, wanted)])
            if code := altered.resources[0][0]:
                log.warning("topic lacks its settings", topic=name, cause=for_code(code).__name__)


def _needs_of(topic: Topic) -> dict[str, str]:
    return _EVERY_TOPIC | (_COMPACTED if topic.compacted else {})


def _resource(topic: str, configs: dict[str, str] | None = None) -> Any:
    return ConfigResource(ConfigResourceType.TOPIC, topic, configs)
