"""What every process does before it serves: reach the database, migrate it, and have its keys."""

import asyncio
from contextlib import AbstractAsyncContextManager
from pathlib import Path

import platformdirs
from asyncpg import InsufficientPrivilegeError

from ventanilla.errors import Problem, VentanillaError
from ventanilla_platform.db import schema
from ventanilla_platform.db.database import Unavailable
from ventanilla_platform.runtime import Runtime, open_runtime
from ventanilla_platform.settings import Settings
from ventanilla_registry import installation

# In this order, because later ones build on the views of earlier ones.
PACKAGES = (
    "ventanilla_platform",
    "ventanilla_registry",
    "ventanilla_intake",
    "ventanilla_validator",
    "ventanilla_ledger",
    "ventanilla_filings",
    "ventanilla_prices",
)

# Where `up` leaves the settings in use, for `admin`. They hold the database's password.
RUNNING = "running.json"

NO_DATABASE_URL = Problem(
    "no-database-url",
    es="Falta VENTANILLA_DATABASE_URL. Defínala, o use «ventanilla up», que trae su PostgreSQL.",
    en="VENTANILLA_DATABASE_URL is not set. Set it, or use 'ventanilla up', which brings its own "
    "PostgreSQL.",
)
NO_DATABASE = Problem(
    "database-unreachable",
    es="No se pudo conectar con PostgreSQL ({cause}). Revise VENTANILLA_DATABASE_URL y que el "
    "servidor está en marcha.",
    en="Could not connect to PostgreSQL ({cause}). Check VENTANILLA_DATABASE_URL, and that the "
    "server is running.",
)
MAY_NOT_CREATE = Problem(
    "database-forbidden",
    es="PostgreSQL no deja crear las tablas ({cause}). Haga a este usuario dueño de la base.",
    en="PostgreSQL does not allow creating the tables ({cause}). Make this user the database's "
    "owner.",
)

_PATIENCE_S = 10


def home_of(settings: Settings) -> Path:
    home = settings.home or platformdirs.user_data_path("ventanilla", appauthor=False)
    return home.expanduser().absolute()


def runtime_of(settings: Settings) -> AbstractAsyncContextManager[Runtime]:
    if settings.database_url is None:
        raise NO_DATABASE_URL()
    return open_runtime(settings, settings.database_url.get_secret_value(), home_of(settings))


async def prepare(runtime: Runtime, signs: bool = True) -> None:
    """Migrates the database and creates the keys or, without `settings.prepare`, checks them.

    Safe to repeat, and for several processes at once. One that never signs needs no keys.
    """
    await _migrate_when_reachable(runtime)
    if signs or runtime.settings.prepare:
        async with runtime.database.transaction() as connection:
            await installation.install(connection, runtime.keys, runtime.settings.public_host)


async def certify(runtime: Runtime) -> None:
    async with runtime.database.transaction() as connection:
        await installation.certify_server(connection, runtime.keys, runtime.settings.public_host)


def unreachable(outage: Unavailable) -> VentanillaError:
    """An outage as the administrator is told of it, in the driver's own words if it has any."""
    return NO_DATABASE(cause=str(outage.__cause__) or outage.params["cause"])


async def _migrate_when_reachable(runtime: Runtime) -> None:
    clock = asyncio.get_running_loop().time
    deadline = clock() + _PATIENCE_S
    step = schema.migrate if runtime.settings.prepare else schema.verify
    while True:
        try:
            return await step(runtime.database, schema.migrations_of(PACKAGES))
        except InsufficientPrivilegeError as error:
            raise MAY_NOT_CREATE(cause=error) from None
        except Unavailable as error:
            if clock() > deadline:
                raise unreachable(error) from None
            await asyncio.sleep(0.5)
