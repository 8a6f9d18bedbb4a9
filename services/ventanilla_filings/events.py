"""The events that this service announces. A company's are kept in order by their key."""

from datetime import datetime

from ventanilla.events import FILINGS_DECIDED, FILINGS_RECEIVED
from ventanilla.osinergmin.answers import FilingReceipt
from ventanilla.v1.filings_pb2 import FilingDecided, FilingReceived
from ventanilla_filings.decisions import Decision
from ventanilla_platform.events.outbox import Event, new_event


def filing_received(receipt: FilingReceipt) -> Event:
    message = FilingReceived(
        submission_id=receipt["submission_id"],
        company=receipt["company"],
        received_at=datetime.fromisoformat(receipt["received_at"]),
        sha256=receipt["sha256"],
        size=receipt["size"],
        form=receipt["form"],
        period=receipt["period"],
    )
    return new_event(FILINGS_RECEIVED, receipt["company"], receipt["submission_id"], message)


def filing_decided(submission_id: str, decision: Decision, constancia: str | None) -> Event:
    message = FilingDecided(
        submission_id=submission_id,
        company=decision.company,
        form=decision.report.form,
        period=decision.period,
        accepted=decision.report.accepted,
        version=decision.version,
        rows=decision.rows,
        errors=decision.report.errors,
        warnings=decision.report.warnings,
        late=decision.is_late,
        constancia=constancia,
    )
    return new_event(FILINGS_DECIDED, decision.company, submission_id, message)
