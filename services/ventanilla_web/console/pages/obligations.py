"""What is owed: a filer's calendar, the regulator's table of companies by forms, and its acts.

An act's form first gets a preview, and is done when it comes again with `is_sure`.
"""

import calendar
from collections import Counter, defaultdict
from typing import Annotated

from fastapi import Request, Response
from pydantic import BaseModel

from ventanilla.osinergmin.answers import ObligationJson
from ventanilla.osinergmin.months import Month, Span
from ventanilla.reading.separated import listed
from ventanilla_filings import duties, obligations
from ventanilla_filings.routes import owing as owing_api
from ventanilla_filings.routes.owing import Duties, Extension, Reminding
from ventanilla_filings.routes.parameters import Accepted, Filer, Known
from ventanilla_platform.http.api import Act, ActJson, Code, Period, Services
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import public as registry
from ventanilla_registry.access import Regulator
from ventanilla_registry.public import Caller
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import go_to, large_page, new_router, posted

router = new_router()


class Asked(BaseModel, extra="ignore"):
    is_sure: bool = False


class StatedDuties(Act, Asked):
    company: Code
    since: str
    forms: str = ""


class Extending(Extension, Asked, extra="ignore"):
    pass


class Reminders(Reminding, Asked, extra="ignore"):
    pass


class Annulling(ActJson, Asked, extra="ignore"):
    pass


@router.get("/calendar")
async def due_dates(
    request: Request, caller: Filer, runtime: Services, known: Known, period: Period
) -> Response:
    """A filer's calendar for the month `period`. What falls due in it is for months around it."""
    today = known.day
    month, arisen = period or Month.of(today), await _owed(runtime, caller, None)
    nearby = Span(month.plus(-2), month.plus(1))
    around = await obligations.obligations(runtime, caller, caller.company, nearby)
    by_day = defaultdict(list)
    for owed in {obligations.sort_key(one): one for one in arisen + around}.values():
        by_day[owed["due"]].append(owed)
    unmet = [owed for owed in arisen if owed["submission_id"] is None]
    return await large_page(
        request,
        "filings/calendar",
        month=month,
        today=today,
        weeks=calendar.Calendar().monthdatescalendar(*month),
        by_day=dict(by_day),
        unmet=sorted(unmet, key=lambda o: (not o["period"], o["due"] is None, o["due"])),
        titles={form.id: form.title for form in known.forms()},
    )


@router.get("/obligations")
async def compliance(
    request: Request, caller: Regulator, runtime: Services, known: Known, period: Period
) -> Response:
    month = period or Month.of(known.day).plus(-1)
    found = await _owed(runtime, caller, month)
    changes = [one for one in await _owed(runtime, caller, None) if one["period"] is None]
    late = [one for one in changes if one["late"] and one["submission_id"]]
    async with runtime.database.connection() as connection:
        stated = await duties.stated(connection, None)
        companies = await registry.companies(connection)
    return await large_page(
        request,
        "regulating/obligations",
        month=month,
        tally=Counter(owed["status"] for owed in found),
        cells={(owed["company"], owed["form"]): owed for owed in found},
        forms=[form for form in known.forms() if form.id in {owed["form"] for owed in found}],
        late_changes=[one for one in late if (one["due"] or "").startswith(str(month))],
        copies=[one for one in changes if not one["submission_id"]],
        stated=stated,
        companies=companies,
    )


@router.post("/obligations")
async def set_duties(
    request: Request,
    caller: Regulator,
    runtime: Services,
    given: Annotated[StatedDuties, posted(StatedDuties)],
) -> Response:
    async with runtime.database.connection() as connection:
        await registry.require_company(connection, given.company)
    act = Duties.model_construct(reason=given.reason, since=given.since, forms=listed(given.forms))
    found = await owing_api.set_duties(caller, given.company, act, runtime, not given.is_sure)
    if given.is_sure:
        return go_to(request, "/obligations", period=found["since"], done="duties")
    return await page(request, "regulating/preview", act="duties", found=found)


@router.post("/obligations/extend")
async def extend(
    request: Request,
    caller: Regulator,
    runtime: Services,
    known: Known,
    given: Annotated[Extending, posted(Extending)],
) -> Response:
    found = await owing_api.extend_deadline(caller, given, runtime, known, not given.is_sure)
    if given.is_sure:
        return go_to(request, "/obligations", period=found["period"], done="extend-deadline")
    return await page(request, "regulating/preview", act="extend", found=found)


@router.post("/obligations/remind")
async def remind(
    request: Request,
    caller: Regulator,
    runtime: Services,
    known: Known,
    given: Annotated[Reminders, posted(Reminders)],
) -> Response:
    found = await owing_api.remind(caller, given, runtime, known, not given.is_sure)
    if given.is_sure:
        return go_to(request, "/obligations", period=given.period, done="remind")
    return await large_page(request, "regulating/preview", act="remind", found=found["items"])


@router.post("/filings/{id}/annul")
async def annul(
    request: Request,
    caller: Regulator,
    row: Accepted,
    runtime: Services,
    given: Annotated[Annulling, posted(Annulling)],
) -> Response:
    found = await owing_api.annul_filing(caller, row, given, runtime, not given.is_sure)
    if given.is_sure:
        return go_to(request, f"/filings/{row['id']}", done="annul")
    return await page(request, "regulating/preview", act="annul", found=found)


async def _owed(runtime: Runtime, caller: Caller, period: Month | None) -> list[ObligationJson]:
    return await obligations.obligations(runtime, caller, caller.company, Span(period, period))
