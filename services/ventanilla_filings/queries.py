"""Reads filings. A filer sees its own company's, and the regulator all."""

import json
from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import Literal
from uuid import UUID

from ventanilla.answers import version_json
from ventanilla.errors import Problem
from ventanilla.findings import Report
from ventanilla.language import Language
from ventanilla.osinergmin.answers import FilingAnswerJson
from ventanilla_filings.decisions import Decision
from ventanilla_filings.storage import reads_sql as sql
from ventanilla_platform.db.database import Connection, Database, Row, Unavailable, all_of
from ventanilla_platform.http.api import FINDINGS_PER_PAGE
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.public import Caller

NO_SUCH_FILING = Problem(
    "no-such-filing",
    es="No hay ningún envío suyo con ese id. Use el «submission_id» del recibo.",
    en="There is no filing of yours with that id. Use the receipt's 'submission_id'.",
    status=404,
)
NOT_ACCEPTED = Problem(
    "filing-not-accepted",
    es="Este envío no se ha aceptado, así que no tiene filas ni constancia. Vea su veredicto.",
    en="This filing has not been accepted, so it has no rows and no constancia. See its verdict.",
    status=404,
)


@dataclass(frozen=True)
class Wanted:
    company: str | None = None
    form: str | None = None
    period: str | None = None
    verdict: Literal["accepted", "rejected", "pending"] | None = None
    in_force: bool = False
    newest_first: bool = False


async def filing(connection: Connection, caller: Caller, filing_id: UUID | None) -> Row:
    row: Row | None = await sql.answer(connection, id=filing_id, only=caller.company)
    if row is None:
        raise NO_SUCH_FILING()
    return row


async def accepted_filing(connection: Connection, caller: Caller, filing_id: UUID | None) -> Row:
    if (row := await filing(connection, caller, filing_id))["version"] is None:
        raise NOT_ACCEPTED()
    return row


async def filings(
    connection: Connection, caller: Caller, wanted: Wanted, after: UUID | None, limit: int
) -> list[Row]:
    number = (await filing(connection, caller, after))["number"] if after else None
    page = {"after": number, "limit": limit, "most_findings": FINDINGS_PER_PAGE}
    return await all_of(sql.answers(connection, only=caller.company, **vars(wanted), **page))


async def await_verdict(
    runtime: Runtime, caller: Caller, filing_id: UUID, wait_s: float | None
) -> Row | None:
    """None if it is not there in time. The receipt holds all the same."""

    async def probe() -> Row | None:
        with suppress(Unavailable):
            async with runtime.database.connection() as connection:
                row = await filing(connection, caller, filing_id)
                return row if row["report"] else None
        return None

    longest_s = runtime.settings.verdict_wait_s
    wait_s = longest_s if wait_s is None else min(wait_s, longest_s)
    return await runtime.notifications.until(f"verdict/{filing_id}", probe, wait_s)


def answer_json(row: Row, language: Language) -> FilingAnswerJson:
    receipt = json.loads(row["receipt"])
    if row["report"] is None:
        return {"receipt": receipt, "verdict": None, "constancia": None}
    decision = Decision(
        company=row["company"],
        report=Report.from_stored(row["report"]),
        period=row["period"],
        rows=row["rows"],
        is_revision=row["is_revision"],
        due=row["due"],
        is_late=row["is_late"],
        version=row["version"],
        replaces=version_json(row["replaces_id"], row["replaces_version"]),
        in_force=version_json(row["in_force_id"], row["in_force_version"]),
    )
    verdict = decision.to_json(language, receipt["name"])
    return {
        "receipt": receipt,
        "verdict": verdict,
        "constancia": json.loads(row["constancia"] or "null"),
    }


async def chunks(database: Database, filing_id: UUID) -> AsyncIterator[bytes]:
    """No connection is held while a slow reader takes a chunk."""
    for number in count():
        async with database.connection() as connection:
            chunk = await sql.chunk(connection, id=filing_id, number=number)
        if chunk is None:
            return
        yield chunk
