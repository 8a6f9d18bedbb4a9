"""The dated editions of code lists that the regulator loads."""

import json
from collections.abc import Iterable
from datetime import date, datetime

from typing_extensions import TypedDict

from ventanilla import receipts
from ventanilla.formats import DateText
from ventanilla.language import Language
from ventanilla.osinergmin.code_lists import CodeList, list_in_force, loaded_list, printed_list
from ventanilla.osinergmin.list_files import read_codes
from ventanilla.osinergmin.months import lima_date
from ventanilla_filings.storage import reads_sql as sql
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.accounts import Registrar


class CodeListJson(TypedDict):
    """An unknown code is an error if it is `closed`. With no `codes`, it is not checked."""

    id: str
    title: str
    clause: str
    closed: bool
    valid_from: DateText | None
    codes: dict[str, str]


def read(list_id: str, data: bytes) -> str:
    """The codes in a regulator's file, as the JSON that `load` takes."""
    return receipts.canonical(read_codes(printed_list(list_id).id, data)).decode()


async def load(registrar: Registrar, list_id: str, day: date, codes: str) -> int:
    """Stores an edition and counts its codes. It holds for later filings that end from `day` on."""
    list_id, sha256 = printed_list(list_id).id, receipts.sha256(codes.encode())
    count = await sql.add_code_list(registrar.connection, list=list_id, valid_from=day, codes=codes)
    await registrar.record("load-codes", list_id, valid_from=day, codes=count, sha256=sha256)
    return int(count)


async def in_force(runtime: Runtime, ids: list[str], day: date | None = None) -> list[CodeList]:
    """The edition of each list on a day; by default, today."""
    async with runtime.database.connection() as connection:
        day = day or lima_date(await clock.now(connection))
        loaded = await editions(connection, ids)
    return [list_in_force(list_id, loaded, day) for list_id in ids]


async def dates(runtime: Runtime) -> dict[str, list[date]]:
    """The days from which each list's loaded editions hold, in order."""
    async with runtime.database.connection() as connection:
        return {name: days async for name, days in sql.code_list_dates(connection)}


async def editions(
    connection: Connection, list_ids: Iterable[str], known_at: datetime | None = None
) -> list[CodeList]:
    rows = sql.code_lists(connection, lists=list(list_ids), known_at=known_at)
    return [loaded_list(*row) async for row in rows]


def as_json(answer: object, language: Language) -> str:
    """A list, or a page of lists, as the API gives it."""

    def described(found: CodeList) -> CodeListJson:
        return {
            "id": found.id,
            "title": found.title.of(language),
            "clause": found.source,
            "closed": found.closed,
            "valid_from": found.valid_from.isoformat() if found.valid_from else None,
            "codes": dict(sorted(found.codes.items())),
        }

    return json.dumps(answer, default=described, ensure_ascii=False)
