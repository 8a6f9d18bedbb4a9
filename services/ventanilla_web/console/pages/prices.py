"""Prices by substation and date, the adjustment factor, and the files that they come from."""

import datetime
from typing import Annotated

from fastapi import Depends, Request, Response

from ventanilla.png import calls
from ventanilla.png.calls import AdjustmentJson, PriceJson
from ventanilla.png.tariffs import BarMapJson, Tariffs
from ventanilla_filings.routes.parameters import Known
from ventanilla_platform.http.api import InLanguage, Reason, Services
from ventanilla_platform.http.paging import UNPAGED
from ventanilla_prices.routes import prices as prices_api
from ventanilla_prices.routes.prices import AtPricing, MonthsIndices, OnDay
from ventanilla_registry.access import Regulator
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import attempted, go_to, large_page, new_router, posted

router = new_router("/prices")


@router.get("")
async def price_table(
    request: Request, pricing: AtPricing, known: Known, date: OnDay = None
) -> Response:
    """With no date, today's prices if there are any, and else the newest."""
    day: OnDay = date or known.day
    table, error = await attempted(prices_api.price_table(pricing, UNPAGED, day))
    if error and not date:
        table, error, day = await prices_api.price_table(pricing, UNPAGED), None, None
    shown = {"prices": table["items"] if table else [], "day": day, "today": known.day}
    return await page(request, "prices/table", **shown, error=error)


@router.get("/price")
async def price(
    request: Request, found: Annotated[PriceJson, Depends(prices_api.price)], known: Known
) -> Response:
    return await page(request, "prices/price", price=found, today=known.day)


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
    sizes = {one["valid_from"] or "": len(one["bars"]) for one in loaded}
    return await page(request, "prices/sources", quarters=quarters, bar_maps=sorted(sizes.items()))


@router.get("/bar-map")
async def bar_map(request: Request, pricing: AtPricing, valid_from: OnDay = None) -> Response:
    loaded = await prices_api.everything_loaded(pricing.caller, pricing.runtime)
    found = Tariffs(loaded).bar_map(valid_from or datetime.date.min)
    return await large_page(request, "prices/bar_map", found=found)


@router.post("/quarters")
async def load_quarter(
    request: Request,
    caller: Regulator,
    runtime: Services,
    pricing: AtPricing,
    language: InLanguage,
    reason: Reason | None = None,
    is_sure: bool = False,
) -> Response:
    """Says what a quarter's file would change, and loads it once the regulator `is_sure`."""
    found = await prices_api.load_quarter(
        caller, request, runtime, pricing, language, reason, not is_sure
    )
    if is_sure:
        return go_to(request, "/prices/sources", done="load")
    return await page(request, "regulating/preview", act="quarter", found=found)


@router.post("/bar-maps")
async def load_bar_map(
    request: Request, _: Annotated[BarMapJson, Depends(prices_api.load_bar_map)]
) -> Response:
    return go_to(request, "/prices/sources", done="load")
