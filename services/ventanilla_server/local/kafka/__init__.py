"""A private Kafka on loopback: one KRaft node, with its data in the home."""

from ventanilla_server.local.kafka.broker import launch_kafka, start_kafka, wait_for_kafka
from ventanilla_server.local.kafka.install import fetch_kafka

__all__ = ["fetch_kafka", "launch_kafka", "start_kafka", "wait_for_kafka"]
