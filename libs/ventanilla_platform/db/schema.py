"""Applies each package's numbered SQL files, once, and checks that none changed since."""

import hashlib
from collections.abc import Iterable
from importlib.resources import files
from typing import NamedTuple

from asyncpg import UndefinedTableError

from ventanilla.errors import Problem
from ventanilla_platform.db.database import Connection, Database, load_queries

CHANGED = Problem(
    "migration-changed",
    es="La migración {name} cambió después de aplicarse. Restáurela y ponga el cambio en otra.",
    en="The migration {name} changed after it was applied. Restore it, and put the change in a "
    "new one.",
)
NEWER = Problem(
    "newer-database",
    es="La base de datos es de una versión más nueva de Ventanilla ({name}). Actualícelo.",
    en="The database belongs to a newer version of Ventanilla ({name}). Upgrade the program.",
)
TOO_OLD = Problem(
    "old-postgresql",
    es="El servidor es PostgreSQL {version}. Se necesita la versión 15 o posterior.",
    en="The server is PostgreSQL {version}. Version 15 or newer is needed.",
)
NOT_UTF8 = Problem(
    "database-encoding",
    es="La base de datos usa la codificación {encoding}, en la que no cabe cualquier texto. "
    "Créela con ENCODING 'UTF8'.",
    en="The database's encoding is {encoding}, which cannot hold every text. Create it with "
    "ENCODING 'UTF8'.",
)
BEHIND = Problem(
    "older-database",
    es="A la base de datos le falta la migración {name}. Ejecute «ventanilla deploy migrate».",
    en="The database lacks the migration {name}. Run 'ventanilla deploy migrate'.",
)

sql = load_queries(__file__, "schema")


class Migration(NamedTuple):
    name: str
    script: str

    @property
    def checksum(self) -> str:
        return hashlib.sha256(self.script.encode()).hexdigest()


def migrations_of(packages: Iterable[str]) -> list[Migration]:
    return [
        Migration(f"{package}/{file.name}", file.read_text(encoding="utf-8"))
        for package in packages
        for file in sorted((files(package) / "migrations").iterdir(), key=lambda file: file.name)
        if file.name.endswith(".sql")
    ]


def require_suitable(connection: Connection) -> None:
    """Refuses a PostgreSQL that is too old, or a database that cannot hold every text."""
    if (version := connection.get_server_version().major) < 15:
        raise TOO_OLD(version=version)
    if (encoding := connection.get_settings().server_encoding) != "UTF8":
        raise NOT_UTF8(encoding=encoding)


async def migrate(database: Database, migrations: list[Migration]) -> None:
    """Applies those that are missing, all or none. Several processes may call it at once."""
    async with database.transaction() as connection:
        require_suitable(connection)
        await sql.lock_and_prepare(connection)
        for migration in await _missing(connection, migrations):
            await connection.execute(migration.script)
            await sql.record(connection, name=migration.name, checksum=migration.checksum)


async def verify(database: Database, migrations: list[Migration]) -> None:
    """Checks that the schema is exactly the known one, for a process that may not migrate."""
    async with database.connection() as connection:
        try:
            missing = await _missing(connection, migrations)
        except UndefinedTableError:
            missing = migrations
    if missing:
        raise BEHIND(name=missing[0].name)


async def applied_checksums(connection: Connection, known: list[Migration]) -> dict[str, str]:
    """The checksum of each applied migration, by name. Raises if one of them is not `known`."""
    applied = {name: checksum async for name, checksum in sql.applied(connection)}
    if unknown := applied.keys() - {migration.name for migration in known}:
        raise NEWER(name=min(unknown))
    return applied


async def _missing(connection: Connection, migrations: list[Migration]) -> list[Migration]:
    applied = await applied_checksums(connection, migrations)
    for migration in migrations:
        if applied.get(migration.name, migration.checksum) != migration.checksum:
            raise CHANGED(name=migration.name)
    return [migration for migration in migrations if migration.name not in applied]
