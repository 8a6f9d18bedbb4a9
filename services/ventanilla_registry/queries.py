"""Reads the registry."""

from datetime import date, datetime

from typing_extensions import TypedDict

from ventanilla.siget.gate import market_date, stamp
from ventanilla.siget.judgement import EXPIRY_NOTICE
from ventanilla_platform.db.database import Connection, Row, all_of, load_queries
from ventanilla_registry.public import Caller, Role

sql = load_queries(__file__, "registry")
sign_in_sql = load_queries(__file__, "sign_in")


class DelegationJson(TypedDict):
    principal: str
    first_day: str
    last_day: str


class AccountJson(TypedDict):
    """`equipment` is what is registered for today."""

    name: str
    role: Role
    display_name: str | None
    company: str | None
    equipment: list[str]
    agent_for: list[DelegationJson]
    credentials_end_at: str | None
    credentials_need_renewal: bool


class AuditEntryJson(TypedDict):
    id: str
    at: str
    actor: str
    action: str
    subject: str
    reason: str | None
    details: dict[str, str]


async def today(connection: Connection) -> date:
    return market_date(await sql.now(connection))


async def own_account(connection: Connection, caller: Caller) -> AccountJson:
    """With the end of the credentials in use, which may not be the account's newest."""
    [account] = await accounts(connection, only=caller.name)
    ending = _ending(caller.expires_at, await sql.now(connection))
    account["credentials_end_at"], account["credentials_need_renewal"] = ending
    return account


async def accounts(
    connection: Connection, after: str = "", limit: int | None = None, only: str | None = None
) -> list[AccountJson]:
    """In order of name: those `after` one, or `only` one."""
    now = await sql.now(connection)
    rows = await all_of(
        sql.accounts(connection, after=after, only=only, limit=limit, day=market_date(now))
    )
    delegations = await all_of(sql.delegations(connection, agents=[row["name"] for row in rows]))
    return [_account_json(row, delegations, now) for row in rows]


def _account_json(row: Row, delegations: list[Row], now: datetime) -> AccountJson:
    end_at, needs_renewal = _ending(row["credentials_end_at"], now)
    return {
        "name": row["name"],
        "role": row["role"],
        "display_name": row["display_name"],
        "company": row["company"],
        "equipment": row["equipment"],
        "agent_for": [
            {
                "principal": delegation["principal"],
                "first_day": str(delegation["first_day"]),
                "last_day": str(delegation["last_day"]),
            }
            for delegation in delegations
            if delegation["agent"] == row["name"]
        ],
        "credentials_end_at": end_at,
        "credentials_need_renewal": needs_renewal,
    }


def _ending(end: datetime | None, now: datetime) -> tuple[str | None, bool]:
    return (stamp(end), end - now < EXPIRY_NOTICE) if end else (None, True)


async def audit_log(connection: Connection, after: int, limit: int | None) -> list[AuditEntryJson]:
    return [_entry_json(row) async for row in sql.audit_log(connection, after=after, limit=limit)]


async def latest_acts(
    connection: Connection, subject: str | None, before: int | None, limit: int
) -> list[AuditEntryJson]:
    """The audit log, newest first. `subject` is what was acted on, or who acted."""
    rows = sql.latest_acts(connection, subject=subject, before=before, limit=limit)
    return [_entry_json(row) async for row in rows]


def _entry_json(row: Row) -> AuditEntryJson:
    return {
        "id": str(row["id"]),
        "at": stamp(row["at"]),
        "actor": row["actor"],
        "action": row["action"],
        "subject": row["subject"],
        "reason": row["reason"],
        "details": row["details"],
    }


async def profile_source(connection: Connection) -> str:
    source: str = await sql.profile_source(connection)
    return source
