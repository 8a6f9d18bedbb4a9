"""Reads each received file with the same code as `ventanilla check`, and passes on the result."""

from uuid import UUID

from ventanilla.events import (
    OFFERS_RECEIVED,
    OFFERS_VALIDATED,
    reading_to_message,
    shed_if_too_large,
)
from ventanilla.receipts import sha256
from ventanilla.siget.profile import Profile
from ventanilla.siget.reader import examine
from ventanilla.v1.pipeline_pb2 import OfferReceived, OfferValidated, Reading
from ventanilla_intake import public as intake
from ventanilla_platform.computing import compute, is_heavy, weight_of
from ventanilla_platform.events import outbox
from ventanilla_platform.events.delivery import Subscription
from ventanilla_platform.runtime import Runtime


async def validate(runtime: Runtime, event: OfferReceived) -> None:
    async with runtime.database.connection() as connection:
        submission = await intake.submission(connection, UUID(event.submission_id))
        content = event.content
        if sha256(content) != submission.sha256:  # It was too large to travel with the event.
            content = await intake.content(connection, submission)
    validated = OfferValidated(submission_id=event.submission_id, sha256=submission.sha256)
    # The reading of a heavy file would be too large to travel, so the ledger makes its own.
    if not (submission.withdraws or is_heavy(weight := weight_of(content))):
        reading = await compute(runtime.pool, weight, _read, content, submission.arrival.profile)
        validated.reading.CopyFrom(reading)
        shed_if_too_large(validated, "reading")
    async with runtime.database.connection() as connection:
        await outbox.add(
            connection,
            outbox.new_event(
                OFFERS_VALIDATED, submission.event_key, event.submission_id, validated
            ),
        )


def _read(content: bytes, profile: Profile) -> Reading:
    return reading_to_message(examine(content, profile))


SUBSCRIPTION = Subscription("validator", OFFERS_RECEIVED, validate)
