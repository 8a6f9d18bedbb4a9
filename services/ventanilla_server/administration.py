"""Opens an installation for `ventanilla admin`."""

import asyncio
import getpass
import json
import sys
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from ventanilla.errors import Problem
from ventanilla_platform.db.database import Connection
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.settings import Settings, load_settings
from ventanilla_platform.telemetry import configure_logs
from ventanilla_registry.accounts import Registrar
from ventanilla_registry.credentials import Issuer
from ventanilla_server import setup
from ventanilla_server.local.home import Home

T = TypeVar("T")

NOT_RUNNING = Problem(
    "not-running",
    es="Ventanilla no está en marcha en {home}. Iníciela con «ventanilla up», indique otra carpeta "
    "con --home, o defina VENTANILLA_DATABASE_URL.",
    en="Ventanilla is not running in {home}. Start it with 'ventanilla up', name another folder "
    "with --home, or set VENTANILLA_DATABASE_URL.",
)


@dataclass(frozen=True)
class AdminSession:
    """One transaction on an installation."""

    runtime: Runtime
    registrar: Registrar

    @property
    def connection(self) -> Connection:
        return self.registrar.connection

    @property
    def issuer(self) -> Issuer:
        return Issuer(self.registrar, self.runtime)


def administer(
    home: Path | None, work: Callable[[AdminSession], Awaitable[T]], reason: str | None
) -> T:
    """Runs `work` on an installation in one transaction, so that all of it happens or none."""
    settings = settings_of(home)
    configure_logs("admin", "error", sys.stderr)

    async def run() -> T:
        async with setup.runtime_of(settings) as runtime:
            await setup.prepare(runtime)
            async with runtime.database.session() as connection, connection.transaction():
                await connection.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
                return await work(AdminSession(runtime, Registrar(connection, actor(), reason)))

    return asyncio.run(run())


def settings_of(home: Path | None) -> Settings:
    """The settings of the `up` that runs in the home, or else the environment's."""
    settings = load_settings(home=home)
    path = setup.home_of(settings)
    if Home(path).is_claimed() and (path / setup.RUNNING).exists():
        return load_settings(**json.loads((path / setup.RUNNING).read_bytes()))
    if settings.database_url is None:
        raise NOT_RUNNING(home=path)
    return settings


def actor() -> str:
    try:
        return f"admin:{getpass.getuser()}"
    except (KeyError, OSError):  # A container's user may have no name.
        return "admin"
