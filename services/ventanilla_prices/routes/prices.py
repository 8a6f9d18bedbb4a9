"""Prices for any date. They are public figures, so anyone who is signed in may ask."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal, TypeVar

from fastapi import APIRouter, Depends, Query, Response

from ventanilla.png import calls, price_sheets
from ventanilla.png.calls import AdjustmentJson, PriceJson, QuarterJson
from ventanilla.png.tariffs import TariffsJson
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Day, Page, Paged, Services
from ventanilla_platform.runtime import Runtime
from ventanilla_prices import queries
from ventanilla_registry.access import SignedIn
from ventanilla_registry.public import Caller

T = TypeVar("T")

router = APIRouter(prefix="/png", tags=["prices"])


@dataclass(frozen=True)
class Pricing:
    """Works with what the regulator has loaded, in the process pool and in a caller's turn."""

    runtime: Runtime
    caller: Caller

    async def compute(self, work: Callable[..., T], *arguments: object, **given: object) -> T:
        """Calls `work` with these, and with `tariffs`."""
        async with self.runtime.pool.turn(self.caller.name) as turn:
            async with self.runtime.database.connection() as connection:
                tariffs = await queries.tariffs(connection)
            return await turn.run(partial(work, *arguments, **given, tariffs=tariffs))


async def _pricing(caller: SignedIn, runtime: Services) -> Pricing:
    return Pricing(runtime, caller)


AtPricing = Annotated[Pricing, Depends(_pricing)]
OnDay = Annotated[Day | None, Query(description="By default, the newest quarter's last prices.")]
Factor = Annotated[str | None, Query(description="By default, the one on record.")]


@router.get("/price")
async def price(
    pricing: AtPricing,
    substation: str,
    kv: str | None = None,
    date: OnDay = None,
    fa: Factor = None,
    fne: str = "1",
    fpp: str = "1",
    balance: Annotated[
        str | None, Query(description="The part of PPN;PENP;PENF that FA leaves.")
    ] = None,
) -> PriceJson:
    """One substation's prices, or with `fne` and `fpp` those of a bar near it, and the working."""
    parts = calls.read_balance(balance) if balance else None
    return await pricing.compute(
        calls.price, substation, kv, day=date, fa=fa, fne=fne, fpp=fpp, balance=parts
    )


@router.get("/prices")
async def price_table(
    pricing: AtPricing, paging: Paged, date: OnDay = None, fa: Factor = None
) -> Page[PriceJson]:
    """Every base substation."""
    return paging.slice_of(await pricing.compute(calls.price_table, day=date, fa=fa))


@router.get("/prices/export", **api.gives(api.MEDIA_TYPES["csv"], api.MEDIA_TYPES["xlsx"]))
async def export_prices(
    pricing: AtPricing,
    date: OnDay = None,
    format: Literal["csv", "xlsx"] = "csv",
    fa: Factor = None,
) -> Response:
    """Every base substation, as one file."""
    write = price_sheets.as_csv if format == "csv" else price_sheets.as_workbook
    prices = await pricing.compute(calls.price_table, day=date, fa=fa)
    data = await pricing.runtime.pool.run(write, prices, caller=pricing.caller.name)
    return api.download(f"png.{format}", data, api.MEDIA_TYPES[format])


@router.get("/adjust")
async def adjust(
    pricing: AtPricing,
    ppm: str,
    pemp: str,
    pemf: str,
    ppl: str,
    pelp: str,
    pelf: str,
    last_fa: Factor = None,
    month: Annotated[str | None, Query(description="Such as 2019-03.")] = None,
) -> AdjustmentJson:
    """Works FA out, and says whether it would apply. Nothing is recorded."""
    indices = {"ppm": ppm, "pemp": pemp, "pemf": pemf, "ppl": ppl, "pelp": pelp, "pelf": pelf}
    return await pricing.compute(calls.adjust, **indices, last_fa=last_fa, month=month)


@router.get("/adjustments")
async def adjustments(pricing: AtPricing, paging: Paged) -> Page[AdjustmentJson]:
    """Each month's factor on record, and whether it applied."""
    return paging.slice_of(await pricing.compute(calls.adjustments))


@router.get("/quarters")
async def quarters(pricing: AtPricing, paging: Paged) -> Page[QuarterJson]:
    """The resolutions for which there are prices."""
    return paging.slice_of(await pricing.compute(calls.quarters))


@router.get("/tariffs")
async def everything_loaded(_: SignedIn, runtime: Services) -> TariffsJson:
    """All that the regulator has loaded, bar maps included, to compute with offline."""
    async with runtime.database.connection() as connection:
        return (await queries.tariffs(connection)).loaded
