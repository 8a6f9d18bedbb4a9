"""The gate in front of every test that needs a real broker."""

import os
from functools import cache

import pytest

from ventanilla.errors import VentanillaError
from ventanilla_server.local.java import java
from ventanilla_server.local.kafka import fetch_kafka, launch_kafka, wait_for_kafka


def require_kafka():
    """Skip the test if Kafka cannot be fetched. In CI, fail it."""
    if obstacle := _obstacle():
        give_up(f"KAFKA WAS NOT TESTED: {obstacle}")


def give_up(reason):
    if os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


@cache
def _obstacle():
    try:
        java()
        fetch_kafka()
    except VentanillaError as error:
        return error.message("en")
    return None


def start_kafka(home, supervisor):
    """Starts a broker, and gives its bootstrap address once it answers."""
    address = launch_kafka(home, supervisor)
    wait_for_kafka(supervisor, address)
    return address
