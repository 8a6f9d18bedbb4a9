"""What follows from the filings: balances, down to their rows, and discrepancies."""

from functools import partial
from typing import Annotated

from fastapi import Depends, Request, Response

from ventanilla.discrepancies.kinds import DiscrepanciesJson
from ventanilla.discrepancies.messages import KINDS
from ventanilla.osinergmin.months import Month
from ventanilla_platform.http.api import Code, InLanguage, Services
from ventanilla_platform.http.paging import UNPAGED
from ventanilla_prices.routes import analyses as analyses_api
from ventanilla_prices.routes.analyses import AtAnalyst, Opening, WhichBalances
from ventanilla_registry.access import FilerOrRegulator, Regulator
from ventanilla_web.console.routing import go_to, large_page, new_router, posted

router = new_router()

Discrepancies = Annotated[DiscrepanciesJson, Depends(analyses_api.list_discrepancies)]


class StatedOpening(Opening):
    amount: str | None = None


@router.get("/balances")
async def balances(
    request: Request,
    caller: FilerOrRegulator,
    analyst: AtAnalyst,
    language: InLanguage,
    wanted: WhichBalances,
    review: str | None = None,
) -> Response:
    pick = partial(wanted.overview, Month.parse(review) if review else None)
    found, reviewed = await analyst.balances(caller, wanted.company, language, pick)
    return await large_page(request, "prices/balances", balances=found, reviewed=reviewed)


@router.post("/balances")
async def open_balance(
    request: Request,
    caller: Regulator,
    runtime: Services,
    given: Annotated[StatedOpening, posted(StatedOpening)],
) -> Response:
    await analyses_api.open_balance(caller, given, runtime)
    return go_to(request, "/balances", company=given.company, done="opening")


@router.get("/balances/month")
async def one_month(
    request: Request,
    caller: FilerOrRegulator,
    analyst: AtAnalyst,
    language: InLanguage,
    company: Code,
    wanted: WhichBalances,
) -> Response:
    listed = await analyses_api.list_balances(caller, analyst, UNPAGED, language, wanted)
    return await large_page(
        request, "prices/balance", balance=next(reversed(listed["items"]), None)
    )


@router.get("/discrepancies")
async def discrepancies(request: Request, found: Discrepancies) -> Response:
    return await large_page(request, "regulating/discrepancies", found=found, kinds=list(KINDS))


@router.get("/discrepancies/of-a-filing")
async def of_a_filing(request: Request, found: Discrepancies) -> Response:
    """A part of a filing's page, which is fetched after it."""
    return await large_page(request, "regulating/of_a_filing", found=found)
