"""The same tests run against a real `ventanilla up` on each transport."""

from contextlib import ExitStack
from functools import cache

import pytest

from tests.support.kafka import require_kafka
from tests.support.market import Market


@pytest.fixture(scope="session")
def shared_market(tmp_path_factory):
    """Starts each transport's market when it is first wanted, and keeps it."""

    @cache
    def start(transport):
        if transport == "kafka":
            require_kafka()
        arguments = ["--kafka", "local"] if transport == "kafka" else []
        return running.enter_context(Market(tmp_path_factory.mktemp(transport), *arguments))

    with ExitStack() as running:
        yield start


@pytest.fixture(params=["embedded", "kafka"])
def transport(request):
    return request.param


@pytest.fixture
def market(shared_market, transport):
    return shared_market(transport)


@pytest.fixture
def embedded_market(shared_market):
    return shared_market("embedded")


@pytest.fixture
def kafka_market(shared_market):
    return shared_market("kafka")
