"""A table or a document: filing it, its verdict, its rows and its load curves."""

from collections.abc import Awaitable, Callable
from typing import Annotated, Literal

from fastapi import Depends, Query, Request, Response

from ventanilla.osinergmin import forms
from ventanilla.osinergmin.answers import FilingAnswerJson
from ventanilla_filings.queries import FEW_FINDINGS
from ventanilla_filings.routes import filing as filing_api
from ventanilla_filings.routes import reading as filings_api
from ventanilla_filings.routes import rows as rows_api
from ventanilla_filings.routes.parameters import Filer, FormId
from ventanilla_filings.selections import RowJson
from ventanilla_platform.http.api import (
    UNPAGED,
    Code,
    InLanguage,
    Page,
    Paging,
    Period,
    Services,
    paged,
)
from ventanilla_registry.access import FilerOrRegulator
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import go_to, large_page, new_router, receipt_file

router = new_router("/filings")

Stored = Annotated[FilingAnswerJson, Depends(filings_api.filing)]


@router.get("")
async def list_filings(
    request: Request,
    caller: FilerOrRegulator,
    runtime: Services,
    paging: Annotated[Paging, paged(50)],
    language: InLanguage,
    form: FormId,
    period: Period,
    company: Code | None = None,
    verdict: Literal["accepted", "rejected", "pending"] | None = None,
) -> Response:
    found = await filings_api.list_filings(
        caller, runtime, paging, language, form, period, company, verdict, newest_first=True
    )
    return await page(request, "filings/list", filings=found, forms=forms.forms(), form=form)


@router.get("/new")
async def upload_form(request: Request, _: Filer, form: FormId, period: Period) -> Response:
    return await page(request, "filings/new", forms=forms.forms(), form=form, period=period)


@router.post("")
async def check_or_file(
    request: Request, answer: Annotated[FilingAnswerJson, Depends(filing_api.file_form)]
) -> Response:
    if receipt := answer["receipt"]:
        return go_to(request, f"/filings/{receipt['submission_id']}")
    return await _with_findings(answer)(request, "filings/checked", verdict=answer["verdict"])


@router.get("/{id}")
async def filing(request: Request, answer: Stored) -> Response:
    named = (answer["verdict"] or answer["receipt"] or {"form": None})["form"]
    return await _with_findings(answer)(
        request, "filings/filing", **answer, form=named and forms.form(named)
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
    row: rows_api.Table,
    answer: Stored,
    runtime: Services,
    paging: Annotated[Paging, paged(100)],
    line: Annotated[list[int] | None, Query()] = None,
) -> Response:
    """It opens at the first `line` that a figure came from, and marks them all."""
    if line and paging.cursor is None:
        paging = Paging(str(max(min(line) - 1, 0)), paging.limit)
    found: Page[RowJson] = await rows_api.rows_of(runtime, caller, row, paging, {})
    form = forms.form(row["form"])
    return await large_page(
        request, "filings/rows", **answer, form=form, rows=found, marked=line or []
    )


@router.get("/{id}/curves")
async def curves(
    request: Request,
    caller: FilerOrRegulator,
    table: rows_api.Table,
    answer: Stored,
    runtime: Services,
    series: int | None = None,
) -> Response:
    """By default, the series that lacks most."""
    listed = (await rows_api.filed_series(caller, table, runtime, UNPAGED))["items"]
    if listed and series is None:
        series = max(listed, key=lambda one: one["missing"])["number"]
    curve = series and await rows_api.filed_curve(caller, table, series, runtime)
    form = forms.form(table["form"])
    return await large_page(
        request, "filings/curves", **answer, form=form, listed=listed, curve=curve
    )


def _with_findings(answer: FilingAnswerJson) -> Callable[..., Awaitable[Response]]:
    """What makes an answer's page. Most have too few findings to wait for the pool."""
    is_long = answer["verdict"] and len(answer["verdict"]["findings"]) > FEW_FINDINGS
    return large_page if is_long else page
