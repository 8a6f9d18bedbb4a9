"""What follows from the filings: balances, down to their rows, and discrepancies."""

from functools import partial
from typing import Annotated

from fastapi import Depends, Request, Response

from ventanilla.discrepancies.kinds import KINDS, DiscrepanciesJson
from ventanilla.osinergmin.months import Month
from ventanilla_platform.http.api import UNPAGED, Code, InLanguage, Period
from ventanilla_prices import tasks
from ventanilla_prices.routes import analyses as analyses_api
from ventanilla_prices.routes.analyses import AtAnalyst
from ventanilla_registry.access import FilerOrRegulator
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import large_page, new_router

router = new_router()


@router.get("/balances")
async def balances(
    request: Request,
    caller: FilerOrRegulator,
    analyst: AtAnalyst,
    language: InLanguage,
    company: Code | None = None,
    review: str | None = None,
) -> Response:
    pick = partial(tasks.overview, company, Month.parse(review) if review else None)
    found, reviewed = await analyst.balances(caller, company, language, pick)
    return await page(request, "prices/balances", balances=found, reviewed=reviewed)


@router.get("/balances/month")
async def one_month(
    request: Request,
    caller: FilerOrRegulator,
    analyst: AtAnalyst,
    language: InLanguage,
    company: Code,
    period: Period,
) -> Response:
    listed = await analyses_api.list_balances(caller, analyst, UNPAGED, language, period, company)
    return await large_page(
        request, "prices/balance", balance=next(reversed(listed["items"]), None)
    )


@router.get("/discrepancies")
async def discrepancies(
    request: Request,
    found: Annotated[DiscrepanciesJson, Depends(analyses_api.list_discrepancies)],
) -> Response:
    return await large_page(request, "regulating/discrepancies", found=found, kinds=list(KINDS))
