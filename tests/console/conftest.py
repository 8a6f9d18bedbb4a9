import pytest

from tests.support.browser import Visit, launched
from tests.support.market import Market


@pytest.fixture(scope="session")
def market(tmp_path_factory):
    with Market(tmp_path_factory.mktemp("console"), "--demo") as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    """Not for longer: while it runs, this thread can start no other event loop."""
    with launched() as running:
        yield running


@pytest.fixture
def visit(browser, market):
    """Opens the console as a person, or as nobody."""
    visits = []

    def start(person=None, language="en", at=market):
        visits.append(Visit(browser, at, language))
        if person:
            visits[-1].sign_in(person.code, person.password)
        return visits[-1]

    yield start
    for one in visits:
        one.context.close()
    assert [trouble for one in visits for trouble in one.troubles] == []
