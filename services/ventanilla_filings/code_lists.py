"""The dated editions of code lists that the regulator loads."""

import asyncio
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime

from ventanilla import receipts
from ventanilla.osinergmin.code_lists import CodeList, list_in_force, printed_list
from ventanilla.osinergmin.list_files import read_codes
from ventanilla.osinergmin.months import lima_date
from ventanilla_filings.storage import reads_sql as sql
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.public import audit


async def read_edition(list_id: str, valid_from: date, data: bytes) -> CodeList:
    printed = printed_list(list_id)
    codes = await asyncio.to_thread(read_codes, printed.id, data)
    return replace(printed, closed=True, codes=codes, valid_from=valid_from)


async def load(connection: Connection, edition: CodeList, actor: str, reason: str | None) -> None:
    """It holds for what is received from now on, for periods that end on or after its date."""
    day, codes = edition.valid_from, edition.codes
    await sql.add_code_list(connection, list=edition.id, valid_from=day, codes=codes)
    details = {"codes": len(codes), "sha256": receipts.sha256(receipts.canonical(codes))}
    await audit(connection, actor, "load-codes", edition.id, reason, valid_from=day, **details)


async def in_force(runtime: Runtime, ids: list[str], day: date | None = None) -> list[CodeList]:
    """The edition of each list on a day; by default, today."""
    async with runtime.database.connection() as connection:
        day = day or lima_date(await clock.now(connection))
        loaded = await editions(connection, ids)
    return [list_in_force(list_id, loaded, day) for list_id in ids]


async def editions(
    connection: Connection, list_ids: Iterable[str], known_at: datetime | None = None
) -> list[CodeList]:
    return [
        replace(
            printed_list(row["list"]), closed=True, codes=row["codes"], valid_from=row["valid_from"]
        )
        async for row in sql.code_lists(connection, lists=list(list_ids), known_at=known_at)
    ]
