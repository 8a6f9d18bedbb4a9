"""docs/asyncapi.yaml against the code. tests/e2e/test_dispatch.py holds it against a broker."""

import pytest
import yaml
from jsonschema import Draft7Validator

from tests.support.command import ROOT
from tests.support.offers import DAY
from ventanilla.events import TOPICS
from ventanilla.siget.offer import Key
from ventanilla_platform.settings import Settings
from ventanilla_server.wiring import SERVICES, SUBSCRIPTIONS

DOCUMENT = yaml.safe_load((ROOT / "docs/asyncapi.yaml").read_text(encoding="utf-8"))


def resolved(node):
    """A part of the document, with every `$ref` in it replaced by what it refers to."""
    if isinstance(node, list):
        return [resolved(item) for item in node]
    if not isinstance(node, dict):
        return node
    if "$ref" not in node:
        return {name: resolved(value) for name, value in node.items()}
    target = DOCUMENT
    for step in node["$ref"].removeprefix("#/").split("/"):
        target = target[step]
    return resolved(target)


CHANNELS = {channel["address"]: channel for channel in resolved(DOCUMENT["channels"]).values()}


def operations(action):
    return [
        found for found in resolved(DOCUMENT["operations"]).values() if found["action"] == action
    ]


def test_the_channels_are_the_topics():
    assert CHANNELS.keys() == TOPICS.keys()


@pytest.mark.parametrize("name", TOPICS)
def test_a_payload_names_its_topics_message_and_the_file_that_defines_it(name):
    descriptor = TOPICS[name].message.DESCRIPTOR
    messages = CHANNELS[name]["messages"].values()
    [payload] = [message["payload"]["x-protobuf"] for message in messages if "payload" in message]
    assert payload == {"file": f"../proto/{descriptor.file.name}", "message": descriptor.full_name}
    assert f"message {descriptor.name} {{" in (ROOT / "docs" / payload["file"]).read_text()


@pytest.mark.parametrize("name", TOPICS)
def test_a_channel_states_its_topics_compaction_and_default_partitions(name):
    binding = CHANNELS[name]["bindings"]["kafka"]
    policy = "compact" if TOPICS[name].compacted else "delete"
    assert binding["topicConfiguration"] == {"cleanup.policy": [policy]}
    assert binding["partitions"] == Settings.model_fields["kafka_partitions"].default


def test_the_receivers_are_the_services_subscriptions():
    documented = [(o["tags"][0]["name"], o["channel"]["address"]) for o in operations("receive")]
    assert sorted(documented) == sorted((s.consumer, s.topic.name) for s in SUBSCRIPTIONS)


def test_every_topic_is_sent_by_a_service():
    senders = operations("send")
    assert {sender["channel"]["address"] for sender in senders} == TOPICS.keys()
    assert {sender["tags"][0]["name"] for sender in senders} <= SERVICES.keys()


@pytest.mark.parametrize("operator", ["G01", "A/B", "A-B_C.D#1234"])
@pytest.mark.parametrize("direction", ["injection", "withdrawal"])
def test_the_offer_key_allows_every_kind_of_operator_code(operator, direction):
    schema = DOCUMENT["components"]["schemas"]["offerKey"]
    Draft7Validator(schema).validate(str(Key(DAY, operator, direction)))
