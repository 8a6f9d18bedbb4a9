"""An offer: writing and checking it, its answer, its versions, and taking it back."""

import asyncio
from dataclasses import replace
from typing import Annotated

from fastapi import Depends, Query, Request, Response
from fastapi.responses import JSONResponse

from ventanilla.answers import AnswerJson
from ventanilla.siget import write
from ventanilla.siget.catalogue.market import DROPPED_EQUIPMENT
from ventanilla.siget.document import split
from ventanilla.siget.offer import Direction, Key
from ventanilla_intake import routes as intake_api
from ventanilla_intake.public import next_open_day
from ventanilla_intake.routes import AtIntake, Sender
from ventanilla_ledger import queries
from ventanilla_ledger.days import market_day
from ventanilla_ledger.routes import submissions as submissions_api
from ventanilla_ledger.routes.submissions import Reader
from ventanilla_ledger.storage import whole_offer
from ventanilla_platform.http.api import Code, Day, Services, as_uuid
from ventanilla_platform.http.uploads import whole_body
from ventanilla_registry.access import SignedIn
from ventanilla_registry.public import Caller
from ventanilla_web.console.comparing import side_by_side
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import TOO_LARGE, go_to, new_router, receipt_file

router = new_router()

Stored = Annotated[AnswerJson, Depends(submissions_api.submission)]
Version = Annotated[int | None, Query(ge=1)]


@router.get("/offers/new")
async def editor(
    request: Request,
    caller: Sender,
    runtime: Services,
    intake: AtIntake,
    day: Day | None = None,
    edit: str | None = None,
    copy: str | None = None,
) -> Response:
    """Empty, or with a submission to `edit` as it came, or to `copy` to the day."""
    text = await _stored_text(intake, caller, edit) if edit else ""
    async with runtime.database.connection() as connection:
        day = day or await next_open_day(connection)
        earlier = await queries.latest_before(connection, caller.name, day)
        copied = await queries.offer(connection, caller, as_uuid(copy)) if copy else None
    if copied:
        stored = copied["offer"]
        data = await asyncio.to_thread(lambda: write(replace(whole_offer(stored), day=day)))
        text = data.decode().rstrip()
    return await page(request, "offers/editor", text=text, day=day, earlier=earlier)


@router.post("/offers/text")
async def as_text(request: Request, _: Sender, intake: AtIntake) -> Response:
    """A file as the editor shows it, however it was saved."""
    limit = (await intake.current_profile()).profile.limits.offer_bytes
    return JSONResponse(await _text(intake, await whole_body(request, limit, TOO_LARGE)))


@router.post("/offers")
async def check_or_send(
    request: Request, answer: Annotated[AnswerJson, Depends(intake_api.file_offer)]
) -> Response:
    if receipt := answer["receipt"]:
        return go_to(request, f"/submissions/{receipt['submission_id']}")
    return await page(request, "offers/checked", verdict=answer["verdict"], drop=DROPPED_EQUIPMENT)


@router.get("/submissions/{id}")
async def submission(
    request: Request, caller: Reader, id: str, answer: Stored, intake: AtIntake
) -> Response:
    text = await _stored_text(intake, caller, id)
    return await page(request, "offers/submission", **answer, text=text)


@router.get("/submissions/{id}/receipt.json")
async def receipt(answer: Stored) -> Response:
    return receipt_file(answer["receipt"])


@router.get("/days/{day}/offers/{operator:path}/{direction}")
async def versions(
    request: Request,
    caller: SignedIn,
    day: Day,
    operator: Code,
    direction: Direction,
    runtime: Services,
    old: Version = None,
    new: Version = None,
) -> Response:
    key, pair = Key(day, operator, direction), None
    async with runtime.database.connection() as connection:
        found = await market_day(connection, day)
        history = await queries.history(connection, viewer := found.viewer(caller), key)
        if sum(revision["version"] is not None for revision in history) > 1:
            pair = await queries.versions_to_compare(connection, viewer, key, old, new)
    stored = [row["offer"] for row in pair or ()]
    lines = stored and await asyncio.to_thread(lambda: side_by_side(*map(whole_offer, stored)))
    facts = {"key": key, "state": found.state, "history": history, "pair": pair, "lines": lines}
    return await page(request, "offers/versions", **facts)


@router.post("/days/{day}/offers/{operator:path}/{direction}")
async def withdraw(
    request: Request, answer: Annotated[AnswerJson, Depends(intake_api.withdraw_offer)]
) -> Response:
    return await check_or_send(request, answer)


async def _stored_text(intake: AtIntake, caller: Caller, submission_id: str) -> str:
    async with intake.runtime.database.connection() as connection:
        content = await queries.file(connection, caller, as_uuid(submission_id))
    return await _text(intake, content)


async def _text(intake: AtIntake, content: bytes) -> str:
    profile = (await intake.current_profile()).profile
    return "\n".join((await asyncio.to_thread(split, content, profile)).lines)
