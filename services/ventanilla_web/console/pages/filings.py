"""A table or a document: filing it, its verdict, its rows and its load curves."""

from collections.abc import Awaitable, Callable
from datetime import datetime
from typing import Annotated

from fastapi import Depends, Query, Request, Response

from ventanilla.answers import VerdictOrPending
from ventanilla.discrepancies import search
from ventanilla.osinergmin.answers import FilingAnswerJson, FilingChangesJson
from ventanilla.osinergmin.catalogue.records import DROPS
from ventanilla.osinergmin.definitions import precedence
from ventanilla.osinergmin.rows.spool import Amendment
from ventanilla_filings import judging, observations, queries, tasks
from ventanilla_filings import public as filings
from ventanilla_filings.queries import FEW_FINDINGS
from ventanilla_filings.routes import changes as changes_api
from ventanilla_filings.routes import filing as filing_api
from ventanilla_filings.routes import parameters
from ventanilla_filings.routes import reading as filings_api
from ventanilla_filings.routes import rows as rows_api
from ventanilla_filings.routes.parameters import Filer, FormId, Known, Stated
from ventanilla_filings.statement import Statement
from ventanilla_platform.http.api import Code, InLanguage, Months, Period, Services
from ventanilla_platform.http.paging import UNPAGED, Paging, paged
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.work.pool import Purpose
from ventanilla_registry.access import FilerOrRegulator
from ventanilla_registry.public import Caller
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import go_to, large_page, new_router, receipt_file

router = new_router("/filings")

_WAIT_S = 2

Stored = Annotated[FilingAnswerJson, Depends(filings_api.filing)]


@router.get("")
async def list_filings(
    request: Request,
    caller: FilerOrRegulator,
    runtime: Services,
    paging: Annotated[Paging, paged(50)],
    language: InLanguage,
    known: Known,
    form: FormId,
    span: Months,
    company: Code | None = None,
    verdict: VerdictOrPending | None = None,
) -> Response:
    found = await filings_api.list_filings(
        caller, runtime, paging, language, form, span, company, verdict, newest_first=True
    )
    return await page(request, "filings/list", filings=found, forms=known.forms(), form=form)


@router.get("/new")
async def upload_form(
    request: Request, _: Filer, known: Known, form: FormId, period: Period
) -> Response:
    """The form for filing. Its address may fill in what a rejected filing stated."""
    editions = [edition.id for edition in known.every()]
    shown = {"forms": known.forms(), "editions": editions, "form": form, "period": period}
    return await page(request, "filings/new", **shown)


@router.post("")
async def check_or_file(
    request: Request,
    caller: Filer,
    runtime: Services,
    language: InLanguage,
    statement: Stated,
    known: Known,
    receiver: filing_api.AtReceiver,
    dry_run: bool = False,
    allow_drop: bool = False,
    in_batch: bool = False,
) -> Response:
    """Checks or files an upload. One that drops rows in force waits until its sender agrees."""
    answer: FilingAnswerJson = {"receipt": None, "verdict": None, "constancia": None}
    asks_first = not (dry_run or allow_drop) and await _may_replace(runtime, caller, statement)
    purpose: Purpose = "filing" if asks_first else "request"
    with filing_api.admitted(request, runtime, caller, statement, dry_run) as pieces:
        if dry_run or asks_first:
            rehearsal = judging.rehearsal(runtime, caller, statement, pieces, purpose)
            async with rehearsal as (decision, folder):
                answer["verdict"] = decision.to_json(language, statement.name)
                if asks_first and not any(f.code in DROPS for f in decision.report.findings):
                    answer["receipt"] = await receiver.receive(
                        caller, statement, judging.saved(folder)
                    )
        else:
            answer["receipt"] = await receiver.receive(caller, statement, pieces)
    if receipt := answer["receipt"]:
        answer = await filing_api.answer_to(runtime, caller, receipt, _WAIT_S, language)
        if not in_batch:
            return go_to(request, f"/filings/{receipt['submission_id']}")
    verdict = answer["verdict"]
    drops = [f for f in verdict["findings"] if f["code"] in DROPS] if verdict else []
    if in_batch:
        form = known.form(verdict["form"]) if verdict and verdict["form"] else None
        shown = {"name": statement.name, "form": form, "order": form and precedence(form)}
        return await _with_findings(answer)(request, "filings/row", **answer, **shown, drops=drops)
    return await _with_findings(answer)(request, "filings/checked", verdict=verdict, drops=drops)


