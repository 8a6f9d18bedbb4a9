"""Attempts that got no receipt, kept so that a refused participant does not look like silence."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from prometheus_client import Counter
from typing_extensions import TypedDict

from ventanilla.errors import INTERNAL, VentanillaError
from ventanilla.formats import InstantText
from ventanilla.language import Language
from ventanilla.siget.gate import stamp
from ventanilla_intake.storage import refusals_sql as sql
from ventanilla_platform.db.database import UNAVAILABLE, Connection, Database, Unavailable
from ventanilla_platform.telemetry import log

_REFUSALS = Counter("ventanilla_refusals", "Attempts that got no receipt", ["code"])
for _code in (UNAVAILABLE.code, INTERNAL.code):  # So that the first one shows as an increase.
    _REFUSALS.labels(_code)

_LONGEST_LINE = 100


class RefusalJson(TypedDict):
    """One sender's refusals for one cause, from one address, within an hour."""

    id: str
    sender: str | None
    address: str
    code: str
    message: str
    count: int
    last_at: InstantText


@dataclass
class _Line:
    """Refusals are written one at a time, so that a flood of them takes one connection."""

    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    counts: dict[tuple[str, str, str], int] = field(default_factory=dict)


_LINES: WeakKeyDictionary[Database, _Line] = WeakKeyDictionary()


async def record(
    database: Database, error: VentanillaError, address: str, sender: str | None = None
) -> None:
    """Counts an attempt that got no receipt, and stores it unless the database is down.

    An error about credentials names their owner, who is then taken as the sender.
    """
    _REFUSALS.labels(error.code).inc()
    if error.problem is UNAVAILABLE:
        log.warning("refused", code=error.code, exc_info=error)
        return
    line, name = _LINES.setdefault(database, _Line()), sender or str(error.params.get("name", ""))
    if (alike := (name, address, error.code)) in line.counts:
        line.counts[alike] += 1
    elif name or len(line.counts) < _LONGEST_LINE:
        line.counts[alike] = 1
        try:
            await line.turn.acquire()
        finally:
            count = line.counts.pop(alike)
        try:
            await _write(database, error, address, name, count)
        finally:
            line.turn.release()


async def _write(
    database: Database, error: VentanillaError, address: str, sender: str, count: int
) -> None:
    log.info("refused", code=error.code, count=count)
    message = {"es": error.message("es"), "en": error.message("en")}
    with suppress(Unavailable):
        async with database.transaction() as connection:
            await sql.add(
                connection,
                sender=sender,
                address=address,
                code=error.code,
                message=message,
                count=count,
            )


async def newest(
    connection: Connection, before: int | None, limit: int, language: Language
) -> list[RefusalJson]:
    return [
        {
            "id": str(row["id"]),
            "sender": row["sender"] or None,
            "address": row["address"],
            "code": row["code"],
            "message": row["message"][language],
            "count": row["count"],
            "last_at": stamp(row["last_at"]),
        }
        async for row in sql.newest(connection, before=before, limit=limit)
    ]
