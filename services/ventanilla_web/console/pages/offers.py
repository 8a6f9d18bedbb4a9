"""An offer: writing and checking it, its answer, its versions, and taking it back."""

from functools import partial
from typing import Annotated

from fastapi import Depends, Query, Request, Response
from fastapi.responses import JSONResponse

from ventanilla.answers import AnswerJson
from ventanilla.siget.catalogue.market import DROPPED_EQUIPMENT
from ventanilla.siget.offer import Direction, Key
from ventanilla_intake import routes as intake_api
from ventanilla_intake.public import next_open_day
from ventanilla_intake.routes import AtIntake, Sender
from ventanilla_ledger import queries
from ventanilla_ledger.days import market_day
from ventanilla_ledger.routes import submissions as submissions_api
from ventanilla_platform.http.api import Code, Day, Paging, Services, as_uuid, paged
from ventanilla_platform.http.uploads import whole_body
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import public as registry
from ventanilla_registry.access import InTheMarket, SignedIn, allow
from ventanilla_registry.public import Caller
from ventanilla_web.console import tasks
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import TOO_LARGE, go_to, new_router, receipt_file

router = new_router()

_REVISIONS = 30

Stored = Annotated[AnswerJson, Depends(submissions_api.submission)]
Version = Annotated[int | None, Query(ge=1)]


@router.get("/offers/new")
async def editor(
    request: Request,
    caller: Annotated[Caller, allow("participant", "operator")],
    runtime: Services,
    day: Day | None = None,
    edit: str | None = None,
    copy: str | None = None,
) -> Response:
    """Empty, or with a submission to `edit` as it came, or to `copy` to the day."""
    async with runtime.database.connection() as connection:
        day = day or await next_open_day(connection)
        earlier = [dict(row) for row in await queries.latest_before(connection, caller.name, day)]
        copied = await queries.offer(connection, caller, as_uuid(copy)) if copy else None
    if not (copied or edit):
        return await page(request, "offers/editor", text_of=str, day=day, earlier=earlier)
    async with runtime.pool.turn(caller.name) as turn:
        if copied:
            [stored] = await queries.stored_offers(runtime.database, [copied])
            text = partial(tasks.text_for_day, stored, day)
        else:
            text = await _stored_text(runtime, caller, edit or "")
        return await page(request, "offers/editor", turn, text_of=text, day=day, earlier=earlier)


@router.post("/offers/text")
async def as_text(request: Request, caller: Sender, intake: AtIntake) -> Response:
    """A file as the editor shows it, however it was saved."""
    runtime, profile = intake.runtime, (await intake.current_profile()).profile
    with runtime.throttle.upload(caller.name) as hold:
        content = await whole_body(request, profile.limits.offer_bytes, TOO_LARGE, hold)
        text = await runtime.pool.run(tasks.text_of, content, profile, caller=caller.name)
    return JSONResponse(text)


@router.post("/offers")
async def check_or_send(
    request: Request,
    caller: Sender,
    runtime: Services,
    answer: Annotated[AnswerJson, Depends(intake_api.file_offer)],
) -> Response:
    if receipt := answer["receipt"]:
        return go_to(request, f"/submissions/{receipt['submission_id']}")
    async with runtime.pool.turn(caller.name) as turn:
        return await page(request, "offers/checked", turn, **answer, drop=DROPPED_EQUIPMENT)


@router.get("/submissions/{id}")
async def submission(
    request: Request, caller: InTheMarket, id: str, answer: Stored, runtime: Services
) -> Response:
    async with runtime.pool.turn(caller.name) as turn:
        text = await _stored_text(runtime, caller, id)
        return await page(request, "offers/submission", turn, **answer, text_of=text)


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
    paging: Annotated[Paging, paged(100)],
    old: Version = None,
    new: Version = None,
    before: Annotated[int | None, Query(ge=1, lt=2**31)] = None,
) -> Response:
    key, pair = Key(day, operator, direction), None
    async with runtime.database.connection() as connection:
        found = await market_day(connection, day)
        viewer = found.viewer(caller)
        history = await queries.latest_revisions(connection, viewer, key, before, _REVISIONS)
        if (last := await queries.last_version(connection, viewer, key)) > 1:
            pair = await queries.versions_to_compare(connection, viewer, key, old, new)
    facts: dict[str, object] = {"key": key, "state": found.state, "history": history, "pair": pair}
    facts |= {"last": last, "before": before}
    if pair:
        async with runtime.pool.turn(caller.name) as turn:
            was, now = await queries.stored_offers(runtime.database, pair)
            some = await turn.run(tasks.some_changes, was, now, paging.start, paging.limit + 1)
        facts["changes"] = paging.from_start(some)
    return await page(request, "offers/versions", **facts)


@router.post("/days/{day}/offers/{operator:path}/{direction}")
async def withdraw(
    request: Request, answer: Annotated[AnswerJson, Depends(intake_api.withdraw_offer)]
) -> Response:
    assert answer["receipt"], "a withdrawal has no dry run"
    return go_to(request, f"/submissions/{answer['receipt']['submission_id']}")


async def _stored_text(runtime: Runtime, caller: Caller, submission_id: str) -> partial[str]:
    async with runtime.database.connection() as connection:
        content = await queries.file(connection, caller, as_uuid(submission_id))
        return partial(tasks.text_of, content, (await registry.profiles(connection))[-1].profile)
