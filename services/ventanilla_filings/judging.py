"""Applies every rule to a file on disk. A dry run and a real filing both come through here."""

import asyncio
import hashlib
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path
from uuid import UUID

from ventanilla.answers import VersionJson
from ventanilla.findings import Report
from ventanilla.osinergmin import documents
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.editions import Editions
from ventanilla.osinergmin.facts import Examination, Facts
from ventanilla.osinergmin.rows.spool import Rows, SpoolFile
from ventanilla_filings import code_lists, decisions, editions, tasks
from ventanilla_filings import public as filings
from ventanilla_filings.decisions import Decision, Filing, InForce
from ventanilla_filings.obligations import calendar_of
from ventanilla_filings.statement import Statement
from ventanilla_filings.storage import jobs_sql, reads_sql
from ventanilla_filings.tasks import FILE
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.work.pool import Purpose
from ventanilla_registry.public import Caller

_ROWS_NAMED = 3


async def save(
    pieces: AsyncIterator[bytes], folder: Path, on_size: Callable[[int], object] = int
) -> str:
    """Writes the folder's file, and returns its SHA-256. `on_size` is told as it grows."""
    digest, size = hashlib.sha256(), 0
    with (folder / FILE).open("wb") as file:

        def write(piece: bytes) -> None:
            digest.update(piece)
            file.write(piece)

        # Each piece is written while the next one is fetched.
        piece = await anext(pieces, None)
        while piece is not None:
            on_size(size := size + len(piece))
            writing = asyncio.create_task(asyncio.to_thread(write, piece))
            try:
                piece = await anext(pieces, None)
            finally:
                await writing
    return digest.hexdigest()


async def saved(folder: Path) -> AsyncIterator[bytes]:
    with (folder / FILE).open("rb") as file:
        while piece := await asyncio.to_thread(file.read, 2**20):
            yield piece


async def judge(runtime: Runtime, filing: Filing, folder: Path, purpose: Purpose) -> Decision:
    """Checks the folder's file and sets it against what is in force, in one turn of the pool."""
    company, statement, received_at = filing
    async with runtime.pool.turn(company, purpose) as turn:
        async with runtime.database.connection() as connection:
            known = await editions.known_to(connection, company, statement.form, received_at)
        if statement.changed_on:
            known = replace(known, day=date.fromisoformat(statement.changed_on))
        file = tasks.Received(folder, statement, runtime.settings.table_limits, known)
        layouts = known.layouts(statement.form) if statement.form else []
        form = layouts[0] if len(layouts) == 1 else await turn.run(tasks.form_of, file)
        if isinstance(form, Report):
            return Decision(company, form)
        async with runtime.database.connection() as connection:
            facts = await _facts(connection, form, filing, known)
            registers = {
                cited.id: await filings.amendments(connection, company, cited.id)
                for cited in (*_cited(form, known), *[form] * (statement.action == "retire"))
                if cited.kind == "register"
            }
        found = await turn.run(tasks.judge, file, form.id, facts, registers)
        async with runtime.database.connection() as connection:
            before = await in_force(connection, filing, found)
            number = await jobs_sql.next_version(connection, **_key(filing, found))
            calendar = await calendar_of(connection, runtime.settings.calendar, company)
        changes = None
        if before and before.rows and found.report.accepted and form.kind == "table":
            async with filings.stored(runtime, UUID(before.version["submission_id"])) as old:
                new = Rows(form, SpoolFile(folder / tasks.SPOOL))
                changes = await turn.run(tasks.compare, old, new, slice(0, _ROWS_NAMED))
        return await turn.run(decisions.decide, filing, found, before, calendar, changes, number)


async def in_force(connection: Connection, filing: Filing, found: Examination) -> InForce | None:
    """The version that a filing would replace."""
    if not (row := await jobs_sql.in_force(connection, **_key(filing, found))):
        return None
    version: VersionJson = {"submission_id": str(row["id"]), "version": row["version"]}
    return InForce(version, row["rows"], frozenset(row["tracked"]), row["changed_on"])


@asynccontextmanager
async def rehearsal(
    runtime: Runtime,
    caller: Caller,
    statement: Statement,
    pieces: AsyncIterator[bytes],
    purpose: Purpose = "request",
) -> AsyncIterator[tuple[Decision, Path]]:
    """What a file would get now, and the folder that holds it for as long as the block lasts."""
    with runtime.scratch_disk.claim(caller.name) as claim:
        async with runtime.scratch_disk.scratch() as folder:
            await save(pieces, folder, claim)
            async with runtime.database.connection() as connection:
                filing = Filing(caller.company or "", statement, await clock.now(connection))
            yield replace(await judge(runtime, filing, folder, purpose), version=None), folder


def _key(filing: Filing, found: Examination) -> dict[str, str | None]:
    subject = decisions.subject_of(filing.statement, found)
    return {"company": filing.company, "form": found.report.form, "subject": subject}


def _cited(form: Form, known: Editions) -> list[Form]:
    return list(map(known.form, form.cited_fields))


async def _facts(connection: Connection, form: Form, filing: Filing, known: Editions) -> Facts:
    """What is on record for a filing, with the code lists that were known at its receipt."""
    company, _, received_at = filing
    cited_lists = {name for field in form.fields for name in field.lists}
    lists = await code_lists.editions(connection, cited_lists, received_at)
    on_file = {
        cited.id: [
            documents.read_subject(cited, row["subject"])
            async for row in reads_sql.subjects(connection, company=company, form=cited.id)
        ]
        for cited in _cited(form, known)
        if cited.kind == "document"
    }
    return Facts(company, known.day, lists, on_file)
