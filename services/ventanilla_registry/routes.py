"""The registry over HTTP. It is changed with `ventanilla admin`, on the server itself."""

from datetime import date
from operator import itemgetter
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import PlainTextResponse

from ventanilla.answers import AuditEntryJson, DatedChangeJson, ProfileJson, RegisteredJson
from ventanilla.errors import Problem
from ventanilla.notices import NoticeJson
from ventanilla_platform.db.database import Connection
from ventanilla_platform.http.api import Code, Day, InLanguage, Services
from ventanilla_platform.http.paging import Page, Paged, Paging, paged, row_number
from ventanilla_registry import feed, queries, timeline
from ventanilla_registry.access import InTheMarket, Overseer, ReadsTheLog, SignedIn
from ventanilla_registry.public import Caller, acts_for, profile_sources, public_keys
from ventanilla_registry.queries import AccountJson

NOT_YOURS = Problem(
    "not-your-registry",
    es="Un participante ve su propio registro y el de quienes representa, no el de {operator}.",
    en="A participant sees its own registry and its principals', not {operator}'s.",
    status=403,
)

router = APIRouter(prefix="/v1", tags=["registry"])


@router.get("/me")
async def own_account(caller: SignedIn, runtime: Services) -> AccountJson:
    """Who the token names, and when it expires."""
    async with runtime.database.connection() as connection:
        return await queries.own_account(connection, caller)


@router.get("/profile", response_class=PlainTextResponse)
async def market_profile(_: SignedIn, runtime: Services) -> str:
    """The market profile in force, as TOML, for `ventanilla check --profile`."""
    async with runtime.database.connection() as connection:
        return await queries.profile_source(connection)


@router.get("/profiles")
async def past_profiles(_: SignedIn, runtime: Services, paging: Paged) -> Page[ProfileJson]:
    """Every profile that was loaded, oldest first."""
    async with runtime.database.connection() as connection:
        return paging.slice_of(await profile_sources(connection))


@router.get("/notices")
async def notices(
    caller: SignedIn,
    runtime: Services,
    paging: Paged,
    language: InLanguage,
    after: Annotated[int, Query(ge=0, lt=2**62, description="The last id that you have.")] = 0,
    wait: Annotated[float, Query(ge=0, description="Seconds to wait for one; at most 60.")] = 0,
    last: Annotated[int | None, Query(ge=1, lt=2**62, description="Skip all but so many.")] = None,
) -> Page[NoticeJson]:
    """The caller's notices, oldest first."""
    number = paging.after(row_number) or after
    if last and not paging.after(row_number):
        async with runtime.database.connection() as connection:
            newest = await feed.latest(connection, caller, None, 1, language)
        number = max([number, *(int(notice["id"]) - last for notice in newest)])
    found = await feed.after(runtime, caller, number, paging.limit + 1, wait, language)
    return paging.page(found, itemgetter("id"))


@router.get("/keys", response_class=PlainTextResponse)
async def signing_keys(runtime: Services) -> str:
    """Every public key that has signed receipts and seals, in PEM, the current one first."""
    async with runtime.database.connection() as connection:
        return await public_keys(connection)


@router.get("/accounts")
async def accounts(_: Overseer, runtime: Services, paging: Paged) -> Page[AccountJson]:
    """Participants and users, with their equipment, delegations and credentials' end."""
    async with runtime.database.connection() as connection:
        found = await queries.accounts(connection, paging.after(str) or "", paging.limit + 1)
    return paging.page(found, itemgetter("name"))


@router.get("/registry")
async def registered(
    caller: InTheMarket,
    runtime: Services,
    paging: Paged,
    day: Annotated[Day | None, Query(description="A delivery day. By default, today.")] = None,
    operator: Code | None = None,
) -> Page[RegisteredJson]:
    """Participants with their standing, expected filings and equipment. Each sees only itself."""
    async with runtime.database.connection() as connection:
        day = day or await queries.today(connection)
        only = await _visible(connection, caller, operator, day)
        after, limit = paging.after(str) or "", paging.limit + 1
        found = await timeline.registered(connection, day, only, after, limit)
    return paging.page(found, itemgetter("operator"))


@router.get("/registry/changes")
async def dated_changes(
    caller: InTheMarket, operator: Code, runtime: Services, paging: Annotated[Paging, paged(1000)]
) -> Page[DatedChangeJson]:
    """A participant's timeline: every dated change of it and its equipment, past and to come."""
    async with runtime.database.connection() as connection:
        await _visible(connection, caller, operator, await queries.today(connection))
        only_while_held = caller.role == "participant"
        return paging.slice_of(await timeline.changes(connection, operator, only_while_held))


@router.get("/audit-log")
async def audit_log(
    caller: ReadsTheLog,
    runtime: Services,
    paging: Paged,
    day: Annotated[Day | None, Query(description="The delivery day that it is about.")] = None,
    on: Annotated[Day | None, Query(description="The date of the act, in its market.")] = None,
) -> Page[AuditEntryJson]:
    """Every act of an operator or an administrator, oldest first. The regulator gets Peru's."""
    after = paging.after(row_number) or 0
    search = queries.Search(day=day, on=on, for_regulator=caller.role == "regulator")
    async with runtime.database.connection() as connection:
        found = await queries.audit_log(connection, after, paging.limit + 1, search)
    return paging.page(found, itemgetter("id"))


async def _visible(
    connection: Connection, caller: Caller, operator: str | None, day: date
) -> str | None:
    """Whom a caller is asking about. None is everyone."""
    if caller.role != "participant":
        return operator
    if operator and not await acts_for(connection, caller.name, operator, day):
        raise NOT_YOURS(operator=operator)
    return operator or caller.name
