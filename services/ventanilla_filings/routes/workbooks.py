"""Workbooks for people: a form's template, and a table's faulty rows."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from ventanilla import templates
from ventanilla.errors import Problem
from ventanilla.findings import Report
from ventanilla.siget.offer import FORM, Direction
from ventanilla_filings import code_lists, judging, queries, tasks
from ventanilla_filings import public as filings
from ventanilla_filings.routes import filing
from ventanilla_filings.routes.parameters import EditionId, Filer, Known, Stated, Stored
from ventanilla_filings.statement import Statement
from ventanilla_filings.storage import as_receipt
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Code, Day, InLanguage, Services
from ventanilla_platform.http.uploads import FILE_BODY
from ventanilla_registry.access import FilerOrRegulator, SignedIn

router = APIRouter()

NO_VERDICT_YET = Problem(
    "no-verdict-yet",
    es="Este envío aún no tiene veredicto. Reintente en unos segundos.",
    en="This filing has no verdict yet. Try again in a few seconds.",
    status=409,
    retry=True,
)

_XLSX = api.MEDIA_TYPES["xlsx"]


@router.get("/forms/{form}/template", tags=["forms"], **api.gives(_XLSX))
async def form_template(
    caller: SignedIn,
    form: str,
    runtime: Services,
    language: InLanguage,
    known: Known,
    edition: EditionId = None,
    direction: Annotated[Direction, Query(description="An offer's type.")] = "injection",
    operator: Annotated[Code | None, Query(description="For an offer's header.")] = None,
    day: Annotated[Day | None, Query(description="For an offer's header.")] = None,
) -> Response:
    """A workbook to fill in. Its drop-downs have the code lists that are in force today."""
    if form.strip().lower() == FORM:
        filled = partial(templates.template, direction=direction, operator=operator, day=day)
        book = await runtime.pool.run(filled, form, language, caller=caller.name)
        return api.download(f"{FORM}-{direction}.xlsx", book)
    table = known.form(form, edition)
    cited = {name for field in table.fields for name in field.lists}
    lists = await code_lists.in_force(runtime, sorted(cited))
    book = await runtime.pool.run(templates.template_of, table, language, lists, caller=caller.name)
    return api.download(f"{table.id}.xlsx", book)


@router.get("/filings/{id}/faults.xlsx", tags=["filings"], **api.gives(_XLSX))
async def filed_faults(
    caller: FilerOrRegulator, row: Stored, runtime: Services, language: InLanguage
) -> Response:
    """A filing's faulty rows, with their cells marked, and the count of each rule's findings."""
    if row["report"] is None:
        raise NO_VERDICT_YET()
    report, receipt = Report.from_stored(row["report"]), as_receipt(row["receipt"])
    async with runtime.database.connection() as connection:
        form = await filings.form_of(connection, row["id"])
    async with (
        runtime.pool.turn(caller.name) as turn,
        runtime.scratch_disk.scratch(receipt["size"]) as folder,
    ):
        await judging.save(queries.chunks(runtime.database, row["id"]), folder)
        file = tasks.Received(folder, Statement.of(receipt), runtime.settings.table_limits)
        book = await turn.run(tasks.faults, report, form, file, language)
    return api.download(f"faults-{row['id']}.xlsx", book)


@router.post("/filings/faults.xlsx", tags=["filings"], openapi_extra=FILE_BODY, **api.gives(_XLSX))
async def rehearsed_faults(
    caller: Filer,
    request: Request,
    runtime: Services,
    language: InLanguage,
    statement: Stated,
) -> Response:
    """The same workbook for the file in the body, from a dry run. It files nothing."""
    with filing.admitted(request, runtime, caller, statement, is_dry_run=True) as pieces:
        async with judging.rehearsal(runtime, caller, statement, pieces) as (decision, folder):
            file = tasks.Received(folder, statement, runtime.settings.table_limits)
            job = (decision.report, decision.form, file, language)
            book = await runtime.pool.run(tasks.faults, *job, caller=caller.name)
    return api.download("faults.xlsx", book)
