"""An offer: writing and checking it, its answer, its versions, and taking it back."""

from datetime import date
from typing import Annotated

from fastapi import Depends, Query, Request, Response
from fastapi.responses import JSONResponse

from ventanilla.answers import AnswerJson
from ventanilla.siget.offer import Direction, Key
from ventanilla_intake import lodged
from ventanilla_intake import public as intake
from ventanilla_intake import routes as intake_api
from ventanilla_intake.public import next_open_day
from ventanilla_intake.routes import AtIntake, Sender
from ventanilla_ledger import amendments, queries
from ventanilla_ledger.days import market_day
from ventanilla_ledger.routes import submissions as submissions_api
from ventanilla_platform.http.api import Code, Day, Services, as_uuid
from ventanilla_platform.http.paging import Paging, paged
from ventanilla_platform.http.uploads import whole_body
from ventanilla_registry.access import InTheMarket, SignedIn, allow
from ventanilla_registry.public import Caller
from ventanilla_web.console import editing, tasks
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import TOO_LARGE, attempted, go_to, new_router, receipt_file

router = new_router()

_REVISIONS = 30

Author = Annotated[Caller, allow("participant", "operator")]
Stored = Annotated[AnswerJson, Depends(submissions_api.submission)]
Version = Annotated[int | None, Query(ge=1)]


@router.get("/offers/new")
async def editor(
    request: Request,
    caller: Author,
    runtime: Services,
    day: Day | None = None,
    edit: str | None = None,
    copy: str | None = None,
) -> Response:
    """Empty, or with a submission to `edit` as it came, or to `copy` to the day."""
    start = editing.as_it_came(runtime, caller, edit) if edit else None
    async with runtime.database.connection() as connection:
        day = day or await next_open_day(connection)
        gate = await editing.gate_of(connection, day)
        earlier = await queries.latest_before(connection, caller.name, day)
        if copy:  # An agent may start from a published offer, though it may not see the submission.
            offered = next((row for row in earlier if row["submission_id"] == as_uuid(copy)), None)
            copied = offered or await queries.offer(connection, caller, as_uuid(copy))
            start = editing.copied_to(runtime, copied, day)
    facts = {"day": day, "gate": gate, "earlier": list(map(dict, earlier))}
    return await editing.editor(request, runtime, "offers/editor", start, **facts)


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
    runtime: Services,
    answer: Annotated[AnswerJson, Depends(intake_api.file_offer)],
    opened_for: Day | None = None,
) -> Response:
    gate = None
    if not answer["receipt"] and answer["verdict"] and (day := answer["verdict"]["day"]):
        async with runtime.database.connection() as connection:
            gate = await editing.gate_of(connection, date.fromisoformat(day))
    return await editing.answered(request, answer, "file", opened_for=opened_for, gate=gate)


@router.get("/submissions/{id}")
async def submission(
    request: Request, caller: InTheMarket, id: str, answer: Stored, runtime: Services
) -> Response:
    """A standing offer or an amendment comes with what has become of it, if the caller may know."""
    action, standing, amendment = answer["receipt"] and answer["receipt"]["action"], None, None
    async with runtime.database.connection() as connection:
        if action == "standing":
            standing, _ = await attempted(lodged.one(connection, caller, as_uuid(id)))
        elif action == "amend":
            row, _ = await attempted(amendments.one(connection, caller, as_uuid(id)))
            amendment = amendments.as_json(row) if row else None
    facts = {**answer, "standing": standing, "amendment": amendment}
    start = editing.as_it_came(runtime, caller, id)
    return await editing.editor(request, runtime, "offers/submission", start, **facts)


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
        is_own = caller.role == "operator" or caller.name == operator
        due = await intake.standing_due(connection, day, found.gate, operator) if is_own else []
    facts: dict[str, object] = {"key": key, "state": found.state, "history": history, "pair": pair}
    facts |= {"last": last, "before": before}
    facts["is_due"] = any(row["direction"] == direction for row in due)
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
