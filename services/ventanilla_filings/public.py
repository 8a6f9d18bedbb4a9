"""From the filings service: the versions in force, their definitions and their rows."""

from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from datetime import date
from typing import NamedTuple
from uuid import UUID

from ventanilla.osinergmin import forms
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.months import Span
from ventanilla.osinergmin.rows.spool import Amendment, Part, Rows, Spool, SpoolFile
from ventanilla_platform.db.database import Connection, Database, Row, all_of, load_queries
from ventanilla_platform.runtime import Runtime

sql = load_queries(__file__, "public")

_ALWAYS = Span()


class Observed(NamedTuple):
    """A discrepancy's latest observation. It has an `outcome` once it is closed."""

    id: int
    company: str
    outcome: str | None


async def in_force(
    connection: Connection, forms: Iterable[str], company: str | None, span: Span = _ALWAYS
) -> list[Row]:
    """The versions in force. A register has no period, and is given whatever the `span`."""
    return await all_of(sql.in_force(connection, forms=list(forms), company=company, **span.ends))


async def observed(connection: Connection, span: Span) -> dict[str, Observed]:
    return {key: Observed(*own) async for key, *own in sql.observed(connection, **span.ends)}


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


@asynccontextmanager
async def stored(
    runtime: Runtime, filing_id: UUID, only: list[int] | None = None
) -> AsyncIterator[Rows]:
    """The same, with the definition that judged them."""
    async with runtime.database.connection() as connection:
        form = await form_of(connection, filing_id)
    assert form, "only an accepted filing has rows"
    async with spooled(runtime, filing_id, only) as spool:
        yield Rows(form, spool)


async def form_of(connection: Connection, filing_id: UUID) -> Form | None:
    """The definition that judged a filing, if it has a verdict and was recognised."""
    return (await forms_of(connection, [filing_id])).get(filing_id)


async def forms_of(connection: Connection, filing_ids: list[UUID]) -> dict[UUID, Form]:
    rows = sql.definitions(connection, ids=filing_ids)
    return {one: _restored(form_id, text) async for form_id, text, ids in rows for one in ids}


async def amendments(
    connection: Connection,
    company: str,
    form_id: str,
    until: date = date.max,
    also: UUID | None = None,
    through: int | None = None,
) -> list[Amendment]:
    """A register's filings that count, `until` a day or `through` a version.

    An annulled one is left out, unless it is `also`.
    """
    wanted = {"company": company, "form": form_id, "until": until, "also": also}
    rows = await all_of(sql.amendments(connection, **wanted, through=through))
    judged_by = await amendment_forms(connection, company, form_id, until, also)
    found: dict[UUID, Amendment] = {}
    for filing_id, version, changed_on, retires, *part in rows:
        made = Amendment(str(filing_id), version, changed_on, retires, judged_by[filing_id], [])
        found.setdefault(filing_id, made).parts.append(Part(*part))
    return list(found.values())


async def amendment_forms(
    connection: Connection,
    company: str,
    form_id: str,
    until: date = date.max,
    also: UUID | None = None,
) -> dict[UUID, Form]:
    """The definition of each of a register's filings. The latest's comes last."""
    rows = sql.amendment_definitions(
        connection, company=company, form=form_id, until=until, also=also
    )
    return {one: _restored(form_id, text) async for text, ids in rows for one in ids}


def _restored(form_id: str, definition: str | None) -> Form:
    """The form that a verdict kept. One of 0.1.0 has none until the service has first started."""
    if definition:
        return forms.restored(definition)
    return forms.shipped(form_id) or forms.form(form_id)
