"""Files, withdrawals, standing offers and amendments over HTTP."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import replace
from operator import itemgetter
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Query, Request, Response

from ventanilla.answers import AnswerJson, Receipt, SpanJson, StandingOfferJson
from ventanilla.errors import VentanillaError
from ventanilla.language import Language
from ventanilla.siget.offer import Direction, Key
from ventanilla.siget.standing import read_kinds
from ventanilla_intake import lodged, problems, refusals
from ventanilla_intake.refusals import RefusalJson
from ventanilla_intake.stamping import Intake, Upload
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Code, Day, IdempotencyKey, InLanguage, Reason, Services
from ventanilla_platform.http.paging import Page, Paged, row_number
from ventanilla_platform.http.uploads import FILE_BODY, whole_body
from ventanilla_registry.access import Overseer, Token, allow, authenticate
from ventanilla_registry.public import OVERSEERS, Caller

router = APIRouter(prefix="/v1")


AtIntake = Annotated[Intake, api.provided(Intake)]


async def _identified(request: Request, intake: AtIntake, token: Token) -> Caller:
    """Authenticates on the intake's own connections, so that no reader keeps a sender waiting."""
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
    upload = Upload(caller, b"", None, idempotency_key, on_behalf_of, reason)
    return await _hand_in(intake, upload, request, response, language, dry_run)


@router.post("/standing-offers", tags=["offers"], responses=_ANSWERS, openapi_extra=FILE_BODY)
async def lodge_standing_offer(
    caller: Sender,
    request: Request,
    response: Response,
    intake: AtIntake,
    language: InLanguage,
    first: Annotated[Day, Query(alias="from")],
    until: Day,
    days: Annotated[str, Query(max_length=200, description="Such as mon,tue,holiday.")] = "",
    replaces: Annotated[UUID | None, Query(description="It ends where this one begins.")] = None,
    dry_run: api.DryRun = False,
    on_behalf_of: Annotated[Code | None, Query(description="For the operator.")] = None,
    reason: OperatorsReason = None,
    idempotency_key: IdempotencyKey = None,
) -> AnswerJson:
    """Lodge an offer to be filed for each of some days. The body is the file, of any date."""
    _require_entry_rules(caller, on_behalf_of, reason)
    if until < first:
        raise problems.BAD_SPAN(first=first, until=until)
    span: SpanJson = {
        "first_day": str(first),
        "last_day": str(until),
        "days": read_kinds(days),
        "replaces": str(replaces) if replaces else None,
    }
    upload = Upload(caller, b"", None, idempotency_key, on_behalf_of, reason, span)
    return await _hand_in(intake, upload, request, response, language, dry_run)


@router.get("/standing-offers", tags=["offers"])
async def standing_offers(
    caller: Annotated[Caller, allow("participant", *OVERSEERS)],
    runtime: Services,
    paging: Paged,
    operator: Code | None = None,
    all: Annotated[bool, Query(description="Also those that no longer apply.")] = False,
) -> Page[StandingOfferJson]:
    """In the order in which they were lodged. Of two for one day, the later applies."""
    async with runtime.database.connection() as connection:
        found = await lodged.listed(
            connection,
            caller,
            operator=operator,
            only_live=not all,
            after=paging.after(UUID),
            limit=paging.limit + 1,
        )
    return paging.page(found, itemgetter("submission_id"))


@router.delete("/standing-offers/{id}", tags=["offers"])
async def end_standing_offer(
    caller: Sender, id: str, runtime: Services, reason: OperatorsReason = None
) -> StandingOfferJson:
    """End a standing offer. Days for which it has already been filed keep their offers."""
    _require_withdrawal_rules(caller, reason)
    async with runtime.database.transaction() as connection:
        await lodged.end(connection, caller, api.as_uuid(id), reason)
        return await lodged.one(connection, caller, api.as_uuid(id))


@router.post(
    "/days/{day}/amendments", tags=["amendments"], responses=_ANSWERS, openapi_extra=FILE_BODY
)
async def file_amendment(
    caller: Sender,
    day: Day,
    request: Request,
    response: Response,
    intake: AtIntake,
    language: InLanguage,
    reason: Reason,
    dry_run: api.DryRun = False,
    on_behalf_of: Annotated[Code | None, Query(description="For the operator.")] = None,
    idempotency_key: IdempotencyKey = None,
) -> AnswerJson:
    """Ask to replace an offer of a closed day. If accepted, it awaits the operator's approval."""
    if on_behalf_of and caller.role != "operator":
        raise problems.OPERATOR_ENTRY()
    upload = Upload(caller, b"", None, idempotency_key, on_behalf_of, reason, amends=day)
    return await _hand_in(intake, upload, request, response, language, dry_run)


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
    _: Overseer, runtime: Services, paging: Paged, language: InLanguage
) -> Page[RefusalJson]:
    """Connections and files that got no receipt, newest first."""
    async with runtime.database.connection() as connection:
        before = paging.after(row_number)
        found = await refusals.newest(connection, before, paging.limit + 1, language)
    return paging.page(found, itemgetter("id"))


async def _hand_in(
    intake: Intake,
    upload: Upload,
    request: Request,
    response: Response,
    language: Language,
    is_dry_run: bool,
) -> AnswerJson:
    """Files an upload whose content is the request's body, or only checks it, and answers."""
    async with _admitted(intake, request, upload.caller) as hold:
        profile = await intake.current_profile()
        limit_bytes = profile.profile.limits.offer_bytes
        content = await whole_body(request, limit_bytes, problems.TOO_LARGE, hold)
        upload = replace(upload, content=content)
        if not is_dry_run:
            receipt = await intake.receive(upload, profile)
            return await _answer(intake, receipt, language, response)
        verdict = await intake.rehearse(upload, profile, language)
    response.status_code = api.status_of(verdict)
    return {"receipt": None, "verdict": verdict}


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
