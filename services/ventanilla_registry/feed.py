"""Each account's notices: reading them, waiting for more, and those about its credentials."""

import asyncio

from ventanilla import notices
from ventanilla.language import Language
from ventanilla.notices import NoticeJson
from ventanilla.osinergmin.months import lima_stamp
from ventanilla.siget.gate import stamp, wall_clock
from ventanilla.siget.judgement import EXPIRY_NOTICE
from ventanilla_platform.db.database import Connection, Row, load_queries
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.public import Caller, authenticate, notify

sql = load_queries(__file__, "notices")

LONGEST_WAIT_S = 60
_LOOK_AT_CREDENTIALS_S = 60


async def after(
    runtime: Runtime, caller: Caller, number: int, limit: int, wait_s: float, language: Language
) -> list[NoticeJson]:
    """The caller's notices after a number, oldest first, waiting up to `wait_s` for one.

    While it waits it holds no connection, and does not poll.
    """

    async def probe() -> list[NoticeJson]:
        async with runtime.database.connection() as connection:
            await _number(connection, caller.name)
            rows = sql.after(connection, account=caller.name, after=number, limit=limit)
            if found := [_notice_json(row, caller, language) async for row in rows]:
                await authenticate(connection, credential_id=caller.credential_id)
            return found

    wait_s = min(wait_s, LONGEST_WAIT_S)
    return await runtime.notifications.until(f"notice/{caller.name}", probe, wait_s, LONGEST_WAIT_S)


async def latest(
    connection: Connection, caller: Caller, before: int | None, limit: int, language: Language
) -> list[NoticeJson]:
    await _number(connection, caller.name)
    rows = sql.before(connection, account=caller.name, before=before or 2**62, limit=limit)
    return [_notice_json(row, caller, language) async for row in rows]


async def _number(connection: Connection, account: str) -> None:
    if await sql.has_unnumbered(connection, account=account):
        async with connection.transaction():
            await sql.lock(connection, account=account)
            await sql.number(connection, account=account)


def _notice_json(row: Row, caller: Caller, language: Language) -> NoticeJson:
    in_its_zone = lima_stamp if caller.role in ("filer", "regulator") else stamp
    return {
        "id": str(row["number"]),
        "kind": row["kind"],
        "message": row[language],
        "day": row["day"] and str(row["day"]),
        "at": in_its_zone(row["at"]),
    }


async def warn_of_endings_forever(runtime: Runtime) -> None:
    while True:
        async with runtime.database.connection() as connection:
            await warn_of_endings(connection)
        await asyncio.sleep(_LOOK_AT_CREDENTIALS_S)


async def warn_of_endings(connection: Connection) -> None:
    """Tells each account, once, of credentials that will expire or stop overlapping."""
    ending = [
        notices.CREDENTIALS_ENDING.to(
            row["account"], once=str(row["id"]), end=wall_clock(row["end_at"])
        )
        async for row in sql.ending(connection, within=EXPIRY_NOTICE)
    ]
    await notify(connection, ending)
