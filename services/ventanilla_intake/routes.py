"""Files and withdrawals over HTTP."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from operator import itemgetter
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from ventanilla.answers import AnswerJson, Receipt
from ventanilla.errors import VentanillaError
from ventanilla.language import Language
from ventanilla.siget.offer import Direction, Key
from ventanilla_intake import problems, refusals
from ventanilla_intake.refusals import RefusalJson
from ventanilla_intake.stamping import Intake, Upload
from ventanilla_platform.http import api
from ventanilla_platform.http.api import (
    Code,
    Day,
    IdempotencyKey,
    InLanguage,
    Page,
    Paged,
    Reason,
    Services,
)
from ventanilla_platform.http.uploads import FILE_BODY, whole_body
from ventanilla_registry.access import Operator, Token, allow, authenticate
from ventanilla_registry.public import Caller

router = APIRouter(prefix="/v1")


AtIntake = Annotated[Intake, api.provided(Intake)]


async def _identified(request: Request, intake: AtIntake, token: Token) -> Caller:
    """On the intake's own connections, so that no reader can keep a sender waiting."""
    return await authenticate(request, token, intake.database)


Sender = Annotated[Caller, allow("participant", "operator", identified_by=_identified)]
OperatorsReason = Annotated[Reason | None, Query(description="Why the operator acts for another.")]

_ANSWERS = api.verdict_statuses(AnswerJson)


@router.post("/offers", tags=["offers"], responses=_ANSWERS, openapi_extra=FILE_BODY)
async def file_offer(
    caller: Sender,
    request: Request,
    response: Response,
    intake: AtIntake,
    language: InLanguage,
    dry_run: api.DryRun = False,
    on_behalf_of: Annotated[Code | None, Query(description="For the operator.")] = None,
    reason: OperatorsReason = None,
    idempotency_key: IdempotencyKey = None,
) -> AnswerJson:
    """File an offer. The body is the file."""
    _require_entry_rules(caller, on_behalf_of, reason)
    async with _admitted(intake, request, caller) as hold:
        profile = await intake.current_profile()
        limit_bytes = profile.profile.limits.offer_bytes
        content = await whole_body(request, limit_bytes, problems.TOO_LARGE, hold)
        upload = Upload(caller, content, None, idempotency_key, on_behalf_of, reason)
        if not dry_run:
            receipt = await intake.receive(upload, profile)
            return await _answer(intake, receipt, language, response)
        verdict = await intake.rehearse(upload, profile, language)
    response.status_code = api.status_of(verdict)
    return {"receipt": None, "verdict": verdict}


@router.delete(
    "/days/{day}/offers/{operator:path}/{direction}", tags=["offers"], responses=_ANSWERS
)
async def withdraw_offer(
    caller: Sender,
    day: Day,
    operator: Code,
    direction: Direction,
    request: Request,
    response: Response,
    intake: AtIntake,
    language: InLanguage,
    reason: OperatorsReason = None,
    idempotency_key: IdempotencyKey = None,
) -> AnswerJson:
    """Take an offer back, before the gate. It gets a receipt and a verdict, like a file."""
    _require_withdrawal_rules(caller, reason)
    on_behalf_of = operator if reason else None
    key = Key(day, operator, direction)
    async with _admitted(intake, request, caller):
        upload = Upload(caller, b"", key, idempotency_key, on_behalf_of, reason)
        receipt = await intake.receive(upload, await intake.current_profile())
        return await _answer(intake, receipt, language, response)


@router.get("/refusals", tags=["operator"])
async def list_refusals(
    _: Operator, runtime: Services, paging: Paged, language: InLanguage
) -> Page[RefusalJson]:
    """Connections and files that got no receipt, newest first."""
    async with runtime.database.connection() as connection:
        before = paging.after(api.row_number)
        found = await refusals.newest(connection, before, paging.limit + 1, language)
    return paging.page(found, itemgetter("id"))


def _require_entry_rules(caller: Caller, on_behalf_of: str | None, reason: str | None) -> None:
    if not (caller.role == "operator") == bool(on_behalf_of) == bool(reason):
        raise problems.OPERATOR_ENTRY()


def _require_withdrawal_rules(caller: Caller, reason: str | None) -> None:
    if caller.role == "operator" and not reason:
        raise problems.REASON_NEEDED()
    if caller.role != "operator" and reason:
        raise problems.REASON_NOT_TAKEN()


@asynccontextmanager
async def _admitted(
    intake: Intake, request: Request, caller: Caller
) -> AsyncIterator[Callable[[int], None]]:
    try:
        with intake.runtime.throttle.upload(caller.name) as hold:
            yield hold
    except VentanillaError as error:
        await refusals.record(intake.runtime.database, error, api.address_of(request), caller.name)
        raise


async def _answer(
    intake: Intake, receipt: Receipt, language: Language, response: Response
) -> AnswerJson:
    wait_s = intake.runtime.settings.verdict_wait_s
    verdict = await intake.verdicts.wait_for(receipt["submission_id"], language, wait_s)
    response.status_code = api.status_of(verdict)
    return {"receipt": receipt, "verdict": verdict}
