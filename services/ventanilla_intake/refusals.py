"""Attempts that got no receipt, kept so that a refused participant does not look like silence."""

from contextlib import suppress

from prometheus_client import Counter
from typing_extensions import TypedDict

from ventanilla.errors import VentanillaError
from ventanilla.language import Language
from ventanilla.siget.gate import stamp
from ventanilla_intake.queries import refusals_sql as sql
from ventanilla_platform.database import Connection, Database, Unavailable
from ventanilla_platform.telemetry import log

_REFUSALS = Counter("ventanilla_refusals", "Attempts that got no receipt", ["code"])


class RefusalJson(TypedDict):
    """One sender's refusals for one cause, from one address, within an hour."""

    id: str
    sender: str | None
    address: str
    code: str
    message: str
    count: int
    last_at: str


async def record(
    database: Database, error: VentanillaError, address: str, sender: str | None = None
) -> None:
    """An error about credentials names their owner, who is then taken as the sender."""
    _REFUSALS.labels(error.code).inc()
    log.info("refused", code=error.code)
    if isinstance(error, Unavailable):
        return
    with suppress(Unavailable):
        async with database.connection() as connection:
            await sql.add(
                connection,
                sender=sender or error.params.get("name", ""),
                address=address,
                code=error.code,
                message={"es": error.message("es"), "en": error.message("en")},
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
