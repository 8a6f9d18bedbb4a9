"""What other services may ask the validator: a file's reading, and the event that announces it."""

from uuid import UUID

from ventanilla.events import OFFERS_VALIDATED
from ventanilla.siget.stored import StoredReading
from ventanilla.v1.pipeline_pb2 import OfferValidated, Reading
from ventanilla_intake.public import Submission
from ventanilla_platform.db.database import Connection, load_queries
from ventanilla_platform.events.outbox import Bulk, Event, new_event, with_field

sql = load_queries(__file__, "readings")


async def reading(connection: Connection, submission_id: UUID) -> StoredReading:
    return StoredReading(*await sql.reading(connection, id=submission_id))


def offer_validated(submission: Submission) -> Event:
    message = OfferValidated(submission_id=str(submission.id), sha256=submission.sha256)
    return new_event(OFFERS_VALIDATED, submission.event_key, str(submission.id), message)


def _as_message(report: bytes, offer: bytes | None) -> bytes:
    return report if offer is None else with_field(report, Reading.DRAFT_FIELD_NUMBER, offer)


BULK = Bulk(OFFERS_VALIDATED, "reading", sql.messages, _as_message)
