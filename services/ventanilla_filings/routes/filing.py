"""Hands in a table or a document."""

from collections.abc import AsyncIterator
from dataclasses import replace
from uuid import UUID

from fastapi import APIRouter, Request, Response

from ventanilla.errors import Problem
from ventanilla.language import Language
from ventanilla.osinergmin.answers import FilingAnswerJson
from ventanilla_filings import judging, queries
from ventanilla_filings.receiving import BYTES_IN_MEMORY, Receiver
from ventanilla_filings.routes.parameters import STATED, Filer, Stated, Wait
from ventanilla_filings.statement import NIL_NEEDS, Statement
from ventanilla_platform import api
from ventanilla_platform.api import (
    DryRun,
    IdempotencyKey,
    InLanguage,
    Services,
)
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.throttle import Throttle
from ventanilla_platform.uploads import FILE_BODY, Patience, body_of, metered

router = APIRouter(tags=["filings"])

TOO_LARGE = Problem(
    "filing-too-large",
    es="El archivo supera el límite de {limit} bytes para este formulario y no se guardó. "
    "Compruebe que es el archivo correcto.",
    en="The file is over the limit of {limit} bytes for this form and was not stored. "
    "Check that it is the right file.",
    status=413,
)


@router.post(
    "/filings",
    openapi_extra=FILE_BODY,
    responses={
        200: {"description": "Accepted"},
        202: {"model": FilingAnswerJson, "description": "Stored, with no verdict yet"},
        422: {"model": FilingAnswerJson, "description": "Rejected"},
    },
)
async def file_form(
    caller: Filer,
    request: Request,
    response: Response,
    runtime: Services,
    language: InLanguage,
    statement: Stated,
    dry_run: DryRun = False,
    wait: Wait = None,
    idempotency_key: IdempotencyKey = None,
) -> FilingAnswerJson:
    """File a table or a document. The body is the file."""
    api.require_known_parameters(request, *STATED, "dry_run", "wait", "lang")
    throttle: Throttle = request.app.state.counter.throttle
    receiver: Receiver = request.app.state.receiver
    with throttle.connection(caller.name), throttle.buffer(caller.name) as hold:
        throttle.count_file(caller.name, is_dry_run=dry_run)
        pieces = pieces_of(request, runtime, statement)
        pieces = metered(pieces, lambda size: hold(min(size, BYTES_IN_MEMORY)))
        if dry_run:
            answer = await _rehearse(runtime, caller.company or "", statement, pieces, language)
        else:
            receipt = await receiver.receive(caller, statement, pieces, idempotency_key)
            answer = {"receipt": receipt, "verdict": None, "constancia": None}
            filing_id = UUID(receipt["submission_id"])
            if row := await queries.await_verdict(runtime, caller, filing_id, wait):
                answer = queries.answer_json(row, language)
    response.status_code = api.status_of(answer["verdict"])
    return answer


def pieces_of(request: Request, runtime: Runtime, statement: Statement) -> AsyncIterator[bytes]:
    settings = runtime.settings
    patience = Patience(settings, settings.table_upload_timeout_s)
    if statement.action == "nil":
        return body_of(request, patience, 0, NIL_NEEDS)
    limit = settings.document_bytes if statement.refers_to else settings.table_bytes
    return body_of(request, patience, limit, TOO_LARGE)


async def _rehearse(
    runtime: Runtime,
    company: str,
    statement: Statement,
    pieces: AsyncIterator[bytes],
    language: Language,
) -> FilingAnswerJson:
    with runtime.scratch() as folder:
        await judging.save(pieces, folder)
        decision = await judging.rehearse(runtime, company, statement, folder)
    verdict = replace(decision, version=None).to_json(language, statement.name)
    return {"receipt": None, "verdict": verdict, "constancia": None}
