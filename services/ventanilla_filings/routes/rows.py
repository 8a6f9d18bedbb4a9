"""What accepted filings hold: rows, series, exports and registers."""

from collections.abc import AsyncIterator, Iterator, Mapping
from datetime import date
from operator import itemgetter
from pathlib import Path
from typing import IO, Annotated, Literal, NamedTuple

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import StreamingResponse

from ventanilla.errors import Problem
from ventanilla.language import Text
from ventanilla.osinergmin.definitions import Form, joined
from ventanilla.osinergmin.editions import Editions
from ventanilla.osinergmin.rows.spool import LINE
from ventanilla.osinergmin.tables import NOT_A_TABLE
from ventanilla_filings import public as filings
from ventanilla_filings import registers, selections, tasks
from ventanilla_filings.registers import Register
from ventanilla_filings.routes.parameters import Accepted, Known
from ventanilla_filings.selections import RowJson, Selection
from ventanilla_filings.series import CurveJson, SeriesJson
from ventanilla_filings.series_index import SeriesIndex
from ventanilla_platform.db.database import Row
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Code, Day, InLanguage, Services
from ventanilla_platform.http.paging import Page, Paging, paged, row_number
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.work.disk import Claim
from ventanilla_registry.access import FilerOrRegulator, Token, authenticate
from ventanilla_registry.public import Caller

router = APIRouter(tags=["filings"])

WHICH_REGISTER = Problem(
    "which-register",
    es="Los registros son sicli-1, sicli-2 y sicli-3, y el regulador indica además «company».",
    en="The registers are sicli-1, sicli-2 and sicli-3, and the regulator also gives 'company'.",
)

_HAS_NO_TIME = Text(
    "este formulario no tiene fechas. Quítelo.", "this form has no dates. Leave it out."
)

Rows = Annotated[Paging, paged(1000)]
Bound = Annotated[str | None, Query(description="A month, a day or a time, which is included.")]


class Filed(NamedTuple):
    """An accepted table or register, and the definition that judged it."""

    row: Row
    form: Form


async def _table(row: Accepted, runtime: Services) -> Filed:
    async with runtime.database.connection() as connection:
        form = await filings.form_of(connection, row["id"])
    if form is None or form.kind == "document":
        raise NOT_A_TABLE(form=row["form"])
    return Filed(row, form)


Table = Annotated[Filed, Depends(_table)]


async def _claim(request: Request, token: Token, runtime: Services) -> AsyncIterator[Claim]:
    with runtime.scratch_disk.claim((await authenticate(request, token)).name) as claim:
        yield claim


UntilSent = Annotated[Claim, Depends(_claim, scope="request")]


@router.get("/filings/{id}/rows", openapi_extra=api.FILTERED_BY_FIELDS)
async def filed_rows(
    caller: FilerOrRegulator,
    table: Table,
    request: Request,
    runtime: Services,
    paging: Rows,
    first: Annotated[Bound, Query(alias="from")] = None,
    until: Bound = None,
) -> Page[RowJson]:
    """An accepted filing's rows, each with its `line`. Any field filters: `?supply=CL0153`."""
    api.require_known_parameters(request, *table.form.names)
    if not table.form.period and (first or until):
        raise api.BAD_REQUEST(name="from" if first else "until", cause=_HAS_NO_TIME)
    return await rows_of(runtime, caller, table, paging, request.query_params)


async def rows_of(
    runtime: Runtime, caller: Caller, table: Filed, paging: Paging, filters: Mapping[str, str]
) -> Page[RowJson]:
    (row, form), after = table, paging.after(_line) or 0
    selection, found, only = Selection.read(form, filters), list[RowJson](), None
    codes = {name: code for name, code in selection.identities.items() if name in form.series}
    async with runtime.pool.turn(caller.name) as turn:
        if form.grid and codes:
            only = await SeriesIndex(runtime, turn, *table).parts_with(codes)
        async for part in filings.parts(runtime.database, row["id"], after, only):
            room = paging.limit + 1 - len(found)
            found += await turn.run(selections.rows_in, part, selection, after, room)
            if len(found) > paging.limit:
                break
    return paging.page(found, lambda item: item[LINE])