async def _may_replace(runtime: Runtime, caller: Caller, statement: Statement) -> bool:
    if statement.action == "retire" or statement.refers_to or statement.changed_on:
        return False
    wanted = queries.Wanted(
        form=statement.form, first=statement.period, last=statement.period, in_force=True
    )
    async with runtime.database.connection() as connection:
        return bool(await queries.filings(connection, caller, wanted, None, 1))


@router.get("/{id}")
async def filing(
    request: Request,
    caller: FilerOrRegulator,
    answer: Stored,
    row: parameters.Stored,
    runtime: Services,
    known: Known,
    language: InLanguage,
) -> Response:
    async with runtime.database.connection() as connection:
        form = await filings.form_of(connection, row["id"])
        wanted = observations.Wanted(submission_id=row["id"])
        observed = await observations.listed(connection, caller, wanted, language, limit=20)
    if not form and row["form"] in known.form_ids():
        form = known.form(row["form"])
    return await _with_findings(answer)(
        request,
        "filings/filing",
        **answer,
        form=form,
        observed=observed,
        is_compared=row["form"] in search.COMPARED,
    )


@router.get("/{id}/wait")
async def wait(request: Request, id: str, answer: Stored) -> Response:
    """The page of a filing with no verdict asks here, until it is told to load again."""
    return go_to(request, f"/filings/{id}") if answer["verdict"] else Response(status_code=204)


@router.get("/{id}/receipt.json")
async def receipt(answer: Stored) -> Response:
    return receipt_file(answer["receipt"])


@router.get("/{id}/rows")
async def rows(
    request: Request,
    caller: FilerOrRegulator,
    table: rows_api.Table,
    answer: Stored,
    runtime: Services,
    paging: Annotated[Paging, paged(100)],
    line: Annotated[list[int] | None, Query()] = None,
    last_line: int | None = None,
    is_peak: bool | None = None,
) -> Response:
    """It opens at the first `line`, and marks them all or, for a sum, the rows up to `last_line`.

    Fields filter as in the API, which is how a sum's link leaves other series out.
    """
    if line and paging.cursor is None:
        paging = Paging(str(max(min(line) - 1, 0)), paging.limit)
    row, form = table
    found = await rows_api.rows_of(runtime, caller, table, paging, request.query_params)
    lines, later = [item["line"] for item in found["items"]], dict[int, Amendment]()
    if form.kind == "register" and row["version"] < (row["in_force_version"] or 0):
        async with runtime.pool.turn(caller.name) as turn:
            async with runtime.database.connection() as connection:
                made = await filings.amendments(connection, row["company"], form.id, also=row["id"])
            since = [one for one in made if one.version >= row["version"]]
            later = await turn.run(tasks.superseded, since, lines)
    marked, peak = {*(line or ())}, runtime.settings.peak_hours
    for item in found["items"] if line and last_line else ():
        stamp = form.grid and is_peak is not None and datetime.fromisoformat(item[form.grid.name])
        if item["line"] <= (last_line or 0) and (not stamp or peak.has(stamp) == is_peak):
            marked.add(item["line"])
    shown = {"form": form, "rows": found, "marked": marked, "later": later}
    return await large_page(request, "filings/rows", **answer, **shown)


@router.get("/{id}/changes")
async def changes(
    request: Request,
    table: rows_api.Table,
    answer: Stored,
    found: Annotated[FilingChangesJson, Depends(changes_api.filed_changes)],
) -> Response:
    return await large_page(request, "filings/changes", **answer, form=table.form, found=found)


@router.get("/{id}/curves")
async def curves(
    request: Request,
    caller: FilerOrRegulator,
    table: rows_api.Table,
    answer: Stored,
    runtime: Services,
    series: int | None = None,
) -> Response:
    """One series as a chart; by default, the one that lacks most."""
    listed = (await rows_api.filed_series(caller, table, runtime, UNPAGED))["items"]
    if listed and series is None:
        series = max(listed, key=lambda one: one["missing"])["number"]
    curve = series and await rows_api.filed_curve(caller, table, series, runtime)
    return await large_page(
        request, "filings/curves", **answer, form=table.form, listed=listed, curve=curve
    )


def _with_findings(answer: FilingAnswerJson) -> Callable[..., Awaitable[Response]]:
    """What makes an answer's page. Most have too few findings to wait for the pool."""
    is_long = answer["verdict"] and len(answer["verdict"]["findings"]) > FEW_FINDINGS
    return large_page if is_long else page
