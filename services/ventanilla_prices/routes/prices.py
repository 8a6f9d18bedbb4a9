"""Prices, which anyone who is signed in may ask for, and the loading of their sources."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal, TypeVar

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import BaseModel, Field

from ventanilla.errors import Problem
from ventanilla.osinergmin.months import Month
from ventanilla.png import calls, price_sheets, table_files
from ventanilla.png.calls import AdjustmentJson, PriceJson, QuarterJson, QuarterLoadJson
from ventanilla.png.loading import loading
from ventanilla.png.tariffs import BarMapJson, TariffsJson
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Day, InLanguage, Preview, Reason, Services
from ventanilla_platform.http.paging import Page, Paged
from ventanilla_platform.http.uploads import FILE_BODY, BoundedRoute, whole_body
from ventanilla_platform.runtime import Runtime
from ventanilla_prices import queries
from ventanilla_registry.access import Regulator, SignedIn
from ventanilla_registry.accounts import Registrar
from ventanilla_registry.public import Caller

T = TypeVar("T")

router = APIRouter(prefix="/png", tags=["prices"], route_class=BoundedRoute)

TOO_LARGE = Problem(
    "tariff-file-too-large",
    es="El archivo supera el límite de {limit} bytes y no se cargó. Compruebe que es el correcto.",
    en="The file is over the limit of {limit} bytes and was not loaded. Check it is the right one.",
    status=413,
)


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
    data = await pricing.compute(write, day=date, fa=fa)
    return api.download(f"png.{format}", data)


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


class MonthsIndices(BaseModel, extra="forbid", coerce_numbers_to_str=True):
    """Lima's bar prices, and the mean prices of its tenders."""

    month: str = Field(examples=["2019-03"])
    ppm: str
    pemp: str
    pemf: str
    ppl: str
    pelp: str
    pelf: str
    reason: Reason | None = None


@router.post("/quarters", openapi_extra=FILE_BODY)
async def load_quarter(
    caller: Regulator,
    request: Request,
    runtime: Services,
    pricing: AtPricing,
    language: InLanguage,
    reason: Reason | None = None,
    dry_run: Preview = False,
) -> QuarterLoadJson:
    """The body is a quarter's TOML file or workbook. Loading a resolution again corrects it."""
    data = await whole_body(request, table_files.LIMIT_BYTES, TOO_LARGE)
    found = await pricing.compute(loading, data, language)
    if not dry_run:
        async with Registrar.acting(runtime.database, caller.name, reason) as registrar:
            await queries.load_quarter(registrar, found, data)
    return found.effects


@router.post("/adjustments")
async def record_indices(
    caller: Regulator, given: MonthsIndices, runtime: Services, pricing: AtPricing
) -> AdjustmentJson:
    """Records a month's prices. If their factor applies, prices change from that month's 4th."""
    Month.parse(given.month)  # A blank one would be taken as none given.
    found = await pricing.compute(calls.adjust, **given.model_dump(exclude={"reason"}))
    async with Registrar.acting(runtime.database, caller.name, given.reason) as registrar:
        await queries.load_indices(registrar, found)
    return found


@router.post("/bar-maps", openapi_extra=FILE_BODY)
async def load_bar_map(
    caller: Regulator,
    request: Request,
    runtime: Services,
    pricing: AtPricing,
    valid_from: Annotated[Day | None, Query(description="By default, from the beginning.")] = None,
    reason: Reason | None = None,
) -> BarMapJson:
    """A whole edition. The body is a table of bar, substation, kV, FNE and FPP."""
    data = await whole_body(request, table_files.LIMIT_BYTES, TOO_LARGE)
    bars = await pricing.compute(table_files.read_bars, data)
    async with Registrar.acting(runtime.database, caller.name, reason) as registrar:
        return await queries.load_bar_map(registrar, bars, valid_from)
