"""Who owes what, and what the regulator can do about it."""

from typing import Annotated

from fastapi import APIRouter, Depends, Response
from pydantic import BaseModel, Field

from ventanilla import summaries
from ventanilla.osinergmin.answers import Compliance, ObligationJson
from ventanilla.osinergmin.months import Month, Span
from ventanilla.osinergmin.oversight import (
    AnnulmentJson,
    DutiesJson,
    ExtensionJson,
    ReminderJson,
    StatedDutiesJson,
)
from ventanilla_filings import duties, obligations, oversight
from ventanilla_filings.routes.parameters import Accepted, FormId, Known, Line
from ventanilla_platform.http import api
from ventanilla_platform.http.api import ActJson, Code, Day, InLanguage, Months, Preview, Services
from ventanilla_platform.http.paging import Page, Paged, Paging, paged
from ventanilla_platform.http.uploads import BoundedRoute
from ventanilla_registry import public as registry
from ventanilla_registry.access import FilerOrRegulator, Regulator
from ventanilla_registry.accounts import Registrar

router = APIRouter(tags=["obligations"], route_class=BoundedRoute)


class Duties(ActJson):
    forms: list[Annotated[str, Field(max_length=40)]] = Field(description="Ids, or families.")
    since: str = Field(description="The first period, such as 2026-03.")


class Extension(ActJson):
    form: Line
    period: Line
    due: Day
    company: Code | None = Field(None, description="By default, every company.")


class Reminding(BaseModel, extra="forbid"):
    """Each narrows down what companies are reminded of."""

    company: Code | None = None
    form: Line | None = None
    period: Line | None = None


async def _wanted(
    caller: FilerOrRegulator,
    runtime: Services,
    form: FormId,
    span: Months,
    company: Code | None = None,
    status: Compliance | None = None,
) -> list[ObligationJson]:
    found = await obligations.obligations(runtime, caller, caller.company or company, span)
    wanted = {"form": form, "company": company, "status": status}
    return [one for one in found if all(v in (None, one.get(n)) for n, v in wanted.items())]


Owed = Annotated[list[ObligationJson], Depends(_wanted)]


@router.get("/obligations")
async def list_obligations(
    found: Owed, paging: Annotated[Paging, paged(1000)]
) -> Page[ObligationJson]:
    """Who owes what, and who was late. A filer sees its own company's."""
    after = paging.after(str) or ""
    return paging.page([o for o in found if obligations.sort_key(o) > after], obligations.sort_key)


@router.get("/obligations/export", **api.gives(api.MEDIA_TYPES["xlsx"]))
async def export_obligations(
    caller: FilerOrRegulator, found: Owed, runtime: Services, language: InLanguage
) -> Response:
    """The same, as a workbook."""
    book = await runtime.pool.run(summaries.obligations, found, language, caller=caller.name)
    return api.download("obligations.xlsx", book)


@router.get("/duties/{company}")
async def stated_duties(
    caller: FilerOrRegulator, company: Code, runtime: Services, paging: Paged
) -> Page[StatedDutiesJson]:
    """What the regulator has stated that a company owes. Each statement holds until the next."""
    async with runtime.database.connection() as connection:
        found = await duties.stated(connection, company)
    return paging.slice_of(found if caller.company in (None, company) else [])


@router.put("/duties/{company}")
async def set_duties(
    caller: Regulator, company: Code, act: Duties, runtime: Services, dry_run: Preview = False
) -> DutiesJson:
    """State every monthly table that a company owes from a period on."""
    given = company, act.forms, Month.parse(act.since)
    async with Registrar.acting(runtime.database, caller.name, act.reason) as registrar:
        found = await duties.preview(registrar.connection, *given)
        if not dry_run:
            await duties.state(registrar, *given)
    return found


@router.post("/extensions")
async def extend_deadline(
    caller: Regulator, act: Extension, runtime: Services, known: Known, dry_run: Preview = False
) -> ExtensionJson:
    """Give a table's deadline a later day, for one company or for all that owe it."""
    month, usual = Month.parse(act.period), runtime.settings.calendar
    given = act.company, known.form(act.form, period=month), month, act.due
    async with Registrar.acting(runtime.database, caller.name, act.reason) as registrar:
        found = await oversight.extension(registrar.connection, usual, *given)
        if not dry_run:
            await oversight.extend(registrar, found)
    return found


@router.post("/reminders")
async def remind(
    caller: Regulator, given: Reminding, runtime: Services, known: Known, dry_run: Preview = False
) -> Page[ReminderJson]:
    """Send a notice to each company that has something pending or missing."""
    form, span = given.form and known.form(given.form).id, Span.read(given.period, None, None)
    owed = await _wanted(caller, runtime, form or None, span, given.company)
    async with Registrar.acting(runtime.database, caller.name) as registrar:
        if given.company:
            await registry.require_company(registrar.connection, given.company)
        found = await oversight.reminders(registrar.connection, owed)
        if not dry_run:
            await oversight.remind(registrar, found)
    return {"items": found, "next": None}


@router.post("/filings/{id}/annul", tags=["filings"])
async def annul_filing(
    caller: Regulator, row: Accepted, act: ActJson, runtime: Services, dry_run: Preview = False
) -> AnnulmentJson:
    """Make an accepted filing count for nothing, for good. The version before it holds again."""
    async with Registrar.acting(runtime.database, caller.name, act.reason) as registrar:
        found = await oversight.annulment(registrar.connection, row)
        if not dry_run:
            await oversight.annul(registrar, row)
    return found
