"""Copies whole schemas out of PostgreSQL and into it, as its own catalogue describes them.

It needs no pg_dump, and no rights beyond the owner's.
"""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from typing import IO, NamedTuple

from ventanilla_platform.db.database import Connection, Database, all_of, load_queries

sql = load_queries(__file__, "catalogue")

# With no timeout of its own, a call gets the connection's.
_NO_HURRY_S = 7 * 86400
_PIECE_BYTES = 2**20
# A binary COPY holds 1,000 rows in memory whatever their size, unless its condition is volatile.
_ROW_BY_ROW = "random() >= 0"


class Table(NamedTuple):
    schema: str
    name: str
    quoted: str
    columns: list[str]


async def tables(connection: Connection, schemas: Sequence[str]) -> list[Table]:
    return [Table(*row) async for row in sql.tables(connection, schemas=schemas)]


async def sequences(connection: Connection, schemas: Sequence[str]) -> dict[str, int]:
    """The last value of each sequence that was used. It is never behind a snapshot."""
    return {name: value async for name, value in sql.sequences(connection, schemas=schemas)}


@asynccontextmanager
async def snapshot(database: Database, schemas: Sequence[str]) -> AsyncIterator[Connection]:
    """A connection that sees one instant. Filing goes on meanwhile, but a migration would wait."""
    async with database.session() as connection:
        await sql.take_all_the_time(connection)
        names = [table.quoted for table in await tables(connection, schemas)]
        async with connection.transaction(isolation="repeatable_read", readonly=True):
            if names:
                await connection.execute(f"LOCK {', '.join(names)} IN ACCESS SHARE MODE")
            yield connection


async def copy_out(connection: Connection, table: Table, out: IO[bytes]) -> int:
    """Writes a table in COPY's binary format, and returns the number of rows."""

    async def write(piece: bytes) -> None:
        out.write(piece)

    status = await connection.copy_from_table(
        table.name,
        schema_name=table.schema,
        columns=table.columns,
        output=write,
        format="binary",
        timeout=_NO_HURRY_S,
    )
    return int(status.split()[-1])


@asynccontextmanager
async def unguarded(connection: Connection, schemas: Sequence[str]) -> AsyncIterator[None]:
    """Lifts foreign keys and triggers, so that tables can be filled in any order.

    Use it in a transaction. They are restored at the end, which checks the keys.
    """
    guards = await all_of(sql.guards(connection, schemas=schemas))
    for guard in guards:
        await connection.execute(guard["lift"])
    yield
    for guard in guards:
        await connection.execute(guard["restore"], timeout=_NO_HURRY_S)


async def copy_in(connection: Connection, table: Table, source: IO[bytes]) -> int:
    """Replaces what the table had, such as a migration's own rows. Returns the number of rows."""

    async def pieces() -> AsyncIterator[bytes]:
        while piece := source.read(_PIECE_BYTES):
            yield piece

    await connection.execute(f"TRUNCATE {table.quoted}")
    status = await connection.copy_to_table(
        table.name,
        schema_name=table.schema,
        columns=table.columns,
        source=pieces(),
        where=_ROW_BY_ROW,
        format="binary",
        timeout=_NO_HURRY_S,
    )
    await connection.execute(f"ANALYZE {table.quoted}", timeout=_NO_HURRY_S)
    return int(status.split()[-1])
