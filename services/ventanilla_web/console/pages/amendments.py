"""Amendments to a closed day: filing one, what it would change, and the operator's decision."""

from datetime import date
from functools import partial
from typing import Annotated, Literal

from fastapi import Depends, Request, Response

from ventanilla.answers import AmendmentJson, AnswerJson
from ventanilla.errors import Problem
from ventanilla.receipts import canonical
from ventanilla_intake import routes as intake_api
from ventanilla_ledger import amendments, queries
from ventanilla_ledger.days import market_day
from ventanilla_ledger.routes import amendments as amendments_api
from ventanilla_platform.db.database import Connection
from ventanilla_platform.http.api import Day, Services, as_uuid, download
from ventanilla_platform.http.paging import Page, Paging, paged
from ventanilla_registry.access import InTheMarket, Operator
from ventanilla_registry.public import Caller
from ventanilla_web.console import editing, tasks
from ventanilla_web.console.live import state_of
from ventanilla_web.console.pages.days import AMENDMENTS_LOOKED_AT, Overview
from ventanilla_web.console.pages.offers import Author
from ventanilla_web.console.pages.operating import Reasoned
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import go_to, large_page, new_router

router = new_router()

NOT_APPROVED = Problem(
    "amendment-not-signed",
    es="Esa enmienda no está aprobada, y solo las aprobadas se firman.",
    en="That amendment is not approved, and only those that are get signed.",
    status=404,
)


@router.get("/days/{day}/amendments")
async def of_a_day(
    request: Request,
    _: InTheMarket,
    overview: Overview,
    found: Annotated[Page[AmendmentJson], Depends(amendments_api.list_amendments)],
    seen: str | None = None,
) -> Response:
    facts = {"day": overview, "amendments": found}
    if seen == (state := state_of(facts)):
        return Response(status_code=204)
    return await page(request, "amendments/list", **facts, state=state)


@router.get("/days/{day}/amendments/new")
async def editor(
    request: Request, caller: Author, day: Day, runtime: Services, edit: str | None = None
) -> Response:
    """An amendment's editor. It starts from the participant's offer, if there is just one."""
    async with runtime.database.connection() as connection:
        gate = await editing.gate_of(connection, day)
        starts = {} if edit else await _scheduled_files(connection, caller, day)
    if len(starts) == 1:
        _, edit = starts.popitem()
    start = editing.as_it_came(runtime, caller, edit) if edit else None
    facts = {"day": day, "gate": gate, "starts": starts}
    return await editing.editor(request, runtime, "amendments/new", start, **facts)


@router.post("/days/{day}/amendments")
async def check_or_file(
    request: Request, answer: Annotated[AnswerJson, Depends(intake_api.file_amendment)]
) -> Response:
    return await editing.answered(request, answer, "amend")


@router.get("/amendments/{id}")
async def amendment(
    request: Request,
    caller: InTheMarket,
    id: str,
    runtime: Services,
    paging: Annotated[Paging, paged(480)],
) -> Response:
    async with runtime.database.connection() as connection:
        row = await amendments.one(connection, caller, as_uuid(id))
        is_sealed = (await market_day(connection, row["day"])).is_sealed
    changes = []
    if row["status"] in ("awaiting", "approved"):
        wanted = paging.start, paging.limit + 1
        changes = await amendments.changes(runtime, caller, row["id"], *wanted)
    shown = partial(tasks.changes_in_runs, paging.from_start(changes))
    facts = {"amendment": amendments.as_json(row), "is_sealed": is_sealed}
    return await large_page(request, "amendments/amendment", changes_of=shown, **facts)


@router.get("/amendments/{id}/signed.json")
async def signed(caller: InTheMarket, id: str, runtime: Services) -> Response:
    async with runtime.database.connection() as connection:
        found = amendments.as_json(await amendments.one(connection, caller, as_uuid(id)))
    if not (document := found["document"]):
        raise NOT_APPROVED()
    name = f"{found['day']}-amendment-{document['number']}.json"
    return download(name, canonical(document))


@router.post("/amendments/{id}/{decision}")
async def decide(
    request: Request,
    caller: Operator,
    id: str,
    decision: Literal["approve", "refuse"],
    act: Reasoned,
    runtime: Services,
) -> Response:
    handler = amendments.approve if decision == "approve" else amendments.refuse
    found = await handler(runtime, caller, as_uuid(id), act.reason)
    return go_to(request, f"/days/{found['day']}/amendments", done=decision)


async def _scheduled_files(connection: Connection, caller: Caller, day: date) -> dict[str, str]:
    """By direction, the caller's last approved amendment, or else its sealed offer."""
    sealed = await queries.in_force(connection, caller.name, day, operator=caller.name)
    return {row["direction"]: str(row["submission_id"]) for row in sealed} | {
        one["direction"]: one["submission_id"]
        for one in await amendments.listed(connection, caller, day, None, AMENDMENTS_LOOKED_AT)
        if (one["operator"], one["status"]) == (caller.name, "approved")
    }
