"""One form's rows in force, from many filings, as one file."""

from collections.abc import AsyncIterator
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import StreamingResponse

from ventanilla.excel.spreadsheets import SHEET_ROWS, TOO_MANY_ROWS
from ventanilla.language import Text
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.rows.spool import Rows, Spool, SpoolFile
from ventanilla.osinergmin.tables import require_rows
from ventanilla_filings import extracts, tasks
from ventanilla_filings.extracts import Extract
from ventanilla_filings.routes.parameters import Known
from ventanilla_filings.routes.rows import UntilSent, sent
from ventanilla_filings.selections import Selection
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Code, InLanguage, Months, Services
from ventanilla_registry.access import FilerOrRegulator

router = APIRouter(tags=["filings"])

_OWN = ("company", "period", "from", "until", "format", "excel", "lang")
_MOST_VALUES = 200
_TOO_MANY_VALUES = Text("indique hasta {most} valores.", "give up to {most} values.")
_NO_PERIODS = Text(
    "un registro no tiene periodos. Quítelo.", "a register has no periods. Leave it out."
)


@router.get(
    "/forms/{form}/rows",
    openapi_extra=api.FILTERED_BY_FIELDS,
    **api.gives(*(api.MEDIA_TYPES[name] for name in ("csv", "parquet", "xlsx"))),
)
async def rows_in_force(
    caller: FilerOrRegulator,
    form: str,
    request: Request,
    runtime: Services,
    known: Known,
    language: InLanguage,
    span: Months,
    claim: UntilSent,
    company: Annotated[list[Code] | None, Query(max_length=_MOST_VALUES)] = None,
    format: Literal["csv", "parquet", "xlsx"] = "csv",
    excel: api.ForExcel = False,
) -> Response:
    """A form's rows in force, each with its filing. Any field filters, and may be repeated."""
    wanted = known.form(form)
    require_rows(wanted)
    if wanted.kind == "register" and span:
        raise api.BAD_REQUEST(name="period", cause=_NO_PERIODS)
    found = await extracts.in_force(runtime, wanted, caller.company, company or [], span)
    extract = Extract(found.form, _filters(request, found.form), excel)
    name, job = f"{wanted.id}.{format}", (runtime, caller.name, found, extract)

    async def lines(header: bytes) -> AsyncIterator[bytes]:
        yield header
        async for piece in extracts.pieces(*job, extract.as_csv):
            yield piece

    if format == "csv":
        header = await runtime.pool.run(extract.header, caller=caller.name)
        return StreamingResponse(lines(header), 200, api.attachment(name), api.MEDIA_TYPES[format])
    async with runtime.scratch_disk.scratch() as folder:
        with (folder / "rows").open("wb") as file:
            count = 0
            async for part in extracts.pieces(*job, extract.as_part):
                if (count := count + part.rows) >= SHEET_ROWS and format == "xlsx":
                    raise TOO_MANY_ROWS(table=wanted.id)
                Spool(file).add(part)
                claim(file.tell())
        rows = Rows(extract.layout, SpoolFile(folder / "rows"))
        path = await runtime.pool.run(
            tasks.export, rows, None, format, language, excel, caller=caller.name
        )
        return sent(path, name, claim)


def _filters(request: Request, form: Form) -> list[list[Selection]]:
    api.require_known_parameters(request, *form.names)
    given = {n: request.query_params.getlist(n) for n in request.query_params if n not in _OWN}
    for name in (name for name, texts in given.items() if len(texts) > _MOST_VALUES):
        raise api.BAD_REQUEST(name=name, cause=_TOO_MANY_VALUES.filled(most=_MOST_VALUES))
    return [[Selection.read(form, {name: text}) for text in texts] for name, texts in given.items()]
