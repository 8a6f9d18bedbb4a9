"""The events that this service announces. A company's are kept in order by their key."""

from datetime import datetime

from ventanilla.events import FILINGS_DECIDED, FILINGS_RECEIVED
from ventanilla.osinergmin.answers import FilingReceipt
from ventanilla.v1.filings_pb2 import FilingDecided, FilingReceived
from ventanilla_filings.storage import jobs_sql
from ventanilla_platform.db.database import Database, Row, all_of
from ventanilla_platform.events import outbox
from ventanilla_platform.events.outbox import Event, new_event

_DECIDED = tuple(FilingDecided.DESCRIPTOR.fields_by_name)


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


def filing_decided(verdict: Row) -> Event:
    message = FilingDecided(**{name: verdict[name] for name in _DECIDED})
    subject = message.submission_id + "/annulled" * message.annulled
    return new_event(FILINGS_DECIDED, message.company, subject, message)


async def republish(database: Database) -> int:
    """Queues every verdict's event again, in order of receipt. Returns how many."""
    after = count = 0
    while True:
        async with database.transaction() as connection:
            rows = await all_of(jobs_sql.decided(connection, id=None, after=after))
            for row in rows:
                await outbox.add(connection, filing_decided(row))
        if not rows:
            return count
        after, count = rows[-1]["number"], count + len(rows)
