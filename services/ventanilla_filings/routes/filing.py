"""Hands in a table or a document."""

from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Request, Response

from ventanilla.errors import Problem
from ventanilla.language import Language
from ventanilla.osinergmin.answers import FilingAnswerJson, FilingReceipt
from ventanilla_filings import judging, queries
from ventanilla_filings.receiving import BYTES_IN_MEMORY, Receiver
from ventanilla_filings.routes.parameters import Filer, Stated, Wait
from ventanilla_filings.statement import NIL_NEEDS, Statement
from ventanilla_platform.http import api
from ventanilla_platform.http.api import DryRun, IdempotencyKey, InLanguage, Services
from ventanilla_platform.http.uploads import FILE_BODY, ReadDeadline, announced_bytes, body_of
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.public import Caller

router = APIRouter(tags=["filings"])

AtReceiver = Annotated[Receiver, api.provided(Receiver)]

TOO_LARGE = Problem(
    "filing-too-large",
    es="El archivo supera el límite de {limit} bytes para este formulario y no se guardó. "
    "Compruebe que es el archivo correcto.",
    en="The file is over the limit of {limit} bytes for this form and was not stored. "
    "Check that it is the right file.",
    status=413,
)


@router.post("/filings", openapi_extra=FILE_BODY, responses=api.verdict_statuses(FilingAnswerJson))
async def file_form(
    caller: Filer,
    request: Request,
    response: Response,
    runtime: Services,
    language: InLanguage,
    statement: Stated,
    receiver: AtReceiver,
    dry_run: DryRun = False,
    wait: Wait = None,
    idempotency_key: IdempotencyKey = None,
) -> FilingAnswerJson:
    """File a table or a document. The body is the file."""
    answer: FilingAnswerJson = {"receipt": None, "verdict": None, "constancia": None}
    with admitted(request, runtime, caller, statement, dry_run) as pieces:
        if dry_run:
            async with judging.rehearsal(runtime, caller, statement, pieces) as (decision, _):
                answer["verdict"] = decision.to_json(language, statement.name)
        else:
            receipt = await receiver.receive(caller, statement, pieces, idempotency_key)
            answer = await answer_to(runtime, caller, receipt, wait, language)
    response.status_code = api.status_of(answer["verdict"])
    return answer


async def answer_to(
    runtime: Runtime, caller: Caller, receipt: FilingReceipt, wait: float | None, language: Language
) -> FilingAnswerJson:
    if row := await queries.await_verdict(runtime, caller, UUID(receipt["submission_id"]), wait):
        return (await queries.answers(runtime, caller, [row], language))[0]
    return {"receipt": receipt, "verdict": None, "constancia": None}


@contextmanager
def admitted(
    request: Request, runtime: Runtime, caller: Caller, statement: Statement, is_dry_run: bool
) -> Iterator[AsyncIterator[bytes]]:
    """Gives the body, within its form's limits and its sender's caps."""
    settings = runtime.settings
    limit, too_large = settings.table_bytes, TOO_LARGE
    if statement.action == "nil":
        limit, too_large = 0, NIL_NEEDS
    elif statement.refers_to:
        limit = settings.document_bytes
    with runtime.throttle.upload(caller.name) as hold:
        runtime.throttle.count_file(caller.name, is_dry_run)
        if (announced := announced_bytes(request)) <= limit:
            disk = runtime.scratch_disk if is_dry_run else runtime.database_disk
            disk.require_room(2 * announced)  # Now, and not half-way through.
        deadline = ReadDeadline(settings, settings.table_upload_timeout_s)
        yield body_of(request, deadline, limit, too_large, lambda n: hold(min(n, BYTES_IN_MEMORY)))
