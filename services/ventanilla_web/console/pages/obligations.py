"""What is owed: a filer's calendar, the regulator's table of companies by forms, and code lists."""

import calendar
from collections import Counter, defaultdict
from typing import Annotated

from fastapi import Request, Response

from ventanilla.osinergmin.answers import ObligationJson
from ventanilla.osinergmin.months import Month
from ventanilla.reading.separated import listed
from ventanilla_filings import obligations
from ventanilla_filings.routes import regulating as regulating_api
from ventanilla_filings.routes.parameters import Filer, Known
from ventanilla_filings.routes.regulating import Duties, EveryList, LoadedList, OneList
from ventanilla_platform.http.api import UNPAGED, Act, Code, Period, Services
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.access import Regulator
from ventanilla_registry.public import Caller
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import go_to, large_page, new_router, posted

router = new_router()


class StatedDuties(Act):
    company: Code
    since: str
    forms: str = ""


@router.get("/calendar")
async def due_dates(
    request: Request, caller: Filer, runtime: Services, known: Known, period: Period
) -> Response:
    """`period` is the month on show. What falls due in it is for months around it."""
    today = known.day
    month, arisen = period or Month.of(today), await _owed(runtime, caller, None)
    around = [one for n in (-2, -1, 0, 1) for one in await _owed(runtime, caller, month.plus(n))]
    by_day = defaultdict(list)
    for owed in {obligations.sort_key(one): one for one in arisen + around}.values():
        by_day[owed["due"]].append(owed)
    unmet = [owed for owed in arisen if owed["submission_id"] is None]
    return await page(
        request,
        "filings/calendar",
        month=month,
        today=today,
        weeks=calendar.Calendar().monthdatescalendar(*month),
        by_day=by_day,
        unmet=sorted(unmet, key=lambda owed: (owed["due"] is None, owed["due"])),
        titles={form.id: form.title for form in known.forms()},
    )


@router.get("/obligations")
async def compliance(
    request: Request, caller: Regulator, runtime: Services, known: Known, period: Period
) -> Response:
    month = period or Month.of(known.day).plus(-1)
    found = await _owed(runtime, caller, month)
    changes = [one for one in await _owed(runtime, caller, None) if one["period"] is None]
    return await page(
        request,
        "regulating/obligations",
        month=month,
        tally=Counter(owed["status"] for owed in found),
        cells={(owed["company"], owed["form"]): owed for owed in found},
        forms=[form for form in known.forms() if form.id in {owed["form"] for owed in found}],
        late_changes=[c for c in changes if c["late"] and (c["due"] or "").startswith(str(month))],
    )


@router.post("/obligations")
async def set_duties(
    request: Request,
    caller: Regulator,
    runtime: Services,
    given: Annotated[StatedDuties, posted(StatedDuties)],
) -> Response:
    duties = Duties.model_construct(
        reason=given.reason, since=given.since, forms=listed(given.forms)
    )
    stated = await regulating_api.set_duties(caller, given.company, duties, runtime)
    return go_to(request, "/obligations", period=stated["since"], done="duties")


@router.get("/code-lists")
async def code_lists(request: Request, lists: EveryList) -> Response:
    return await large_page(request, "regulating/code_lists", lists=lists)


@router.get("/code-lists/{list}")
async def code_list(request: Request, edition: OneList) -> Response:
    return await large_page(request, "regulating/code_list", edition=edition)


@router.post("/code-lists/{list}")
async def load_code_list(request: Request, edition: LoadedList) -> Response:
    return go_to(request, f"/code-lists/{edition.id}", on=edition.valid_from, done="load")


async def _owed(runtime: Runtime, caller: Caller, period: Month | None) -> list[ObligationJson]:
    return (await regulating_api.list_obligations(caller, runtime, UNPAGED, None, period))["items"]
