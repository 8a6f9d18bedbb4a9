"""The registry over HTTP. It is changed with `ventanilla admin`, on the server itself."""

from operator import itemgetter

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse

from ventanilla_platform.http.api import Page, Paged, Services, row_number
from ventanilla_registry import queries
from ventanilla_registry.access import Operator, SignedIn
from ventanilla_registry.public import public_keys
from ventanilla_registry.queries import AccountJson, AuditEntryJson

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


@router.get("/keys", response_class=PlainTextResponse)
async def signing_keys(runtime: Services) -> str:
    """Every public key that has signed receipts and seals, in PEM, the current one first."""
    async with runtime.database.connection() as connection:
        return await public_keys(connection)


@router.get("/accounts")
async def accounts(_: Operator, runtime: Services, paging: Paged) -> Page[AccountJson]:
    """Participants and users, with their equipment, delegations and credentials' end."""
    async with runtime.database.connection() as connection:
        found = await queries.accounts(connection, paging.after(str) or "", paging.limit + 1)
    return paging.page(found, itemgetter("name"))


@router.get("/audit-log")
async def audit_log(_: Operator, runtime: Services, paging: Paged) -> Page[AuditEntryJson]:
    """Every act of an operator or an administrator, oldest first."""
    async with runtime.database.connection() as connection:
        found = await queries.audit_log(connection, paging.after(row_number) or 0, paging.limit + 1)
    return paging.page(found, itemgetter("id"))
