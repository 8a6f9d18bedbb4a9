"""A day as a whole: who has filed, contracts, the merit order, the seal and downloads."""

import asyncio
from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from ventanilla.answers import DayJson
from ventanilla.siget.matching import MatchJson
from ventanilla.siget.merit_order import MeritOrderJson, merit_order
from ventanilla_ledger import days, exports, queries
from ventanilla_ledger.contracts import START, Place
from ventanilla_ledger.seal import Seal
from ventanilla_ledger.storage import hour_of
from ventanilla_platform.computing import compute
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Code, Day, InLanguage, Page, Paging, Services, paged
from ventanilla_registry.access import SignedIn

router = APIRouter(prefix="/days/{day}", tags=["days"])

_WRITING_WEIGHS = 8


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
    async with runtime.database.connection() as connection:
        viewer = (await days.market_day(connection, day)).viewer(caller)
        contracts = await queries.declared(connection, viewer, day)
    wanted = (paging.after(_from_cursor) or START, operator, paging.limit + 1)
    matches = await compute(runtime.pool, contracts.weight, contracts.page, *wanted)
    return paging.page([match.to_json() for match in matches], _to_cursor)


@router.get("/merit-order")
async def hourly_merit_order(
    caller: SignedIn, day: Day, hour: Annotated[int, Query(ge=0, le=23)], runtime: Services
) -> MeritOrderJson:
    """Supply and demand in order of price. The crossing ignores the network: it is indicative."""
    async with runtime.database.connection() as connection:
        (await days.market_day(connection, day)).require_full_view(caller)
        rows = await queries.in_force(connection, None, day)
    return await asyncio.to_thread(
        lambda: merit_order([hour_of(row["offer"], hour) for row in rows], hour)
    )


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
) -> Response:
    """The offers in force and the scheduled contracts, as a workbook or as one table in CSV."""
    async with runtime.database.connection() as connection:
        viewer = (await days.market_day(connection, day)).viewer(caller)
        rows = await queries.in_force(connection, viewer, day)
        contracts = await queries.declared(connection, viewer, day)
    stored = [row["offer"] for row in rows]
    weight = contracts.weight + sum(map(len, stored))
    if format == "csv":
        name, job = f"{day}-{table}.csv", partial(exports.day_as_csv, stored, contracts, table)
    else:
        name, job = f"{day}.xlsx", partial(exports.day_as_workbook, stored, contracts)
    content = await compute(runtime.pool, _WRITING_WEIGHS * weight, job)
    return api.download(name, content, api.MEDIA_TYPES[format])


def _to_cursor(match: MatchJson) -> str:
    return f"{match['seller']} {match['buyer']} {match['hour']}".encode().hex()


def _from_cursor(cursor: str) -> Place:
    seller, buyer, hour = bytes.fromhex(cursor).decode().split()
    return seller, buyer, int(hour)
