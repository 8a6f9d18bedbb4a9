"""Reads the registry."""

from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from typing_extensions import TypedDict

from ventanilla.answers import AuditEntryJson
from ventanilla.formats import DateText, InstantText
from ventanilla.osinergmin.months import LIMA
from ventanilla.siget.gate import MARKET_ZONE, market_date, stamp
from ventanilla.siget.judgement import EXPIRY_NOTICE
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection, Row, all_of, load_queries
from ventanilla_registry.public import Caller, Role

sql = load_queries(__file__, "registry")
sign_in_sql = load_queries(__file__, "sign_in")


class DelegationJson(TypedDict):
    principal: str
    first_day: DateText
    last_day: DateText


class AccountJson(TypedDict):
    """`equipment` is what is registered for today. A `revoked` account is not due for renewal."""

    name: str
    role: Role
    display_name: str | None
    company: str | None
    email: str | None
    equipment: list[str]
    agent_for: list[DelegationJson]
    credentials_end_at: InstantText | None
    credentials_need_renewal: bool
    revoked: bool


async def today(connection: Connection) -> date:
    return market_date(await clock.now(connection))


async def own_account(connection: Connection, caller: Caller) -> AccountJson:
    """The caller's account, with the end of the credentials in use, which may not be its newest."""
    [account] = await accounts(connection, only=caller.name)
    ending = _ending(caller.expires_at, await clock.now(connection))
    account["credentials_end_at"], account["credentials_need_renewal"] = ending
    return account


async def accounts(
    connection: Connection, after: str = "", limit: int | None = None, only: str | None = None
) -> list[AccountJson]:
    """Accounts in order of name: those `after` one, or `only` one."""
    now = await clock.now(connection)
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
        "email": row["email"],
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
        "credentials_need_renewal": needs_renewal and not row["is_revoked"],
        "revoked": row["is_revoked"],
    }


def _ending(end: datetime | None, now: datetime) -> tuple[str | None, bool]:
    return (stamp(end), end - now < EXPIRY_NOTICE) if end else (None, True)


_OF_THE_REGULATOR = [
    *("load-edition", "load-codes", "load-quarter", "load-bars", "adjust-prices", "open-balance"),
    *("set-duties", "observe", "close-observation", "extend-deadline", "remind", "annul"),
]


class Search(NamedTuple):
    """`subject` was acted on, or acted. `day` is a delivery day, and `on` the date of the act."""

    subject: str | None = None
    day: date | None = None
    on: date | None = None
    either: bool = False
    for_regulator: bool = False


async def audit_log(
    connection: Connection, after: int, limit: int | None, search: Search | None = None
) -> list[AuditEntryJson]:
    return await _acts(connection, search or Search(), range(after, 2**62), limit, False)


async def latest_acts(
    connection: Connection, search: Search, before: int | None, limit: int
) -> list[AuditEntryJson]:
    """The audit log, newest first."""
    return await _acts(connection, search, range(before or 2**62), limit, True)


async def _acts(
    connection: Connection, search: Search, ids: range, limit: int | None, is_newest_first: bool
) -> list[AuditEntryJson]:
    zone = LIMA if search.for_regulator else MARKET_ZONE
    since = datetime.combine(search.on, time(), zone) if search.on else None
    rows = sql.audit_log(
        connection,
        after=ids.start,
        before=ids.stop,
        is_newest_first=is_newest_first,
        subject=search.subject,
        day=search.day and str(search.day),
        since=since,
        until=since and since + timedelta(days=1),
        either=search.either,
        only=_OF_THE_REGULATOR if search.for_regulator else None,
        limit=limit,
    )
    return [_entry_json(row, zone) async for row in rows]


def _entry_json(row: Row, zone: tzinfo) -> AuditEntryJson:
    return {
        "id": str(row["id"]),
        "at": row["at"].astimezone(zone).isoformat(),
        "actor": row["actor"],
        "action": row["action"],
        "subject": row["subject"],
        "reason": row["reason"],
        "details": row["details"],
    }


async def profile_source(connection: Connection) -> str:
    source: str = await sql.profile_source(connection)
    return source
