"""Gives each submission its one verdict, in the order of receipt within its key."""

import asyncio
from uuid import UUID

from ventanilla.events import OFFERS_VALIDATED, reading_from_message, reading_to_message
from ventanilla.findings import Report
from ventanilla.siget.catalogue.market import SET_ASIDE
from ventanilla.siget.judgement import judge_withdrawal
from ventanilla.siget.offer import FORM
from ventanilla.siget.reader import Reading, examine
from ventanilla.v1.pipeline_pb2 import OfferValidated
from ventanilla_ledger import judging
from ventanilla_ledger.events import offer_in_force
from ventanilla_ledger.storage import decisions_sql as sql
from ventanilla_platform import milestones, outbox
from ventanilla_platform.computing import compute, weight_of
from ventanilla_platform.database import Connection
from ventanilla_platform.delivery import Subscription
from ventanilla_platform.notifications import notify
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.shared import intake
from ventanilla_platform.shared.intake import Submission


async def decide(runtime: Runtime, event: OfferValidated) -> None:
    """The verdict, the new revision and its event are written in one transaction."""
    async with runtime.database.transaction() as connection:
        submission = await intake.submission(connection, UUID(event.submission_id))
        if not await _claim(connection, submission) or await _defer(connection, submission, event):
            return
        if submission.withdraws:
            report = await _decide_withdrawal(connection, submission)
        else:
            report = await _decide_file(connection, submission, event)
    received_at = submission.arrival.received_at
    milestones.verdict_given("offer", event.submission_id, report.verdict, received_at)


async def set_aside(connection: Connection, submission: Submission, reason: str) -> None:
    """Rejects, for the operator, a submission that could not be processed. The seal lists it."""
    if await _claim(connection, submission):
        report = Report(FORM, (SET_ASIDE.at(reason=reason),), errors=1)
        await _record_verdict(connection, submission, report, reason)


async def lock_key(connection: Connection, event_key: str) -> None:
    await sql.lock(connection, name=f"ledger/{event_key}")


async def _claim(connection: Connection, submission: Submission) -> bool:
    """False if it has its verdict already: events are delivered at least once."""
    await lock_key(connection, submission.event_key)
    return not await sql.is_decided(connection, id=submission.id)


async def _defer(connection: Connection, submission: Submission, event: OfferValidated) -> bool:
    """Keeps the event for later if an earlier submission of its key has no verdict yet."""
    key, number = submission.arrival.key, submission.number
    if not (key and await sql.follows_undecided(connection, **key._asdict(), number=number)):
        return False
    payload = event.SerializeToString()
    await sql.wait(connection, id=submission.id, key=str(key), number=number, event=payload)
    return True


async def _decide_withdrawal(connection: Connection, submission: Submission) -> Report:
    has_offer = await judging.in_force(connection, submission.arrival) is not None
    report = judge_withdrawal(submission.arrival, has_offer)
    await _record_verdict(connection, submission, report)
    if report.accepted:
        await _record_revision(connection, submission, offer=None, counterparties=[])
    return report


async def _decide_file(
    connection: Connection, submission: Submission, event: OfferValidated
) -> Report:
    arrival, message = submission.arrival, event.reading
    if not event.HasField("reading"):  # It was too large to travel with the event.
        content = await intake.content(connection, submission)
        message = await asyncio.to_thread(
            lambda: reading_to_message(examine(content, arrival.profile))
        )
    stored = message.draft.SerializeToString()
    size_bytes = len(stored) + 100 * len(message.findings)
    reading = await compute(size_bytes, reading_from_message, message)
    _require_same_submission(reading, event, submission)
    report = await judging.judge(connection, reading, arrival, size_bytes)
    if judging.needs_the_file(report):
        content = await intake.content(connection, submission)
        report = await compute(weight_of(content), judging.located, report, content, arrival)
    await _record_verdict(connection, submission, report)
    if report.accepted and reading.draft:
        await _record_revision(connection, submission, stored, reading.draft.counterparties)
    return report


def _require_same_submission(
    reading: Reading, event: OfferValidated, submission: Submission
) -> None:
    key = reading.draft.key if reading.draft else None
    is_empty = reading.report.accepted and key is None
    if is_empty or (key, event.sha256) != (submission.arrival.named, submission.sha256):
        raise ValueError("the event does not describe the submission that it names")


async def _record_verdict(
    connection: Connection, submission: Submission, report: Report, reason: str | None = None
) -> None:
    await sql.add_verdict(
        connection,
        id=submission.id,
        accepted=report.accepted,
        report=report.to_stored(),
        set_aside_reason=reason,
    )
    await notify(connection, f"verdict/{submission.id}")
    await _release_next(connection, submission)


async def _release_next(connection: Connection, submission: Submission) -> None:
    """The key's next deferred event goes round again, so that its own failures are its own."""
    await sql.stop_waiting(connection, id=submission.id)
    if row := await sql.take_next_waiting(connection, key=submission.event_key):
        message, subject = OfferValidated.FromString(row["event"]), str(row["submission_id"])
        event = outbox.new_event(OFFERS_VALIDATED, submission.event_key, subject, message)
        await outbox.add(connection, event)


async def _record_revision(
    connection: Connection, submission: Submission, offer: bytes | None, counterparties: list[str]
) -> None:
    arrival = submission.arrival
    assert arrival.key, "nothing is accepted without a key"
    revision = await sql.add_revision(
        connection,
        **arrival.key._asdict(),
        id=submission.id,
        received_at=arrival.received_at,
        sha256=submission.sha256,
        counterparties=counterparties,
        offer=offer,
    )
    await outbox.add(connection, offer_in_force(revision, offer))


SUBSCRIPTION = Subscription("ledger", OFFERS_VALIDATED, decide)
