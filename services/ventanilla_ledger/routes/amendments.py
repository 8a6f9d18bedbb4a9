"""Amendments: a day's, what one changes, and the operator's decision. The intake takes them in."""

from operator import itemgetter
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter

from ventanilla.answers import AmendmentJson
from ventanilla.siget.schedule_json import ItemChangeJson
from ventanilla_ledger import amendments
from ventanilla_platform.http.api import ActJson, Day, Services, as_uuid
from ventanilla_platform.http.paging import Page, Paged, Paging, paged
from ventanilla_platform.http.uploads import BoundedRoute
from ventanilla_registry.access import InTheMarket, Operator, SignedIn

router = APIRouter(tags=["amendments"], route_class=BoundedRoute)


@router.get("/days/{day}/amendments")
async def list_amendments(
    caller: SignedIn, day: Day, runtime: Services, paging: Paged
) -> Page[AmendmentJson]:
    """In order of receipt. A participant sees its own, and dispatch those that are approved."""
    async with runtime.database.connection() as connection:
        after, limit = paging.after(UUID), paging.limit + 1
        found = await amendments.listed(connection, caller, day, after, limit)
    return paging.page(found, itemgetter("submission_id"))


@router.get("/amendments/{id}/changes")
async def amendment_changes(
    caller: InTheMarket, id: str, runtime: Services, paging: Annotated[Paging, paged(1000)]
) -> Page[ItemChangeJson]:
    """Each item of the schedule that it changes, or would. A participant gets only its own."""
    found = await amendments.changes(runtime, caller, as_uuid(id), paging.start, paging.limit + 1)
    return paging.from_start(found)


@router.post("/amendments/{id}/approve")
async def approve(caller: Operator, id: str, act: ActJson, runtime: Services) -> AmendmentJson:
    """Sign it, chain it to the seal, and change the schedule. It cannot be undone."""
    return await amendments.approve(runtime, caller, as_uuid(id), act.reason)


@router.post("/amendments/{id}/refuse")
async def refuse(caller: Operator, id: str, act: ActJson, runtime: Services) -> AmendmentJson:
    """Leave the schedule as it is, and tell the sender why."""
    return await amendments.refuse(runtime, caller, as_uuid(id), act.reason)
