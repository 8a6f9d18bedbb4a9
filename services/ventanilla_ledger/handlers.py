"""Gives each submission its one verdict, in the order of receipt within its key."""

from dataclasses import replace
from functools import partial
from uuid import UUID

from ventanilla.events import OFFERS_VALIDATED
from ventanilla.findings import Report
from ventanilla.siget.catalogue.market import SET_ASIDE
from ventanilla.siget.judgement import judge_withdrawal
from ventanilla.siget.offer import FORM
from ventanilla.v1.pipeline_pb2 import OfferValidated
from ventanilla_intake import public as intake
from ventanilla_intake.public import Submission
from ventanilla_ledger import judging
from ventanilla_ledger.cases import Case, Judgement
from ventanilla_ledger.events import offer_in_force
from ventanilla_ledger.storage import decisions_sql as sql
from ventanilla_platform import milestones
from ventanilla_platform.computing import compute, is_heavy
from ventanilla_platform.db.database import Connection
from ventanilla_platform.db.notifications import notify
from ventanilla_platform.events import outbox
from ventanilla_platform.events.delivery import Subscription, deliver
from ventanilla_platform.runtime import Runtime


async def decide(runtime: Runtime, event: OfferValidated) -> None:
    """The verdict, the new revision and its event are written in one transaction."""
    async with runtime.database.transaction() as connection:
        submission = await intake.submission(connection, UUID(event.submission_id))
        if not await _claim(connection, submission) or await _defer(connection, submission, event):
            return
        if submission.withdraws:
            has_offer = await judging.in_force(connection, submission.arrival) is not None
            judgement = Judgement(judge_withdrawal(submission.arrival, has_offer))
        else:
            case = await _case(connection, submission, event)
            if is_heavy(weight := case.weight):
                _leave_for_an_errand(runtime, submission)
                return
            judgement = await compute(runtime.pool, weight, case.judgement)
        await _record(connection, submission, judgement)
    _count(submission, judgement)


async def _decide_apart(runtime: Runtime, event: OfferValidated) -> None:
    """A heavy file could outlast a transaction, so it is judged outside one.

    Its facts hold meanwhile, because the later submissions of its key wait for its verdict.
    """
    async with runtime.database.connection() as connection:
        submission = await intake.submission(connection, UUID(event.submission_id))
        case = await _case(connection, submission, event)
    judgement = await runtime.pool.run(
        case.judgement, caller=submission.arrival.sender, purpose="verdict"
    )
    async with runtime.database.transaction() as connection:
        if not await _claim(connection, submission):
            return
        await _record(connection, submission, judgement)
    _count(submission, judgement)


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


async def _case(connection: Connection, submission: Submission, event: OfferValidated) -> Case:
    if event.sha256 != submission.sha256:
        raise ValueError("the event does not describe the submission that it names")
    file = await intake.content(connection, submission)
    reading = event.reading if event.HasField("reading") else None
    return await judging.with_facts(connection, Case(file, submission.arrival, reading))


def _leave_for_an_errand(runtime: Runtime, submission: Submission) -> None:
    """It is delivered once more, to be retried and parked like any other event."""
    subject = str(submission.id)
    message = OfferValidated(submission_id=subject, sha256=submission.sha256)
    event = outbox.new_event(OFFERS_VALIDATED, submission.event_key, subject, message)
    work = partial(deliver, runtime, replace(SUBSCRIPTION, handle=_decide_apart), event)
    runtime.errands.start(subject, submission.arrival.sender, work)


def _count(submission: Submission, judgement: Judgement) -> None:
    verdict, received_at = judgement.report.verdict, submission.arrival.received_at
    milestones.verdict_given("offer", str(submission.id), verdict, received_at)


async def _record(connection: Connection, submission: Submission, judgement: Judgement) -> None:
    await _record_verdict(connection, submission, judgement.report)
    if judgement.report.accepted:
        await _record_revision(connection, submission, judgement)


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
    if row := await sql.take_next_waiting(connection, key=submission.event_key, id=submission.id):
        message, subject = OfferValidated.FromString(row["event"]), str(row["submission_id"])
        event = outbox.new_event(OFFERS_VALIDATED, submission.event_key, subject, message)
        await outbox.add(connection, event)


async def _record_revision(
    connection: Connection, submission: Submission, judgement: Judgement
) -> None:
    arrival = submission.arrival
    assert arrival.key, "nothing is accepted without a key"
    revision = await sql.add_revision(
        connection,
        **arrival.key._asdict(),
        id=submission.id,
        received_at=arrival.received_at,
        sha256=submission.sha256,
        counterparties=judgement.counterparties,
        offer=judgement.offer,
    )
    await outbox.add(connection, offer_in_force(revision, judgement.offer))


SUBSCRIPTION = Subscription("ledger", OFFERS_VALIDATED, decide)
