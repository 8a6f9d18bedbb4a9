"""Restores a backup into an empty home and an empty database, or leaves both as they were."""

import asyncio
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZipFile

from asyncpg import PostgresError

from ventanilla.files import replacing
from ventanilla_platform.db import copying, schema
from ventanilla_platform.db.database import Connection
from ventanilla_platform.settings import Settings
from ventanilla_registry.public import audit
from ventanilla_server import administration, setup
from ventanilla_server.backups import archive, problems
from ventanilla_server.backups.archive import Manifest
from ventanilla_server.backups.databases import SCHEMAS, reached, with_private_database
from ventanilla_server.local.home import Home
from ventanilla_server.topics import republish

# What an empty home may have: our own lock, and what a new volume comes with.
_HARMLESS = ("lock", "lost+found")


@dataclass(frozen=True)
class _Backup:
    path: Path
    archive: ZipFile
    manifest: Manifest
    migrations: list[schema.Migration]


def check(path: Path) -> Manifest:
    with _opened(path) as backup:
        return backup.manifest


def restore(settings: Settings, path: Path) -> Manifest:
    home = Home(setup.home_of(settings))
    _require_empty(home)
    with _opened(path) as backup, home.claim(), ExitStack() as undo, ExitStack() as running:
        _require_empty(home)
        undo.callback(_empty, home)
        if settings.database_url is None:
            settings = running.enter_context(with_private_database(settings, home))
        asyncio.run(_load(settings, backup, home))
        undo.pop_all()
        asyncio.run(_bring_up_to_date(settings, backup))
    return backup.manifest


@contextmanager
def _opened(path: Path) -> Iterator[_Backup]:
    known = schema.migrations_of(setup.PACKAGES)
    with archive.verified(path) as (opened, manifest):
        if unknown := manifest.migrations.keys() - {migration.name for migration in known}:
            raise problems.TOO_NEW(path=path, what=min(unknown))
        its_own = [migration for migration in known if migration.name in manifest.migrations]
        for migration in its_own:
            if migration.checksum != manifest.migrations[migration.name]:
                raise schema.CHANGED(name=migration.name)
        yield _Backup(path, opened, manifest, its_own)


def _entries(home: Home) -> list[Path]:
    with home.writing():
        return [entry for entry in home.path.iterdir() if entry.name not in _HARMLESS]


def _require_empty(home: Home) -> None:
    if home.path.exists() and _entries(home):
        raise problems.HOME_NOT_EMPTY(home=home.path)


def _empty(home: Home) -> None:
    for entry in _entries(home):
        if entry.is_dir():
            shutil.rmtree(entry)
        else:
            entry.unlink()


async def _load(settings: Settings, backup: _Backup, home: Home) -> None:
    """Loads the tables and the keys in one transaction, which commits once the keys are on disk."""
    try:
        async with reached(settings) as runtime, runtime.database.session() as connection:
            schema.require_suitable(connection)
            if found := await copying.sql.existing_schemas(connection, schemas=SCHEMAS):
                raise problems.DATABASE_NOT_EMPTY(schema=min(found))
            await copying.sql.take_all_the_time(connection)
            async with connection.transaction():
                await schema.sql.lock_and_prepare(connection)
                for migration in backup.migrations:
                    await connection.execute(migration.script)
                await _fill_tables(connection, backup)
                _write_files(backup, home)
    except PostgresError as error:
        raise problems.REFUSED(cause=error.args[0]) from None


async def _fill_tables(connection: Connection, backup: _Backup) -> None:
    manifest = backup.manifest
    tables = {table.quoted: table for table in await copying.tables(connection, SCHEMAS)}
    stored = {name for name in manifest.tables if f"database/{name}" in manifest.members}
    if odd := tables.keys() ^ stored:
        raise problems.DAMAGED(path=backup.path, part=min(odd))
    async with copying.unguarded(connection, SCHEMAS):
        for name, table in tables.items():
            with backup.archive.open(f"database/{name}") as source:
                if await copying.copy_in(connection, table, source) != manifest.tables[name]:
                    raise problems.DAMAGED(path=backup.path, part=name)
    for name, value in manifest.sequences.items():
        await copying.sql.set_sequence(connection, name=name, value=value)


def _write_files(backup: _Backup, home: Home) -> None:
    with home.writing():
        for name in backup.manifest.members:
            top, *parts = name.split("/")
            if top == "home":
                for depth in range(1, len(parts)):
                    home.path.joinpath(*parts[:depth]).mkdir(mode=0o700, exist_ok=True)
                with (
                    replacing(home.path.joinpath(*parts)) as out,
                    backup.archive.open(name) as source,
                ):
                    shutil.copyfileobj(source, out)


async def _bring_up_to_date(settings: Settings, backup: _Backup) -> None:
    """Migrates what was restored, and queues the topics' records for the first relay."""
    async with reached(settings) as runtime:
        await schema.migrate(runtime.database, schema.migrations_of(setup.PACKAGES))
        await republish(runtime)
        async with runtime.database.connection() as connection:
            actor, taken_at = administration.actor(), backup.manifest.taken_at.isoformat()
            await audit(connection, actor, "restore", backup.path.name, None, taken_at=taken_at)
