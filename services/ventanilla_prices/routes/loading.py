"""The regulator loads quarters, each month's indices, and the bar map."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel, Field

from ventanilla.errors import Problem
from ventanilla.osinergmin.months import Month
from ventanilla.png import calls, table_files
from ventanilla.png.calls import AdjustmentJson, QuarterJson
from ventanilla.png.tariffs import BarMapJson
from ventanilla_platform.http.api import Day, Reason, Services
from ventanilla_platform.http.uploads import FILE_BODY, BoundedRoute, whole_body
from ventanilla_prices import queries
from ventanilla_prices.routes.prices import AtPricing
from ventanilla_registry.access import Regulator
from ventanilla_registry.accounts import Registrar

router = APIRouter(prefix="/png", tags=["prices"], route_class=BoundedRoute)

TOO_LARGE = Problem(
    "tariff-file-too-large",
    es="El archivo supera el límite de {limit} bytes y no se cargó. Compruebe que es el correcto.",
    en="The file is over the limit of {limit} bytes and was not loaded. Check it is the right one.",
    status=413,
)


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
    caller: Regulator, request: Request, runtime: Services, reason: Reason | None = None
) -> QuarterJson:
    """The body is the quarter's TOML file. Loading a resolution again corrects it."""
    data = await whole_body(request, table_files.LIMIT_BYTES, TOO_LARGE)
    file = await runtime.pool.run(queries.read_quarter_file, data, caller=caller.name)
    async with Registrar.acting(runtime.database, caller.name, reason) as registrar:
        return await queries.load_quarter(registrar, file)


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
