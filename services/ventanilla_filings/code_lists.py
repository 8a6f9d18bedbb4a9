"""The dated editions of code lists that the regulator loads."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime

from ventanilla import receipts
from ventanilla.osinergmin.code_lists import CodeList, list_in_force, printed_list
from ventanilla.osinergmin.months import lima_date
from ventanilla_filings.storage import reads_sql as sql
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.accounts import Registrar


async def load(registrar: Registrar, edition: CodeList) -> None:
    """Stores an edition. It holds for later filings whose period ends on or after its date."""
    day, codes = edition.valid_from, edition.codes
    await sql.add_code_list(registrar.connection, list=edition.id, valid_from=day, codes=codes)
    details = {"codes": len(codes), "sha256": receipts.sha256(receipts.canonical(codes))}
    await registrar.record("load-codes", edition.id, valid_from=day, **details)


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
