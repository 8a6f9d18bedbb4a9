"""Balances and discrepancies. A filer sees its own company's, and the regulator all."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query

from ventanilla.discrepancies.kinds import DiscrepanciesJson, Kind
from ventanilla.osinergmin.months import Month
from ventanilla.png.balances import BalanceJson, CompensationJson, compensation
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Code, InLanguage, Page, Paged, Paging, Period
from ventanilla_prices import tasks
from ventanilla_prices.analyst import Analyst
from ventanilla_registry.access import FilerOrRegulator

router = APIRouter(tags=["balances and discrepancies"])


AtAnalyst = Annotated[Analyst, api.provided(Analyst)]


@router.get("/png/balances")
async def list_balances(
    caller: FilerOrRegulator,
    analyst: AtAnalyst,
    paging: Paged,
    language: InLanguage,
    period: Period,
    company: Code | None = None,
) -> Page[BalanceJson]:
    """Each distributor's month, down to its contracts and rows. Every balance is an estimate."""
    pick = partial(tasks.picked_balances, company, period, paging.window)
    return paging.from_start(await analyst.balances(caller, company, language, pick))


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
    paging: Annotated[Paging, api.paged(1000)],
    language: InLanguage,
    period: Period,
    company: Code | None = None,
    kind: Kind | None = None,
) -> DiscrepanciesJson:
    """Where the versions in force disagree, with both figures and both lines."""
    wanted = tasks.Wanted({*filter(None, (caller.company, company))}, period, kind, paging.window)
    found, notes = await analyst.discrepancies(caller, caller.company or company, language, wanted)
    return {**paging.from_start(found), "notes": notes}
