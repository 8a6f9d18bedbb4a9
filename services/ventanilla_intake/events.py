"""The event that announces a receipt."""

from datetime import datetime

from ventanilla.answers import Receipt
from ventanilla.events import DIRECTIONS, OFFERS_RECEIVED, shed_if_too_large
from ventanilla.v1.pipeline_pb2 import OfferReceived
from ventanilla_intake.outlines import Outline
from ventanilla_platform.events.outbox import Event, new_event


def offer_received(
    receipt: Receipt, is_authorised: bool, content: bytes, outline: Outline
) -> Event:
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
        sections=outline.sections,
        content=content,
    )
    shed_if_too_large(message, "content")
    key = f"{message.day}/{message.operator}/{direction}" if is_authorised else submission_id
    return new_event(OFFERS_RECEIVED, key, submission_id, message)
