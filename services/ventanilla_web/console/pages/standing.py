"""Standing offers: listing, lodging, replacing and ending them."""

from datetime import timedelta
from typing import Annotated

from fastapi import Depends, Request, Response
from pydantic import BaseModel

from ventanilla.answers import AnswerJson, SpanJson, StandingOfferJson
from ventanilla.errors import Problem
from ventanilla.siget.standing import KINDS
from ventanilla_intake import lodged
from ventanilla_intake import routes as intake_api
from ventanilla_intake.public import next_open_day
from ventanilla_intake.routes import Sender
from ventanilla_platform.http.api import Reason, Services, as_uuid
from ventanilla_platform.http.paging import Page
from ventanilla_registry import public as registry
from ventanilla_web.console import editing
from ventanilla_web.console.live import state_of
from ventanilla_web.console.pages.offers import Author
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import go_to, new_router, posted

router = new_router("/standing-offers")

NO_KIND = Problem(
    "no-kind-of-day",
    es="Marque al menos un tipo de día.",
    en="Tick at least one kind of day.",
)

_SUGGESTED_SPAN = timedelta(days=30)


class Ending(BaseModel):
    reason: Reason | None = None


@router.get("")
async def standing_offers(
    request: Request,
    found: Annotated[Page[StandingOfferJson], Depends(intake_api.standing_offers)],
    runtime: Services,
    seen: str | None = None,
) -> Response:
    if seen == (state := state_of(dict(found))):
        return Response(status_code=204)
    async with runtime.database.connection() as connection:
        hours = (await registry.profile(connection)).standing_hours_before
    return await page(request, "standing/list", offers=found, hours=hours, state=state)


@router.get("/new")
async def editor(
    request: Request,
    caller: Author,
    runtime: Services,
    replaces: str | None = None,
    edit: str | None = None,
) -> Response:
    """Empty, or with the standing offer that it `replaces`, or with any submission to `edit`."""
    async with runtime.database.connection() as connection:
        day, profile = await next_open_day(connection), await registry.profile(connection)
        old = await lodged.one(connection, caller, as_uuid(replaces)) if replaces else None
    span: SpanJson = old or {
        "first_day": str(day),
        "last_day": str(day + _SUGGESTED_SPAN),
        "days": list(KINDS),
        "replaces": None,
    }
    holidays = sorted(holiday for holiday in profile.holidays if holiday >= day)
    facts = {"day": day, "span": span, "old": old, "kinds": KINDS, "holidays": holidays}
    source = edit or replaces
    start = editing.as_it_came(runtime, caller, source) if source else None
    return await editing.editor(request, runtime, "standing/new", start, **facts)


async def _require_a_kind(_: Sender, days: str = "") -> None:
    """Refuses a form with no kind of day ticked, which the API would take for every kind."""
    if not days:
        raise NO_KIND()


@router.post("", dependencies=[Depends(_require_a_kind)])
async def check_or_lodge(
    request: Request, answer: Annotated[AnswerJson, Depends(intake_api.lodge_standing_offer)]
) -> Response:
    return await editing.answered(request, answer, "standing")


@router.get("/{id}/end")
async def end_form(request: Request, caller: Author, id: str, runtime: Services) -> Response:
    async with runtime.database.connection() as connection:
        found = await lodged.one(connection, caller, as_uuid(id))
    return await page(request, "standing/end", offer=found)


@router.post("/{id}/end")
async def end(
    request: Request,
    caller: Sender,
    id: str,
    given: Annotated[Ending, posted(Ending)],
    runtime: Services,
) -> Response:
    await intake_api.end_standing_offer(caller, id, runtime, given.reason)
    return go_to(request, "/standing-offers", done="end")
