"""A day as a whole: who has filed, contracts, the merit order, the seal and downloads."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from ventanilla.answers import DayJson
from ventanilla.siget.matching import MatchJson
from ventanilla.siget.merit_order import MeritOrderJson
from ventanilla_ledger import days, exports, queries, rendering
from ventanilla_ledger.contracts import START, Place
from ventanilla_ledger.seal import Seal
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Code, Day, InLanguage, Page, Paging, Services, paged
from ventanilla_registry.access import SignedIn

router = APIRouter(prefix="/days/{day}", tags=["days"])


@router.get("")
async def overview(caller: SignedIn, day: Day, runtime: Services, language: InLanguage) -> DayJson:
    """The day's state and gate, and who has filed. Until publication a participant sees itself."""
    async with runtime.database.connection() as connection:
        return await days.overview(connection, caller, day, language)


@router.get("/bilaterals")
async def bilaterals(
    caller: SignedIn,
    day: Day,
    runtime: Services,
    paging: Annotated[Paging, paged(default=1000)],
    operator: Annotated[Code | None, Query(description="As seller or as buyer.")] = None,
) -> Page[MatchJson]:
    """Each contract and hour that a side declares, beside the other side's figure."""
    wanted = (paging.after(_from_cursor) or START, operator, paging.limit + 1)
    async with runtime.pool.turn(caller.name) as turn:
        contracts = await days.contracts(runtime, caller, day)
        return paging.page(await turn.run(contracts.page, *wanted), _to_cursor)


@router.get("/merit-order", response_model=MeritOrderJson)
async def hourly_merit_order(
    caller: SignedIn, day: Day, hour: Annotated[int, Query(ge=0, le=23)], runtime: Services
) -> Response:
    """Supply and demand in order of price, after any cap. The crossing ignores the network."""
    async with runtime.pool.turn(caller.name) as turn:
        offers = await days.every_offer(runtime, caller, day)
        text = await turn.run(rendering.merit_order_text, offers, hour)
    return Response(text, media_type="application/json")


@router.get("/seal")
async def seal(caller: SignedIn, day: Day, runtime: Services) -> Seal:
    """The signed list of what was in force at closure. `ventanilla verify` checks it offline."""
    async with runtime.database.connection() as connection:
        return await days.seal(connection, caller, day)


@router.get("/export", **api.gives(api.MEDIA_TYPES["csv"], api.MEDIA_TYPES["xlsx"]))
async def export(
    caller: SignedIn,
    day: Day,
    runtime: Services,
    format: Literal["csv", "xlsx"] = "xlsx",
    table: Annotated[exports.Table, Query(description="For CSV, which holds one.")] = "offers",
    excel: api.ForExcel = False,
) -> Response:
    """The offers in force and the scheduled contracts, as a workbook or as one table in CSV."""
    async with runtime.database.connection() as connection:
        viewer = (await days.market_day(connection, day)).viewer(caller)
        rows = await queries.in_force(connection, viewer, day)
    async with runtime.pool.turn(caller.name) as turn:
        stored = await queries.stored_offers(runtime.database, rows)
        contracts = await days.contracts(runtime, caller, day)
        if format == "csv":
            name, content = (
                f"{day}-{table}.csv",
                await turn.run(exports.day_as_csv, stored, contracts, table, excel),
            )
        else:
            name, content = (
                f"{day}.xlsx",
                await turn.run(exports.day_as_workbook, stored, contracts),
            )
    return api.download(name, content, api.MEDIA_TYPES[format])


def _to_cursor(match: MatchJson) -> str:
    return f"{match['seller']} {match['buyer']} {match['hour']}".encode().hex()


def _from_cursor(cursor: str) -> Place:
    seller, buyer, hour = bytes.fromhex(cursor).decode().split()
    return seller, buyer, int(hour)
