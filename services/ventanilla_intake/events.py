"""The event that announces a receipt."""

from datetime import datetime

from ventanilla.answers import Receipt
from ventanilla.events import DIRECTIONS, OFFERS_RECEIVED
from ventanilla.siget.outline import Outline
from ventanilla.v1.pipeline_pb2 import OfferReceived, SectionOutline
from ventanilla_intake.storage import sql
from ventanilla_platform.events.outbox import Bulk, Event, new_event

BULK = Bulk(OFFERS_RECEIVED, "content", sql.files)


def offer_received(receipt: Receipt, is_authorised: bool, outline: Outline) -> Event:
    submission_id, direction = receipt["submission_id"], receipt["direction"]
    message = OfferReceived(
        submission_id=submission_id,
        sender=receipt["sender"],
        received_at=datetime.fromisoformat(receipt["received_at"]),
        sha256=receipt["sha256"],
        withdraws=receipt["action"] == "withdraw",
        day=receipt["day"],
        operator=receipt["operator"],
        direction=DIRECTIONS[direction] if direction else None,
        sections=[
            SectionOutline(name=name, first_line=line, rows=rows)
            for name, line, rows in outline.sections
        ],
    )
    key = f"{message.day}/{message.operator}/{direction}" if is_authorised else submission_id
    return new_event(OFFERS_RECEIVED, key, submission_id, message)
