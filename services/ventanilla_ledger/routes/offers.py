"""A day's offers: those in force, each one's versions, and what changed between two."""

import asyncio
from operator import itemgetter
from typing import Annotated

from fastapi import APIRouter, Query
from typing_extensions import TypedDict

from ventanilla.siget.changes import ChangeJson, changes
from ventanilla.siget.offer import Direction, Key
from ventanilla_ledger import queries
from ventanilla_ledger.days import market_day
from ventanilla_ledger.queries import RevisionJson, StoredOfferJson
from ventanilla_ledger.storage import whole_offer
from ventanilla_platform import api
from ventanilla_platform.api import Code, Day, Instant, Page, Paged, Services, SignedIn

router = APIRouter(prefix="/days/{day}/offers", tags=["offers"])


class ComparisonJson(TypedDict):
    old: RevisionJson
    new: RevisionJson
    changes: list[ChangeJson]


@router.get("")
async def offers_in_force(
    caller: SignedIn,
    day: Day,
    runtime: Services,
    paging: Paged,
    operator: Code | None = None,
    as_of: Annotated[Instant | None, Query(description="Count only what came by then.")] = None,
) -> Page[StoredOfferJson]:
    """Until the day is published, a participant sees only its own."""
    async with runtime.database.connection() as connection:
        rows = await queries.in_force(
            connection,
            (await market_day(connection, day)).viewer(caller),
            day,
            as_of=as_of,
            operator=operator,
            after=paging.after(_from_cursor) or "",
            limit=paging.limit + 1,
        )
    offers = await asyncio.to_thread(lambda: [queries.offer_json(row) for row in rows])
    return paging.page(offers, lambda o: f"{o['operator']} {o['direction']}".encode().hex())


@router.get("/{operator:path}/{direction}/versions")
async def versions(
    caller: SignedIn,
    day: Day,
    operator: Code,
    direction: Direction,
    runtime: Services,
    paging: Paged,
) -> Page[RevisionJson]:
    """Every accepted file and withdrawal of one offer, oldest first."""
    key, after = Key(day, operator, direction), paging.after(api.row_number) or 0
    async with runtime.database.connection() as connection:
        viewer = (await market_day(connection, day)).viewer(caller)
        found = await queries.history(connection, viewer, key, after, paging.limit + 1)
    return paging.page(found, itemgetter("revision"))


@router.get("/{operator:path}/{direction}/changes")
async def changes_between_versions(
    caller: SignedIn,
    day: Day,
    operator: Code,
    direction: Direction,
    runtime: Services,
    old: Annotated[int | None, Query(ge=1, description="By default, the one before `new`.")] = None,
    new: Annotated[int | None, Query(ge=1, description="By default, the last version.")] = None,
) -> ComparisonJson:
    """What changed from one version to another, hour by hour."""
    async with runtime.database.connection() as connection:
        viewer = (await market_day(connection, day)).viewer(caller)
        key = Key(day, operator, direction)
        before, after = await queries.versions_to_compare(connection, viewer, key, old, new)
    return {
        "old": queries.revision_json(before),
        "new": queries.revision_json(after),
        "changes": await asyncio.to_thread(
            lambda: list(changes(whole_offer(before["offer"]), whole_offer(after["offer"])))
        ),
    }


def _from_cursor(cursor: str) -> str:
    return api.one_line(bytes.fromhex(cursor).decode())
