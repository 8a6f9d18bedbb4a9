"""The editions that the regulator loads, and the definition that each verdict keeps."""

import asyncio
from dataclasses import replace
from datetime import datetime
from uuid import UUID

from ventanilla import receipts
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.editions import Edition, Editions
from ventanilla.osinergmin.months import lima_date
from ventanilla_filings import public as filings
from ventanilla_filings import tasks
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection, all_of, load_queries
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.accounts import Registrar

sql = load_queries(__file__, "editions")


async def known(connection: Connection, at: datetime | None = None) -> Editions:
    """The editions that had been loaded at an instant; by default, now."""
    loaded = [Edition(*row) async for row in sql.loaded(connection, known_at=at)]
    return Editions(tuple(loaded), lima_date(at or await clock.now(connection)))


async def known_to(
    connection: Connection, company: str, form_id: str | None, at: datetime
) -> Editions:
    """The editions, with the layouts that a company has filed in, so that it can correct them."""
    used = await all_of(sql.filed(connection, company=company, form=form_id))
    filed = {(form, period): text for form, text, periods in used for period in periods}
    return replace(await known(connection, at), filed=filed)


async def load(registrar: Registrar, edition: Edition) -> None:
    """Stores an edition. It judges the later filings whose period ends from its date on."""
    day, content = edition.valid_from, edition.content
    await sql.add(registrar.connection, edition=edition.id, valid_from=day, content=content)
    sha256 = content and receipts.sha256(content.encode())
    await registrar.record("load-edition", edition.id, valid_from=day, sha256=sha256)


async def keep(connection: Connection, form: Form, *filing_ids: UUID) -> None:
    """Records that these verdicts were given by this definition."""
    kept = {"edition": form.edition, "definition": form.definition}
    sha256 = receipts.sha256(form.definition.encode())
    await sql.keep(connection, ids=filing_ids, sha256=sha256, **kept)


async def keep_older(runtime: Runtime) -> None:
    """Gives the verdicts of 0.1.0 their definitions, and then has no more to do.

    Where VENTANILLA_FORMS replaces one of our forms, the constancia's hash tells which it was.
    """
    async with runtime.database.connection() as connection:
        older = await all_of(sql.with_none_kept(connection))
    for form_id, ids, hashes in older:
        if form_id not in forms.data_files("forms"):
            continue
        today, ours = forms.form(form_id), forms.shipped(form_id)
        by_ours = set[UUID]()
        for filing_id, sha256 in zip(ids, hashes, strict=True):
            if ours and sha256 and ours.layout != today.layout:
                async with (
                    runtime.pool.turn(form_id, "filing") as turn,
                    filings.spooled(runtime, filing_id) as rows,
                ):
                    if not await turn.run(tasks.writes_as, today, rows, sha256):
                        by_ours.add(filing_id)
        async with runtime.database.transaction() as connection:
            await keep(connection, today, *set(ids) - by_ours)
            await keep(connection, ours or today, *by_ours)
    await asyncio.Event().wait()
