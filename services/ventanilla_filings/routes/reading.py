"""Filings as they were decided: answers, files and constancias."""

import json
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from ventanilla.answers import VerdictOrPending
from ventanilla.osinergmin.answers import Constancia, FilingAnswerJson
from ventanilla_filings import queries, tasks
from ventanilla_filings.routes.parameters import Accepted, FormId, Stored, Wait
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Code, InLanguage, Months, Services
from ventanilla_platform.http.paging import Page, Paged
from ventanilla_registry.access import FilerOrRegulator

router = APIRouter(tags=["filings"])


@router.get("/filings")
async def list_filings(
    caller: FilerOrRegulator,
    runtime: Services,
    paging: Paged,
    language: InLanguage,
    form: FormId,
    span: Months,
    company: Code | None = None,
    verdict: VerdictOrPending | None = None,
    in_force: Annotated[bool, Query(description="Only each one's latest version.")] = False,
    newest_first: bool = False,
) -> Page[FilingAnswerJson]:
    """In order of receipt. A filer sees its own company's."""
    wanted = queries.Wanted(
        company, form, **span.ends, verdict=verdict, in_force=in_force, newest_first=newest_first
    )
    async with runtime.database.connection() as connection:
        after = paging.after(UUID)
        rows = await queries.filings(connection, caller, wanted, after, paging.limit + 1)
    answers = await queries.answers(runtime, caller, rows, language)
    return paging.cut_to(rows).page(
        answers, lambda a: a["receipt"] and a["receipt"]["submission_id"]
    )


@router.get("/filings/{id}")
async def filing(
    caller: FilerOrRegulator, row: Stored, runtime: Services, language: InLanguage, wait: Wait = 0
) -> FilingAnswerJson:
    """A filing's receipt and, once they exist, its verdict and its constancia."""
    if row["report"] is None and wait:
        row = await queries.await_verdict(runtime, caller, row["id"], wait) or row
    return (await queries.answers(runtime, caller, [row], language))[0]


@router.get("/filings/{id}/file", **api.gives(api.BYTES))
async def filed_bytes(row: Stored, runtime: Services) -> Response:
    """The bytes as they were received."""
    headers = api.attachment(str(row["id"]), json.loads(row["receipt"])["size"])
    return StreamingResponse(queries.chunks(runtime.database, row["id"]), 200, headers, api.BYTES)


@router.get("/filings/{id}/constancia")
async def constancia(row: Accepted) -> Constancia:
    """The signed constancia of an accepted filing, for `ventanilla verify`."""
    signed: Constancia = json.loads(row["constancia"])
    return signed


@router.get("/filings/{id}/constancia.pdf", **api.gives("application/pdf"))
async def constancia_pdf(caller: FilerOrRegulator, row: Accepted, runtime: Services) -> Response:
    """The constancia as one page in Spanish."""
    signed = await constancia(row)
    page = await runtime.pool.run(tasks.constancia_pdf, signed, caller=caller.name)
    return api.download(f"constancia-{signed['submission_id']}.pdf", page, "application/pdf")
