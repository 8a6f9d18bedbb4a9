"""Records a filing's verdict, with its rows, its constancia and its event, all or nothing."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from uuid import UUID

from ventanilla import receipts
from ventanilla.findings import Report
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.answers import FilingReceipt
from ventanilla.osinergmin.catalogue import records
from ventanilla.osinergmin.months import Month, lima_stamp
from ventanilla.osinergmin.rows.spool import Part
from ventanilla_filings import judging
from ventanilla_filings.decisions import Decision, Filing, subject_of
from ventanilla_filings.events import filing_decided
from ventanilla_filings.statement import Statement
from ventanilla_filings.storage import as_receipt
from ventanilla_filings.storage import jobs_sql as sql
from ventanilla_filings.tasks import Outcome
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection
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
    outcome: Outcome,
    parts: Iterable[Part] = (),
) -> Decision | None:
    """In the caller's transaction. If the filing has its verdict already, nothing happens."""
    filing_id, filing = UUID(receipt["submission_id"]), filing_of(receipt)
    if not await sql.finish(connection, id=filing_id):
        return None
    decision = await judging.decide(runtime, connection, filing, outcome)
    constancia = None
    if decision.version:
        content = await _constancia(runtime, connection, receipt, decision)
        content["clean_sha256"] = outcome.clean_sha256
        signed = await registry.sign(connection, runtime.keys, content)
        constancia = receipts.canonical(signed).decode()
    same = ("company", "period", "version", "rows", "is_revision", "changed_on", "due", "is_late")
    await sql.add_verdict(
        connection,
        id=filing_id,
        form=decision.report.form or None,
        subject=subject_of(filing.statement, outcome),
        report=decision.report.to_stored(),
        tracked=sorted(outcome.tracked) if decision.version else [],
        constancia=constancia,
        **{name: getattr(decision, name) for name in same},
    )
    for part in parts:
        await sql.add_part(connection, id=filing_id, **part._asdict())
    await outbox.add(connection, filing_decided(str(filing_id), decision, constancia))
    await notify(connection, f"verdict/{filing_id}")
    await notify(connection, "filings")
    return decision


async def set_aside(
    runtime: Runtime, connection: Connection, filing_id: UUID | None, reason: str
) -> None:
    """Rejects a parked filing, if the id is one's."""
    if stored := await sql.waiting_receipt(connection, id=filing_id):
        receipt = as_receipt(stored)
        report = Report(receipt["form"] or "", (records.SET_ASIDE.at(reason=reason),), errors=1)
        period = Month.parse(receipt["period"]) if receipt["period"] else None
        await record(runtime, connection, receipt, Outcome(report, period))


async def _constancia(
    runtime: Runtime, connection: Connection, receipt: FilingReceipt, decision: Decision
) -> dict[str, object]:
    settings, report = runtime.settings, decision.report
    form = forms.form(report.form)
    same = ("submission_id", "action", "sender", "company", "name", "refers_to", "sha256")
    return {
        **{name: value for name, value in receipt.items() if name in (*same, "received_at")},
        "type": "constancia",
        "issuer": settings.installation_name or f"Ventanilla ({settings.public_host})",
        "issuer_url": settings.http_url,
        "issued_at": lima_stamp(await clock.now(connection)),
        "form": form.id,
        "title": form.title.es,
        "clause": form.source,
        "period": decision.period,
        "changed_on": decision.changed_on and decision.changed_on.isoformat(),
        "version": decision.version,
        "rows": decision.rows,
        "due": decision.due and decision.due.isoformat(),
        "late": decision.is_late,
        "warnings": dict(Counter(f.code for f in report.findings) + Counter(report.unlisted)),
        "skipped": list(report.skipped),
    }
