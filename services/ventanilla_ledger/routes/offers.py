"""A day's offers: those in force, each one's versions, and what changed between two."""

import json
from collections.abc import AsyncIterator
from operator import itemgetter
from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse
from typing_extensions import TypedDict

from ventanilla.siget.changes import ChangeJson
from ventanilla.siget.offer import Direction, Key
from ventanilla_ledger import queries, rendering
from ventanilla_ledger.days import market_day
from ventanilla_ledger.queries import RevisionJson, StoredOfferJson
from ventanilla_platform.db.database import Row
from ventanilla_platform.http.api import Code, Day, Instant, Services
from ventanilla_platform.http.paging import Page, Paged, cursor_at, place_in, row_number
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.access import SignedIn
from ventanilla_registry.public import Caller

router = APIRouter(prefix="/days/{day}/offers", tags=["offers"])


class ComparisonJson(TypedDict):
    old: RevisionJson
    new: RevisionJson
    changes: list[ChangeJson]


@router.get("", response_model=Page[StoredOfferJson])
async def offers_in_force(
    caller: SignedIn,
    day: Day,
    runtime: Services,
    paging: Paged,
    operator: Code | None = None,
    as_of: Annotated[Instant | None, Query(description="Count only what came by then.")] = None,
) -> Response:
    """Until the day is published, a participant sees only its own."""
    async with runtime.database.connection() as connection:
        rows = await queries.in_force(
            connection,
            (await market_day(connection, day)).viewer(caller),
            day,
            as_of=as_of,
            operator=operator,
            after=paging.after(place_in) or "",
            limit=paging.limit + 1,
        )
    page = paging.page(rows, lambda row: cursor_at(row["operator"], row["direction"]))

    async def one_at_a_time() -> AsyncIterator[bytes]:
        yield b'{"items":['
        for index, row in enumerate(page["items"]):
            yield b"," * (index > 0) + await offer_text(runtime, caller, row)
        yield b'],"next":%s}' % json.dumps(page["next"]).encode()

    return StreamingResponse(one_at_a_time(), media_type="application/json")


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
    key, after = Key(day, operator, direction), paging.after(row_number) or 0
    async with runtime.database.connection() as connection:
        viewer = (await market_day(connection, day)).viewer(caller)
        found = await queries.history(connection, viewer, key, after, paging.limit + 1)
    return paging.page(found, itemgetter("revision"))


@router.get("/{operator:path}/{direction}/changes", response_model=ComparisonJson)
async def changes_between_versions(
    caller: SignedIn,
    day: Day,
    operator: Code,
    direction: Direction,
    runtime: Services,
    old: Annotated[int | None, Query(ge=1, description="By default, the one before `new`.")] = None,
    new: Annotated[int | None, Query(ge=1, description="By default, the last version.")] = None,
) -> Response:
    """What changed from one version to another, hour by hour."""
    async with runtime.database.connection() as connection:
        viewer = (await market_day(connection, day)).viewer(caller)
        key = Key(day, operator, direction)
        before, after = await queries.versions_to_compare(connection, viewer, key, old, new)
    members = {"old": queries.revision_json(before), "new": queries.revision_json(after)}
    async with runtime.pool.turn(caller.name) as turn:
        was, now = await queries.stored_offers(runtime.database, (before, after))
        text = await turn.run(rendering.changes_text, members, was, now)
    return Response(text, media_type="application/json")


async def offer_text(runtime: Runtime, caller: Caller, revision: Row) -> bytes:
    async with runtime.pool.turn(caller.name) as turn:
        [stored] = await queries.stored_offers(runtime.database, [revision])
        return await turn.run(rendering.offer_text, queries.revision_json(revision), stored)
