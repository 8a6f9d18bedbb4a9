"""Balances and discrepancies. A filer sees its own company's, and the regulator all."""

from functools import partial
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Depends, Query, Response
from pydantic import Field

from ventanilla.discrepancies.kinds import DiscrepanciesJson, Kind, Status
from ventanilla.errors import Problem
from ventanilla.osinergmin.months import Month, lima_date
from ventanilla.png.balances import (
    BalanceJson,
    CompensationJson,
    OpeningJson,
    Position,
    compensation,
    opening,
)
from ventanilla_platform.db import clock
from ventanilla_platform.http import api
from ventanilla_platform.http.api import ActJson, Code, InLanguage, Months, Services
from ventanilla_platform.http.paging import Page, Paged, Paging, paged
from ventanilla_platform.http.uploads import BoundedRoute
from ventanilla_prices import queries, tasks
from ventanilla_prices.analyst import Analyst
from ventanilla_registry import public as registry
from ventanilla_registry.access import FilerOrRegulator, Regulator
from ventanilla_registry.accounts import Registrar

router = APIRouter(tags=["balances and discrepancies"], route_class=BoundedRoute)

NOT_YET = Problem(
    "opening-in-the-future",
    es="{period} no ha empezado. Un saldo inicial es lo acumulado al final de un mes ya corrido.",
    en="{period} has not begun. An opening balance is what had accumulated by a month gone by.",
)


class Opening(ActJson, coerce_numbers_to_str=True):
    company: Code
    period: str = Field(description="The month by whose end it had accumulated.")
    amount: str | None = Field(description="Soles, positive if owed to it. Null takes it back.")


async def _which_balances(
    span: Months, company: Code | None = None, status: Position | None = None
) -> tasks.WantedBalances:
    return tasks.WantedBalances(company, span, status)


async def _which_discrepancies(
    span: Months,
    company: Code | None = None,
    kind: Kind | None = None,
    status: Status | None = None,
    filing: Annotated[UUID | None, Query(description="Only those with it for a side.")] = None,
) -> tasks.Wanted:
    return tasks.Wanted(company, span, kind, status, str(filing) if filing else None)


AtAnalyst = Annotated[Analyst, api.provided(Analyst)]
WhichBalances = Annotated[tasks.WantedBalances, Depends(_which_balances)]
WhichDiscrepancies = Annotated[tasks.Wanted, Depends(_which_discrepancies)]


@router.get("/png/balances")
async def list_balances(
    caller: FilerOrRegulator,
    analyst: AtAnalyst,
    paging: Paged,
    language: InLanguage,
    wanted: WhichBalances,
) -> Page[BalanceJson]:
    """Each distributor's month, down to its contracts and rows. Every balance is an estimate."""
    pick = partial(wanted.page, paging.window)
    return paging.from_start(await analyst.balances(caller, wanted.company, language, pick))


@router.get("/png/balances/export", **api.gives(api.MEDIA_TYPES["xlsx"]))
async def export_balances(
    caller: FilerOrRegulator, analyst: AtAnalyst, language: InLanguage, wanted: WhichBalances
) -> Response:
    """Each distributor's month, as a row of a workbook."""
    book = await analyst.balances(
        caller, wanted.company, language, partial(wanted.workbook, language)
    )
    return api.download("balances.xlsx", book)


@router.get("/png/openings")
async def list_openings(
    caller: FilerOrRegulator, runtime: Services, paging: Paged
) -> Page[OpeningJson]:
    """The opening balances that hold. A filer sees its own company's."""
    async with runtime.database.connection() as connection:
        return paging.slice_of(await queries.openings(connection, caller.company))


@router.post("/png/openings")
async def open_balance(caller: Regulator, act: Opening, runtime: Services) -> OpeningJson:
    """State what a company had accumulated by the end of a month. Later months add to it."""
    found = opening(act.company, act.period, act.amount)
    async with Registrar.acting(runtime.database, caller.name, act.reason) as registrar:
        await registry.require_company(registrar.connection, act.company)
        if found["period"] > str(Month.of(lima_date(await clock.now(registrar.connection)))):
            raise NOT_YET(period=found["period"])
        await queries.open_balance(registrar, found)
    return found


@router.get("/png/compensation")
async def compensation_balance(
    caller: FilerOrRegulator,
    analyst: AtAnalyst,
    language: InLanguage,
    review: Annotated[str, Query(description="The month of the review, such as 2019-04.")],
) -> CompensationJson:
    """The saldo por compensación for a review. A filer gets its own share alone."""
    pick = partial(compensation, review=Month.parse(review))
    return await analyst.balances(caller, None, language, pick)


@router.get("/discrepancies")
async def list_discrepancies(
    caller: FilerOrRegulator,
    analyst: AtAnalyst,
    paging: Annotated[Paging, paged(1000)],
    language: InLanguage,
    wanted: WhichDiscrepancies,
) -> DiscrepanciesJson:
    """Where the versions in force disagree, with both figures and both lines."""
    pick = partial(tasks.page_of, paging.window)
    found, notes = await analyst.discrepancies(caller, wanted, language, pick)
    return {**paging.from_start(found), "notes": notes}


@router.get("/discrepancies/export", **api.gives(api.MEDIA_TYPES["xlsx"]))
async def export_discrepancies(
    caller: FilerOrRegulator, analyst: AtAnalyst, language: InLanguage, wanted: WhichDiscrepancies
) -> Response:
    """The same, as a workbook."""
    book = await analyst.discrepancies(
        caller, wanted, language, partial(tasks.workbook_of, language)
    )
    return api.download("discrepancies.xlsx", book)
