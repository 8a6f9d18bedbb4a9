import asyncio
import socket

import pytest
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic

from tests.local.helpers import eventually, kill, process_of
from tests.support.kafka import require_kafka, start_kafka
from ventanilla_server.local.kafka import wait_for_kafka

FILINGS = TopicPartition("filings", 0)


@pytest.fixture(autouse=True)
def _kafka():
    require_kafka()


async def create_topic_with(address, value):
    admin = AIOKafkaAdminClient(bootstrap_servers=address)
    await admin.start()
    await admin.create_topics([NewTopic(FILINGS.topic, 1, 1)])
    await admin.close()
    async with AIOKafkaProducer(bootstrap_servers=address, enable_idempotence=True) as producer:
        await producer.send_and_wait(FILINGS.topic, value)


async def first_value(address):
    async with AIOKafkaConsumer(bootstrap_servers=address) as consumer:
        consumer.assign([FILINGS])
        consumer.seek(FILINGS, 0)
        return (await asyncio.wait_for(consumer.getone(), 60)).value


def test_messages_survive_a_change_of_ports_and_kill_9(home, supervisor):
    first_address = start_kafka(home, supervisor)
    asyncio.run(create_topic_with(first_address, b"offer"))
    supervisor.stop("kafka")

    with (
        socket.create_server(("127.0.0.1", home.port("kafka"))),
        socket.create_server(("127.0.0.1", home.port("kafka-controller"))),
    ):
        address = start_kafka(home, supervisor)
    assert address != first_address
    assert asyncio.run(first_value(address)) == b"offer"

    kill(process_of(home, "kafka"))
    assert eventually(supervisor.revive) == ["kafka"]
    wait_for_kafka(supervisor, address)
    assert asyncio.run(first_value(address)) == b"offer"
