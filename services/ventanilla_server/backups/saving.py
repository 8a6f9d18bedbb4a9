"""Takes a backup, whether or not the server runs. It migrates nothing."""

import asyncio
from contextlib import ExitStack, suppress
from importlib.metadata import version
from pathlib import Path

from ventanilla.errors import VentanillaError
from ventanilla_platform.db import clock, copying, schema
from ventanilla_platform.db.database import Connection, Unavailable
from ventanilla_platform.keys import KeyFolder, read_key
from ventanilla_platform.settings import Settings, load_settings
from ventanilla_registry.public import audit
from ventanilla_registry.queries import sql as registry_sql
from ventanilla_server import administration, setup
from ventanilla_server.backups import archive
from ventanilla_server.backups.archive import Manifest, Writer
from ventanilla_server.backups.databases import SCHEMAS, reached, with_private_database
from ventanilla_server.backups.problems import NOTHING_THERE
from ventanilla_server.local.home import Home


def back_up(home: Path | None, path: Path) -> Manifest:
    with ExitStack() as held:
        try:
            settings = administration.settings_of(home)
        except VentanillaError as error:
            if error.problem is not administration.NOT_RUNNING:
                raise
            settings = load_settings(home=home)
            stopped = Home(setup.home_of(settings))
            if not (stopped.path / "postgres").exists():
                raise NOTHING_THERE(home=stopped.path) from None
            held.enter_context(stopped.claim())
            settings = held.enter_context(with_private_database(settings, stopped))
        return asyncio.run(save(settings, path))


async def save(settings: Settings, path: Path) -> Manifest:
    home = setup.home_of(settings)
    async with reached(settings) as runtime:
        with archive.writing(path) as writer:
            async with copying.snapshot(runtime.database, SCHEMAS) as connection:
                if not await copying.tables(connection, SCHEMAS):
                    raise NOTHING_THERE(home=home)
                await _require_keys(connection, runtime.keys)
                # A key's file is written before its row, so the snapshot names none that we miss.
                _save_home(home, writer)
                manifest = await _save_database(connection, writer)
            writer.finish(manifest)
        with suppress(Unavailable):  # A database that has filled its disk can still be saved.
            async with runtime.database.connection() as connection:
                await audit(connection, administration.actor(), "backup", path.name, None)
    return manifest


async def _require_keys(connection: Connection, keys: KeyFolder) -> None:
    read_key(keys.authority)
    keys.signing_key(await registry_sql.signing_key_id(connection))


def _save_home(home: Path, writer: Writer) -> None:
    for top in (home / name for name in archive.KEPT):
        for file in sorted([top, *top.rglob("*")]):
            name = f"home/{file.relative_to(home).as_posix()}"
            if file.is_file() and archive.is_safe(name):
                with writer.member(name) as out:
                    out.write(read_key(file))


async def _save_database(connection: Connection, writer: Writer) -> Manifest:
    taken_at = await clock.now(connection)
    applied = await schema.applied_checksums(connection, schema.migrations_of(setup.PACKAGES))
    rows = {}
    for table in await copying.tables(connection, SCHEMAS):
        with writer.member(f"database/{table.quoted}") as out:
            rows[table.quoted] = await copying.copy_out(connection, table, out)
    return Manifest(
        format=archive.FORMAT,
        ventanilla=version("ventanilla"),
        postgresql=connection.get_server_version().major,
        taken_at=taken_at,
        migrations=applied,
        tables=rows,
        sequences=await copying.sequences(connection, SCHEMAS),
        members=writer.members,
    )
