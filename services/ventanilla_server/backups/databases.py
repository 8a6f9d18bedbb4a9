"""The database that a backup comes from, or goes into."""

from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

from pydantic import SecretStr

from ventanilla_platform.db.database import Unavailable
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.settings import Settings
from ventanilla_server import setup
from ventanilla_server.local.home import Home
from ventanilla_server.local.postgres import start_postgres
from ventanilla_server.local.supervisor import Supervisor

SCHEMAS = [package.removeprefix("ventanilla_") for package in setup.PACKAGES]


@contextmanager
def with_private_database(settings: Settings, home: Home) -> Iterator[Settings]:
    """Runs the home's PostgreSQL, and gives settings that name it. Hold the home's claim."""
    with Supervisor(home) as supervisor:
        url = SecretStr(start_postgres(home, supervisor))
        yield settings.model_copy(update={"database_url": url})


@asynccontextmanager
async def reached(settings: Settings) -> AsyncIterator[Runtime]:
    async with setup.runtime_of(settings) as runtime:
        try:
            async with runtime.database.connection():
                pass
        except Unavailable as error:
            raise setup.unreachable(error) from None
        yield runtime