@router.get("/filings/{id}/series")
async def filed_series(
    caller: FilerOrRegulator, table: Table, runtime: Services, paging: Rows
) -> Page[SeriesJson]:
    """The series of a table with a time grid, and how many intervals each lacks."""
    async with runtime.pool.turn(caller.name) as turn:
        index = SeriesIndex(runtime, turn, *table)
        return paging.from_start(await index.listed(paging.start, paging.limit + 1))


@router.get("/filings/{id}/series/{number}")
async def filed_curve(
    caller: FilerOrRegulator, table: Table, number: int, runtime: Services
) -> CurveJson:
    """One series' values in order of time, and its gaps."""
    async with runtime.pool.turn(caller.name) as turn:
        return await SeriesIndex(runtime, turn, *table).curve(number)


@router.get("/filings/{id}/export", **api.gives(*api.MEDIA_TYPES.values()))
async def export_rows(
    caller: FilerOrRegulator,
    table: Table,
    runtime: Services,
    language: InLanguage,
    claim: UntilSent,
    format: Literal["csv", "txt", "json", "xlsx", "parquet"] = "csv",
    excel: api.ForExcel = False,
) -> Response:
    """An accepted filing's rows as one file. `txt` is the clean text that the constancia names."""
    row = table.row
    async with runtime.pool.turn(caller.name) as turn, filings.stored(runtime, row["id"]) as rows:
        path = await turn.run(tasks.export, rows, row["period"], format, language, excel)
        return sent(path, f"{row['form']}-{row['id']}.{format}", claim)


def sent(path: Path, name: str, claim: Claim) -> Response:
    """A scratch file as a download. It is opened here, so it outlasts its folder."""
    claim(size := path.stat().st_size)
    headers = api.attachment(name, size)
    return StreamingResponse(_read(path.open("rb")), 200, headers, api.type_of(name))


@router.get("/registers/{form}", openapi_extra=api.FILTERED_BY_FIELDS)
async def register(
    caller: FilerOrRegulator,
    form: str,
    request: Request,
    runtime: Services,
    paging: Rows,
    known: Known,
    company: Annotated[Code | None, Query(description="For the regulator.")] = None,
    on: Annotated[Day | None, Query(description="Leave out changes dated later.")] = None,
) -> Page[RowJson]:
    """What a company's filings of a register leave standing. Any field filters."""
    register, found = await register_layout(runtime, known, caller.company or company, form, on)
    api.require_known_parameters(request, *found.names)
    return await register_page(runtime, caller, register, on, found, request.query_params, paging)


async def register_layout(
    runtime: Runtime, known: Editions, company: str | None, form_id: str, on: date | None
) -> tuple[Register, Form]:
    """A company's register, and a form with the fields of every edition that it was filed in."""
    if (form := known.form(form_id)).kind != "register" or company is None:
        raise WHICH_REGISTER()
    async with runtime.database.connection() as connection:
        used = await filings.amendment_forms(connection, company, form.id, on or date.max)
    return Register(company, form.id), joined([*used.values()] or [form])


async def register_page(
    runtime: Runtime,
    caller: Caller,
    register: Register,
    on: date | None,
    form: Form,
    filters: Mapping[str, str],
    paging: Paging,
) -> Page[RowJson]:
    selection = Selection.read(form, filters)
    wanted = (on or date.max, selection, paging.after(_line) or 0, paging.limit + 1)
    async with runtime.pool.turn(caller.name) as turn:
        rows = await registers.rows_after(runtime, turn, register, *wanted)
    page = paging.page(rows, itemgetter("place"))
    for row in rows:
        del row["place"]
    return page


def _line(cursor: str) -> int:
    return min(row_number(cursor), 2**32 - 1)


def _read(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        yield from iter(lambda: file.read(2**20), b"")
