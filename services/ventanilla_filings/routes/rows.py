"""What accepted filings hold: rows, series, exports and registers."""

from collections.abc import AsyncIterator, Iterator, Mapping
from datetime import date
from typing import IO, Annotated, Literal

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import StreamingResponse

from ventanilla.errors import Problem
from ventanilla.language import Text
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.rows.spool import LINE
from ventanilla.osinergmin.tables import NOT_A_TABLE
from ventanilla_filings import public as filings
from ventanilla_filings import selections, tasks
from ventanilla_filings.routes.parameters import Accepted
from ventanilla_filings.selections import RowJson, Selection
from ventanilla_filings.series import CurveJson, Gridded, SeriesJson
from ventanilla_platform.db.database import Row
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Code, Day, InLanguage, Page, Paging, Services
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.access import FilerOrRegulator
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

Rows = Annotated[Paging, api.paged(1000)]
Bound = Annotated[str | None, Query(description="A month, a day or a time, which is included.")]


async def _table(row: Accepted) -> Row:
    if forms.form(row["form"]).kind == "document":
        raise NOT_A_TABLE(form=row["form"])
    return row


Table = Annotated[Row, Depends(_table)]


async def _gridded(row: Table, runtime: Services) -> AsyncIterator[Gridded]:
    async with filings.spooled(runtime, row["id"]) as spool:
        yield Gridded(row["form"], row["period"], spool)


OnAGrid = Annotated[Gridded, Depends(_gridded, scope="function")]


@router.get("/filings/{id}/rows", openapi_extra=api.FILTERED_BY_FIELDS)
async def filed_rows(
    caller: FilerOrRegulator,
    row: Table,
    request: Request,
    runtime: Services,
    paging: Rows,
    first: Annotated[Bound, Query(alias="from")] = None,
    until: Bound = None,
) -> Page[RowJson]:
    """An accepted filing's rows, each with its `line`. Any field filters: `?supply=CL0153`."""
    form = forms.form(row["form"])
    api.require_known_parameters(request, *form.names)
    if not form.period and (first or until):
        raise api.BAD_REQUEST(name="from" if first else "until", cause=_HAS_NO_TIME)
    return await rows_of(runtime, caller, row, paging, request.query_params)


async def rows_of(
    runtime: Runtime, caller: Caller, row: Row, paging: Paging, filters: Mapping[str, str]
) -> Page[RowJson]:
    selection, after = Selection.read(forms.form(row["form"]), filters), paging.after(_line) or 0
    found: list[RowJson] = []
    async for part in filings.parts(runtime.database, row["id"], after):
        room = paging.limit + 1 - len(found)
        found += await runtime.pool.run(
            selections.rows_in, part, selection, after, room, caller=caller.name
        )
        if len(found) > paging.limit:
            break
    return paging.page(found, lambda item: item[LINE])


@router.get("/filings/{id}/series")
async def filed_series(
    caller: FilerOrRegulator, table: OnAGrid, runtime: Services, paging: Rows
) -> Page[SeriesJson]:
    """The series of a table with a time grid, and how many intervals each lacks."""
    return paging.slice_of(await runtime.pool.run(table.series, caller=caller.name))


@router.get("/filings/{id}/series/{number}")
async def filed_curve(
    caller: FilerOrRegulator, table: OnAGrid, number: int, runtime: Services
) -> CurveJson:
    """One series' values in order of time, and its gaps."""
    return await runtime.pool.run(table.curve, number, caller=caller.name)


@router.get("/filings/{id}/export", **api.gives(*api.MEDIA_TYPES.values()))
async def export_rows(
    caller: FilerOrRegulator,
    row: Table,
    runtime: Services,
    language: InLanguage,
    format: Literal["csv", "txt", "json", "xlsx", "parquet"] = "csv",
) -> Response:
    """An accepted filing's rows as one file. `txt` is the clean text that the constancia names."""
    async with filings.spooled(runtime, row["id"]) as spool:
        job = (row["form"], row["period"], spool, format, language)
        path = await runtime.pool.run(tasks.export, *job, caller=caller.name)
        headers = api.attachment(f"{row['form']}-{row['id']}.{format}", path.stat().st_size)
        # An open file outlasts its folder.
        return StreamingResponse(_read(path.open("rb")), 200, headers, api.MEDIA_TYPES[format])


@router.get("/registers/{form}", openapi_extra=api.FILTERED_BY_FIELDS)
async def register(
    caller: FilerOrRegulator,
    form: str,
    request: Request,
    runtime: Services,
    paging: Rows,
    company: Annotated[Code | None, Query(description="For the regulator.")] = None,
    on: Annotated[Day | None, Query(description="Leave out changes dated later.")] = None,
) -> Page[RowJson]:
    """What a company's filings of a register leave standing. Any field filters."""
    found, company = forms.form(form), caller.company or company
    if found.kind != "register" or company is None:
        raise WHICH_REGISTER()
    api.require_known_parameters(request, *found.names)
    selection = Selection.read(found, request.query_params)
    async with runtime.pool.turn(caller.name) as turn:
        async with runtime.database.connection() as connection:
            amendments = await filings.amendments(connection, company, found.id, on or date.max)
        rows = await turn.run(selections.register_rows, amendments, selection, paging.window)
    return paging.from_start(rows)


def _line(cursor: str) -> int:
    return min(api.row_number(cursor), 2**32 - 1)


def _read(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        yield from iter(lambda: file.read(2**20), b"")
