"""Prices by substation and date, the adjustment factor, and the files that they come from."""

from typing import Annotated

from fastapi import Depends, Request, Response

from ventanilla.png import calls
from ventanilla.png.calls import AdjustmentJson, PriceJson, QuarterJson
from ventanilla.png.tariffs import BarMapJson
from ventanilla_platform.http.api import UNPAGED, Services
from ventanilla_prices.routes import prices as prices_api
from ventanilla_prices.routes.prices import AtPricing, MonthsIndices, OnDay
from ventanilla_registry.access import Regulator
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import attempted, go_to, new_router, posted

router = new_router("/prices")


@router.get("")
async def price_table(request: Request, pricing: AtPricing, date: OnDay = None) -> Response:
    table, error = await attempted(prices_api.price_table(pricing, UNPAGED, date))
    return await page(request, "prices/table", prices=table["items"] if table else [], error=error)


@router.get("/price")
async def price(
    request: Request, found: Annotated[PriceJson, Depends(prices_api.price)]
) -> Response:
    return await page(request, "prices/price", price=found)


@router.get("/factor")
async def factor(request: Request, pricing: AtPricing) -> Response:
    recorded = (await pricing.compute(calls.adjustments))[::-1]
    return await page(request, "prices/factor", recorded=recorded)


@router.get("/adjustment")
async def adjustment(
    request: Request, found: Annotated[AdjustmentJson, Depends(prices_api.adjust)]
) -> Response:
    return await page(request, "prices/adjustment", found=found)


@router.post("/factor")
async def record_indices(
    request: Request,
    caller: Regulator,
    runtime: Services,
    pricing: AtPricing,
    given: Annotated[MonthsIndices, posted(MonthsIndices)],
) -> Response:
    await prices_api.record_indices(caller, given, runtime, pricing)
    return go_to(request, "/prices/factor", done="record")


@router.get("/sources")
async def sources(request: Request, pricing: AtPricing) -> Response:
    quarters = await pricing.compute(calls.quarters)
    loaded = (await prices_api.everything_loaded(pricing.caller, pricing.runtime))["bar_maps"]
    return await page(request, "prices/sources", quarters=quarters, bar_maps=loaded)


@router.post("/quarters")
async def load_quarter(
    request: Request, _: Annotated[QuarterJson, Depends(prices_api.load_quarter)]
) -> Response:
    return go_to(request, "/prices/sources", done="load")


@router.post("/bar-maps")
async def load_bar_map(
    request: Request, _: Annotated[BarMapJson, Depends(prices_api.load_bar_map)]
) -> Response:
    return go_to(request, "/prices/sources", done="load")
