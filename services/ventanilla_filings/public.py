"""From the filings service: the versions in force, and their rows."""

from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from datetime import date
from uuid import UUID

from ventanilla.osinergmin.rows.spool import Amendment, Part, Spool, SpoolFile
from ventanilla_platform.db.database import Connection, Database, Row, all_of, load_queries
from ventanilla_platform.runtime import Runtime

sql = load_queries(__file__, "public")


async def in_force(
    connection: Connection, forms: Iterable[str], company: str | None, period: str | None = None
) -> list[Row]:
    """The versions in force. A register has no period, and is given whatever the `period`."""
    return await all_of(sql.in_force(connection, forms=list(forms), company=company, period=period))


async def parts(
    database: Database, filing_id: UUID, from_line: int = 0, only: list[int] | None = None
) -> AsyncIterator[Part]:
    """A filing's rows, a part at a time, or `only` the parts with these first lines.

    No connection is held while the caller works on one.
    """
    async with database.connection() as connection:
        after = await sql.start_of_part(connection, id=filing_id, line=from_line) - 1
    while True:
        async with database.connection() as connection:
            row = await sql.part_after(connection, id=filing_id, first_line=after, only=only)
        if row is None:
            return
        after = row["first_line"]
        yield Part(*row)


@asynccontextmanager
async def spooled(
    runtime: Runtime, filing_id: UUID, only: list[int] | None = None
) -> AsyncIterator[SpoolFile]:
    """A filing's rows in a scratch folder, for the process pool."""
    async with runtime.scratch_disk.scratch() as folder:
        with (folder / "rows").open("wb") as file:
            async for part in parts(runtime.database, filing_id, only=only):
                Spool(file).add(part)
        yield SpoolFile(folder / "rows")


async def amendments(
    connection: Connection, company: str, form_id: str, until: date = date.max
) -> list[Amendment]:
    found: dict[UUID, Amendment] = {}
    async for row in sql.amendments(connection, company=company, form=form_id, until=until):
        filing_id, version, changed_on, retires, *part = row
        amendment = Amendment(str(filing_id), version, changed_on, retires, [])
        found.setdefault(filing_id, amendment).parts.append(Part(*part))
    return list(found.values())
