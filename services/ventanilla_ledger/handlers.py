"""Gives each submission its one verdict, in the order of receipt within its key."""

from functools import partial
from uuid import UUID

from ventanilla.events import OFFERS_VALIDATED
from ventanilla.findings import Report
from ventanilla.notices import AMENDMENT_FILED
from ventanilla.siget.catalogue.market import SET_ASIDE
from ventanilla.siget.offer import FORM, Key
from ventanilla.siget.stored import StoredReading
from ventanilla_intake import public as intake
from ventanilla_intake.public import Submission
from ventanilla_ledger import market, tasks
from ventanilla_ledger.events import offer_in_force
from ventanilla_ledger.storage import decisions_sql as sql
from ventanilla_ledger.tasks import Verdict
from ventanilla_platform import milestones
from ventanilla_platform.db.database import Connection
from ventanilla_platform.events import outbox
from ventanilla_platform.events.delivery import Subscription, persist
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import public as registry
from ventanilla_validator import public as validator

_NOTHING = StoredReading(None, b"", b"", "", "")


async def decide(runtime: Runtime, submission_id: UUID) -> None:
    """Decides, oldest first, the submissions of this one's key that have been read.

    One that keeps failing is parked under its own event, and the later ones wait for it. Those
    that come from now on are left to their own events, so that a busy key holds up no older one.
    """
    async with runtime.database.connection() as connection:
        woken = await intake.submission(connection, submission_id)
    async with runtime.throttle.line(woken.arrival.sender, "ledger"):
        reached = 0
        while reached < woken.newest:
            async with runtime.database.connection() as connection:
                if not (due := await _next_to_decide(connection, woken)):
                    return
            event = validator.offer_validated(due)
            await persist(runtime, SUBSCRIPTION, event, partial(_decide_one, runtime, due))
            reached = due.number


async def set_aside(connection: Connection, submission: Submission, reason: str) -> None:
    """Rejects, for the operator, a submission that could not be processed. The seal lists it."""
    report = Report(FORM, (SET_ASIDE.at(reason=reason),), errors=1)
    await _record(connection, submission, Verdict.of(report), reason)
    if due := await _next_to_decide(connection, submission):
        await outbox.add(connection, validator.offer_validated(due))


async def lock_key(connection: Connection, event_key: str) -> None:
    await sql.lock(connection, name=f"ledger/{event_key}")


async def _next_to_decide(connection: Connection, among: Submission) -> Submission | None:
    key = among.arrival.key._asdict() if among.arrival.key else dict.fromkeys(Key._fields)
    row = await sql.next_to_decide(connection, id=among.id, newest=among.newest, **key)
    return intake.submission_in(row) if row else None


async def _decide_one(runtime: Runtime, submission: Submission) -> None:
    """Judges a submission and records its verdict.

    It is judged outside any transaction. Its facts hold, since its key waits for the verdict.
    """
    verdict = await _judge(runtime, submission)
    async with runtime.database.transaction() as connection:
        is_first = await _record(connection, submission, verdict)
    if is_first:
        word, received_at = (
            "accepted" if verdict.accepted else "rejected",
            submission.arrival.received_at,
        )
        milestones.verdict_given("offer", str(submission.id), word, received_at)


async def _judge(runtime: Runtime, submission: Submission) -> Verdict:
    arrival = submission.arrival
    async with runtime.pool.turn(arrival.sender, "verdict") as turn:
        async with runtime.database.connection() as connection:
            reading = (
                _NOTHING
                if submission.withdraws
                else await validator.reading(connection, submission.id)
            )
            facts = await market.as_of_receipt(connection, arrival, reading)
        return await turn.run(tasks.verdict_on, reading, arrival, facts)


async def _record(
    connection: Connection, submission: Submission, verdict: Verdict, reason: str | None = None
) -> bool:
    """Writes the verdict and all that follows from it. False if another was there first."""
    await lock_key(connection, submission.event_key)
    stated = {"id": submission.id, "set_aside_reason": reason}
    if not await sql.add_verdict(
        connection, **stated, accepted=verdict.accepted, report=verdict.report
    ):
        return False
    await registry.notify(connection, verdict.notices)
    if not verdict.accepted:
        return True
    key, action = submission.arrival.key, submission.arrival.action
    assert key, "nothing is accepted without a key"
    if action == "amend":
        asked = AMENDMENT_FILED.to(
            "role:operator",
            key.day,
            operator=key.operator,
            direction=key.direction,
            id=submission.id,
        )
        await registry.notify(connection, [asked])
    elif action != "standing":
        revision = await sql.add_revision(
            connection,
            **key._asdict(),
            id=submission.id,
            withdraws=submission.withdraws,
            received_at=submission.arrival.received_at,
            sha256=submission.sha256,
        )
        await outbox.add(connection, offer_in_force(revision))
    return True


SUBSCRIPTION = Subscription("ledger", OFFERS_VALIDATED, decide)
