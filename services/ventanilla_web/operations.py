"""The operator's acts. Each spans services, which is why their routes are here."""

from contextlib import suppress
from datetime import date, timedelta
from operator import itemgetter
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Depends, Response
from typing_extensions import TypedDict

from ventanilla.answers import DayJson
from ventanilla.formats import InstantText
from ventanilla.language import Language
from ventanilla.siget.gate import stamp
from ventanilla_filings import verdicts
from ventanilla_intake import gates, sweeper
from ventanilla_intake import public as intake
from ventanilla_ledger import days, sealing
from ventanilla_ledger.handlers import set_aside
from ventanilla_platform.events import outbox, parking
from ventanilla_platform.http.api import Act, ActJson, Day, InLanguage, Instant, Services, as_uuid
from ventanilla_platform.http.paging import Page, Paged
from ventanilla_platform.http.uploads import BoundedRoute
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.access import Operator, Overseer
from ventanilla_registry.public import Caller, audit

router = APIRouter(prefix="/v1", tags=["operator"], route_class=BoundedRoute)


class Extension(ActJson):
    until: Instant


async def _from_json(act: ActJson) -> Act:
    return act


# The console calls these routes too, with the act in a form.
Reasoned = Annotated[Act, Depends(_from_json)]


class ParkedJson(TypedDict):
    """`subject` is the id of the submission that the event is about."""

    id: str
    topic: str
    key: str
    subject: str
    consumer: str
    error: str
    parked_at: InstantText


class PipelineJson(TypedDict):
    """Offers with no verdict, and events not yet relayed. An age is the oldest's."""

    undecided: int
    undecided_age_s: int
    unsent: int
    unsent_age_s: int
    parked: int


@router.post("/days/{day}/extend")
async def extend(
    caller: Operator, day: Day, act: Extension, runtime: Services, language: InLanguage
) -> DayJson:
    """Move a gate later. Answers 409 once it has closed."""
    await gates.extend(runtime, day, act.until, caller.name, act.reason)
    return await _overview(runtime, caller, day, language)


@router.post(
    "/days/{day}/close", responses={202: {"model": DayJson, "description": "Not sealed yet"}}
)
async def close(
    caller: Operator,
    day: Day,
    act: Reasoned,
    runtime: Services,
    language: InLanguage,
    response: Response,
) -> DayJson:
    """Close a day now, for good. Returns once it is sealed, or with 202 after 30 s."""
    await gates.close(runtime, day, caller.name, act.reason)
    is_sealed = await sealing.await_seal(runtime, day, runtime.settings.verdict_wait_s)
    response.status_code = 200 if is_sealed else 202
    return await _overview(runtime, caller, day, language)


@router.post("/days/{day}/publish")
async def publish(
    caller: Operator, day: Day, act: Reasoned, runtime: Services, language: InLanguage
) -> DayJson:
    """Open a sealed day to everyone who is signed in, before it has ended."""
    await sealing.publish(runtime, day, caller.name, act.reason)
    return await _overview(runtime, caller, day, language)


@router.get("/pipeline")
async def pipeline(_: Overseer, runtime: Services) -> PipelineJson:
    """How far verdicts and events are behind."""
    async with runtime.database.connection() as connection:
        undecided = await sweeper.backlog(connection)
        backlog = await outbox.sql.backlog(connection)
    return {
        "undecided": undecided["count"],
        "undecided_age_s": int((undecided["age"] or timedelta()).total_seconds()),
        "unsent": backlog["unsent"],
        "unsent_age_s": int((backlog["age"] or timedelta()).total_seconds()),
        "parked": backlog["parked"],
    }


@router.get("/parked")
async def parked_events(_: Overseer, runtime: Services, paging: Paged) -> Page[ParkedJson]:
    """Events that kept failing. A parked submission keeps its day from being sealed."""
    async with runtime.database.connection() as connection:
        rows = await parking.list_parked(connection, paging.after(UUID), paging.limit + 1)
    found: list[ParkedJson] = [
        {
            "id": str(row["id"]),
            "topic": row["topic"],
            "key": row["key"],
            "subject": row["subject"],
            "consumer": row["consumer"],
            "error": row["error"],
            "parked_at": stamp(row["parked_at"]),
        }
        for row in rows
    ]
    return paging.page(found, itemgetter("id"))


@router.post("/parked/{id}/replay", status_code=204)
async def replay(caller: Operator, id: str, act: Reasoned, runtime: Services) -> None:
    """Send a parked event round again. If it still fails, it is parked anew."""
    async with runtime.database.transaction() as connection:
        event = await parking.replay(connection, as_uuid(id))
        await audit(connection, caller.name, "replay-parked", event.subject, act.reason, parked=id)


@router.post("/parked/{id}/reject", status_code=204)
async def reject(caller: Operator, id: str, act: Reasoned, runtime: Services) -> None:
    """Drop a parked event. Its submission is rejected, and the day's seal gives the reason."""
    async with runtime.database.transaction() as connection:
        event = await parking.resolve(connection, as_uuid(id), "rejected")
        with suppress(intake.UnknownSubmission):  # It may be a filing's, or not ours.
            submission = await intake.submission(connection, as_uuid(event.subject))
            await set_aside(connection, submission, act.reason)
        await verdicts.set_aside(runtime, connection, as_uuid(event.subject), act.reason)
        await audit(connection, caller.name, "reject-parked", event.subject, act.reason, parked=id)


async def _overview(runtime: Runtime, caller: Caller, day: date, language: Language) -> DayJson:
    async with runtime.database.connection() as connection:
        return await days.overview(connection, caller, day, language)
