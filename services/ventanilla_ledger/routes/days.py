"""A day as a whole: who has filed, contracts, the merit order, the seal and downloads."""

from datetime import timedelta
from typing import Annotated, get_args

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from ventanilla.answers import DayJson
from ventanilla.errors import Problem
from ventanilla.reading.separated import listed
from ventanilla.siget.matching import MatchJson
from ventanilla.siget.merit_order import MeritOrderJson
from ventanilla_ledger import days, evidence, exports, queries, rendering
from ventanilla_ledger.contracts import START, Place
from ventanilla_ledger.seal import Seal
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Code, Day, InLanguage, Instant, Services
from ventanilla_platform.http.paging import Page, Paging, cursor_at, paged, place_in
from ventanilla_platform.work.pool import TOO_COSTLY
from ventanilla_registry.access import InTheMarket, SignedIn
from ventanilla_registry.accounts import code_of

BAD_SPAN = Problem(
    "bad-export-span",
    es="«until» debe ser ese día o uno posterior, y dar {limit} días como máximo.",
    en="'until' must be that day or a later one, and make at most {limit} days.",
)
_LONGEST_SPAN, _SPAN_BYTES = 366, 128 * 2**20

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
    as_of: Annotated[Instant | None, Query(description="As they stood at that instant.")] = None,
) -> Page[MatchJson]:
    """Each contract and hour that a side declares, beside the other side's figure."""
    wanted = (paging.after(_from_cursor) or START, operator, paging.limit + 1)
    async with runtime.pool.turn(caller.name) as turn:
        contracts = await days.contracts(runtime, caller, day, as_of)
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


@router.get("/export", **api.gives(*(api.MEDIA_TYPES[name] for name in get_args(exports.Format))))
async def export(
    caller: SignedIn,
    day: Day,
    runtime: Services,
    format: exports.Format = "xlsx",
    table: Annotated[exports.Table, Query(description="Only a workbook has all.")] = "offers",
    until: Annotated[Day | None, Query(description="The last day of a span.")] = None,
    excel: api.ForExcel = False,
) -> Response:
    """The offers in force and the scheduled contracts of a day, or of a span of days."""
    if not 0 <= (more := ((until or day) - day).days) <= _LONGEST_SPAN:
        raise BAD_SPAN(limit=_LONGEST_SPAN + 1)
    async with runtime.pool.turn(caller.name) as turn:
        found, size = [], 0
        for one in (day + timedelta(days=n) for n in range(more + 1)):
            async with runtime.database.connection() as connection:
                viewer = (await days.market_day(connection, one)).viewer(caller)
                rows = await queries.in_force(connection, viewer, one)
            stored = await queries.stored_offers(runtime.database, rows)
            if more and (size := size + sum(map(len, stored))) > _SPAN_BYTES:
                raise TOO_COSTLY(limit=f"{_SPAN_BYTES // 2**20} MiB")
            found.append(exports.Exported(one, stored, await days.contracts(runtime, caller, one)))
        content = await turn.run(exports.as_file, found, format, table, excel)
    name = f"{day}_{until}" if more else str(day)
    name += "" if format == "xlsx" else f"-{table}"
    return api.download(f"{name}.{format}", content)


@router.get("/evidence", **api.gives("application/zip"))
async def evidence_bundle(
    caller: InTheMarket,
    day: Day,
    runtime: Services,
    language: InLanguage,
    pair: Annotated[
        str | None, Query(max_length=40, description="Two codes, such as G01,D01.")
    ] = None,
) -> Response:
    """What the caller may see of a day, or of a pair on it, in a zip that is checked offline."""
    codes = sorted(set(map(code_of, listed(pair)))) if pair else None
    await evidence.require_registered(runtime, codes or [])
    headers = api.attachment(f"{day}-evidence.zip")
    bundle = evidence.Bundle(runtime, caller, day, codes, language)
    return StreamingResponse(bundle.zipped(), headers=headers, media_type="application/zip")


def _to_cursor(match: MatchJson) -> str:
    return cursor_at(match["seller"], match["buyer"], match["hour"])


def _from_cursor(cursor: str) -> Place:
    seller, buyer, hour = place_in(cursor).split()
    return seller, buyer, int(hour)
