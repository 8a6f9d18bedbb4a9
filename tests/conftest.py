import os

import pytest
from hypothesis import HealthCheck, settings

from ventanilla_server.local.home import Home
from ventanilla_server.local.postgres import start_postgres
from ventanilla_server.local.supervisor import Supervisor

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A developer's own settings must not reach the servers and commands under test.
for name in [name for name in os.environ if name.startswith("VENTANILLA_")]:
    if name not in ("VENTANILLA_CACHE", "VENTANILLA_SYSTEM_PROGRAMS"):
        del os.environ[name]
os.environ["VENTANILLA_LANG"] = "en"

pytest.register_assert_rewrite("tests.support")
pytest_plugins = ["tests.support.every_rule"]

SLOW_FIRST = ["deployment", "console", "e2e", "local", "compatibility", "services"]


@pytest.fixture(scope="session")
def postgres_url(tmp_path_factory):
    """A real PostgreSQL, in which tests make their own databases."""
    home = Home(tmp_path_factory.mktemp("postgres"))
    with home.claim(), Supervisor(home) as supervisor:
        yield start_postgres(home, supervisor)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests run in one process, as do all that share the Kafka market.

    So each server starts once. The slow ones go first, so that the processes end together.
    """
    for item in items:
        transport = item.callspec.params.get("transport") if hasattr(item, "callspec") else None
        shares = transport == "kafka" or {"shared_market", "kafka_market"} <= {*item.fixturenames}
        group = "kafka" if shares else f"{item.path.parent.name}-{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(group))
    places = {folder: place for place, folder in enumerate(SLOW_FIRST)}
    items.sort(key=lambda item: places.get(item.path.parent.name, len(places)))
