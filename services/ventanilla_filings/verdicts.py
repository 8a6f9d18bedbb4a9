"""Records a filing's verdict, with its rows, its constancia and its event, all or nothing."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from uuid import UUID

from ventanilla import receipts
from ventanilla.findings import Report
from ventanilla.osinergmin.answers import FilingReceipt
from ventanilla.osinergmin.catalogue import records
from ventanilla.osinergmin.facts import Examination
from ventanilla.osinergmin.months import Month, lima_stamp
from ventanilla.osinergmin.rows.spool import Part
from ventanilla_filings import editions, judging, observations
from ventanilla_filings.decisions import Decision, Filing, decide
from ventanilla_filings.events import filing_decided
from ventanilla_filings.statement import Statement
from ventanilla_filings.storage import as_receipt
from ventanilla_filings.storage import jobs_sql as sql
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection, all_of
from ventanilla_platform.db.notifications import notify
from ventanilla_platform.events import outbox
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import public as registry


def filing_of(receipt: FilingReceipt) -> Filing:
    received_at = datetime.fromisoformat(receipt["received_at"])
    return Filing(receipt["company"], Statement.of(receipt), received_at)


async def record(
    runtime: Runtime,
    connection: Connection,
    receipt: FilingReceipt,
    decision: Decision,
    parts: Iterable[Part] = (),
) -> bool:
    """Stores a verdict in the caller's transaction. It gives False if the filing had one."""
    filing_id = UUID(receipt["submission_id"])
    if not await sql.finish(connection, id=filing_id):
        return False
    constancia = None
    if decision.version:
        content = await _constancia(runtime, connection, receipt, decision)
        signed = await registry.sign(connection, runtime.keys, content)
        constancia = receipts.canonical(signed).decode()
    stored = {"form": decision.report.form or None, "report": decision.report.to_stored()}
    await sql.add_verdict(
        connection, id=filing_id, constancia=constancia, **vars(decision) | stored
    )
    if decision.form:
        await editions.keep(connection, decision.form, filing_id)
    for part in parts:
        await sql.add_part(connection, id=filing_id, **part._asdict())
    if decision.version:
        await observations.note_filing(connection, receipt, decision.report.form, decision.subject)
    [stored_verdict] = await all_of(sql.decided(connection, id=filing_id, after=None))
    await outbox.add(connection, filing_decided(stored_verdict))
    await notify(connection, f"verdict/{filing_id}")
    await notify(connection, "filings")
    return True


async def set_aside(
    runtime: Runtime, connection: Connection, filing_id: UUID | None, reason: str
) -> None:
    """Rejects a parked filing, if the id is one's."""
    if stored := await sql.waiting_receipt(connection, id=filing_id):
        receipt = as_receipt(stored)
        report = Report(receipt["form"] or "", (records.SET_ASIDE.at(reason=reason),), errors=1)
        period = Month.parse(receipt["period"]) if receipt["period"] else None
        known, edition = await editions.known(connection), receipt.get("edition")
        form = known.form(report.form, edition, period) if report.form else None
        filing, found = filing_of(receipt), Examination(report, form, period)
        before = await judging.in_force(connection, filing, found)
        decision = decide(filing, found, before, runtime.settings.calendar)
        await record(runtime, connection, receipt, decision)


async def _constancia(
    runtime: Runtime, connection: Connection, receipt: FilingReceipt, decision: Decision
) -> dict[str, object]:
    settings, report, form = runtime.settings, decision.report, decision.form
    assert form, "an accepted filing was recognised"
    same = ("submission_id", "action", "sender", "company", "name", "refers_to", "sha256")
    return {
        **{name: value for name, value in receipt.items() if name in (*same, "received_at")},
        "type": "constancia",
        "issuer": settings.installation_name or f"Ventanilla ({settings.public_host})",
        "issuer_url": settings.http_url,
        "issued_at": lima_stamp(await clock.now(connection)),
        "form": form.id,
        "edition": form.edition,
        "title": form.title.es,
        "clause": form.source,
        "period": decision.period,
        "changed_on": decision.changed_on and decision.changed_on.isoformat(),
        "version": decision.version,
        "rows": decision.rows,
        "clean_sha256": decision.clean_sha256,
        "due": decision.due and decision.due.isoformat(),
        "late": decision.is_late,
        "warnings": dict(Counter(f.code for f in report.findings) + Counter(report.unlisted)),
        "skipped": list(report.skipped),
    }
