"""Reads each received file with the same code as `ventanilla check`."""

from uuid import UUID

from ventanilla.events import OFFERS_RECEIVED
from ventanilla_intake import public as intake
from ventanilla_platform.events import outbox
from ventanilla_platform.events.delivery import Subscription
from ventanilla_platform.runtime import Runtime
from ventanilla_validator import tasks
from ventanilla_validator.public import offer_validated, sql


async def validate(runtime: Runtime, submission_id: UUID) -> None:
    """Reads a received file, stores the reading and announces it. Safe to run twice."""
    async with runtime.database.connection() as connection:
        submission = await intake.submission(connection, submission_id)
    async with runtime.throttle.line(submission.arrival.sender, "validator"):
        reading = None if submission.withdraws else await _read(runtime, submission)
        async with runtime.database.transaction() as connection:
            if reading:
                await sql.add(connection, id=submission_id, **reading)
            await outbox.add(connection, offer_validated(submission))


async def _read(runtime: Runtime, submission: intake.Submission) -> dict[str, object] | None:
    """Reads a submission's file in the pool, or gives None if it has been read already."""
    async with runtime.pool.turn(submission.arrival.sender, "verdict") as turn:
        async with runtime.database.connection() as connection:
            content = await sql.unread_file(connection, id=submission.id)
        if content is None:
            return None
        return await turn.run(tasks.read, content, submission.sha256, submission.arrival.profile)


SUBSCRIPTION = Subscription("validator", OFFERS_RECEIVED, validate)
