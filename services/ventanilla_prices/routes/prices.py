"""Prices for any date. They are public figures, so anyone who is signed in may ask."""

import asyncio
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Response

from ventanilla.png import calls, price_sheets
from ventanilla.png.calls import AdjustmentJson, PriceJson, QuarterJson
from ventanilla.png.tariffs import Tariffs, TariffsJson
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Day, Page, Paged, Services
from ventanilla_prices import queries
from ventanilla_registry.access import SignedIn

router = APIRouter(prefix="/png", tags=["prices"])


async def _tariffs(_: SignedIn, runtime: Services) -> Tariffs:
    async with runtime.database.connection() as connection:
        return await queries.tariffs(connection)


Loaded = Annotated[Tariffs, Depends(_tariffs)]
OnDay = Annotated[Day | None, Query(description="By default, the newest quarter's last prices.")]
Factor = Annotated[str | None, Query(description="By default, the one on record.")]


@router.get("/price")
async def price(
    tariffs: Loaded,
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
    return calls.price(
        substation, kv, day=date, fa=fa, fne=fne, fpp=fpp, balance=parts, tariffs=tariffs
    )


@router.get("/prices")
async def price_table(
    tariffs: Loaded, paging: Paged, date: OnDay = None, fa: Factor = None
) -> Page[PriceJson]:
    """Every base substation."""
    return paging.slice_of(await asyncio.to_thread(calls.price_table, tariffs, date, fa))


@router.get(
    "/prices/export",
    **api.gives(api.MEDIA_TYPES["csv"], api.MEDIA_TYPES["xlsx"]),
)
async def export_prices(
    tariffs: Loaded, date: OnDay = None, format: Literal["csv", "xlsx"] = "csv", fa: Factor = None
) -> Response:
    """Every base substation, as one file."""
    write = price_sheets.as_csv if format == "csv" else price_sheets.as_workbook
    data = await asyncio.to_thread(lambda: write(calls.price_table(tariffs, date, fa)))
    return api.download(f"png.{format}", data, api.MEDIA_TYPES[format])


@router.get("/adjust")
async def adjust(
    tariffs: Loaded,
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
    bar, tenders = (
        {"ppm": ppm, "pemp": pemp, "pemf": pemf},
        {"ppl": ppl, "pelp": pelp, "pelf": pelf},
    )
    return calls.adjust(**bar, **tenders, last_fa=last_fa, month=month, tariffs=tariffs)


@router.get("/adjustments")
async def adjustments(tariffs: Loaded, paging: Paged) -> Page[AdjustmentJson]:
    """Each month's factor on record, and whether it applied."""
    return paging.slice_of(list(map(calls.adjustment_json, tariffs.adjustments)))


@router.get("/quarters")
async def quarters(tariffs: Loaded, paging: Paged) -> Page[QuarterJson]:
    """The resolutions for which there are prices."""
    return paging.slice_of(list(map(calls.quarter_json, tariffs.quarters)))


@router.get("/tariffs")
async def everything_loaded(tariffs: Loaded) -> TariffsJson:
    """All that the regulator has loaded, bar maps included, to compute with offline."""
    return tariffs.loaded
