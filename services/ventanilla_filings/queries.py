"""Reads filings. A filer sees its own company's, and the regulator all."""

from collections.abc import AsyncIterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from uuid import UUID

from ventanilla.answers import VerdictOrPending
from ventanilla.errors import Problem
from ventanilla.language import Language, Text
from ventanilla.osinergmin.answers import FilingAnswerJson
from ventanilla_filings import decisions
from ventanilla_filings.storage import reads_sql as sql
from ventanilla_platform.db.database import Connection, Database, Row, Unavailable, all_of
from ventanilla_platform.http.paging import FINDINGS_PER_PAGE
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.public import Caller, sign_verdicts

NO_SUCH_FILING = Problem(
    "no-such-filing",
    es="No hay ningún envío suyo con ese id.",
    en="There is no filing of yours with that id.",
    hint=Text("Use el «submission_id» del recibo.", "Use the receipt's 'submission_id'."),
    status=404,
)

# So few take less time to word than to send to another process.
FEW_FINDINGS = 200


@dataclass(frozen=True)
class Wanted:
    company: str | None = None
    form: str | None = None
    first: str | None = None
    last: str | None = None
    verdict: VerdictOrPending | None = None
    in_force: bool = False
    newest_first: bool = False


async def filing(connection: Connection, caller: Caller, filing_id: UUID | None) -> Row:
    row: Row | None = await sql.answer(connection, id=filing_id, only=caller.company)
    if row is None:
        raise NO_SUCH_FILING()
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
    """Waits for a filing's verdict, and gives None if it is not there in time."""

    async def probe() -> Row | None:
        with suppress(Unavailable):
            async with runtime.database.connection() as connection:
                row = await filing(connection, caller, filing_id)
                return row if row["report"] else None
        return None

    longest_s = runtime.settings.verdict_wait_s
    wait_s = longest_s if wait_s is None else min(wait_s, longest_s)
    return await runtime.notifications.until(f"verdict/{filing_id}", probe, wait_s)


async def answers(
    runtime: Runtime, caller: Caller, rows: Sequence[Row], language: Language
) -> list[FilingAnswerJson]:
    """Each filing's receipt, verdict and constancia. Many findings are worded in the pool."""
    stored = list(map(dict, rows))
    if sum(len(row["report"]["findings"]) for row in rows if row["report"]) <= FEW_FINDINGS:
        found = decisions.answers(stored, language)
    else:
        found = await runtime.pool.run(decisions.answers, stored, language, caller=caller.name)
    with suppress(Unavailable):  # The receipt must still reach its sender.
        async with runtime.database.connection() as connection:
            await sign_verdicts(connection, runtime.keys, found)
    return found


async def chunks(database: Database, filing_id: UUID) -> AsyncIterator[bytes]:
    """A filing's bytes as they came. No connection is held while a slow reader takes a chunk."""
    for number in count():
        async with database.connection() as connection:
            chunk = await sql.chunk(connection, id=filing_id, number=number)
        if chunk is None:
            return
        yield chunk
