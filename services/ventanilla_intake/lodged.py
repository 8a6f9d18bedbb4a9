"""The standing offers that have been lodged: adding, listing and ending them."""

from datetime import date
from uuid import UUID

from ventanilla.answers import Receipt, StandingOfferJson
from ventanilla.errors import Problem
from ventanilla.language import Text
from ventanilla.siget.gate import stamp
from ventanilla_intake.public import next_open_day
from ventanilla_intake.storage import standing_sql as sql
from ventanilla_platform.db.database import Connection
from ventanilla_registry import public as registry
from ventanilla_registry.public import OVERSEERS, Caller

NO_SUCH_STANDING_OFFER = Problem(
    "no-such-standing-offer",
    es="No hay ninguna oferta permanente suya con ese id.",
    en="There is no standing offer of yours with that id.",
    hint=Text("Vea «ventanilla standing list».", "See 'ventanilla standing list'."),
    status=404,
)
REPLACES_ANOTHER = Problem(
    "replaces-another",
    es="La que quiere reemplazar es de {operator}, de {direction:term}, y este archivo no.",
    en="The one to be replaced is the {direction:term} offer of {operator}, and this file is not.",
)
TOO_MANY = Problem(
    "too-many-standing-offers",
    es="{operator} ya tiene {limit} ofertas permanentes en curso. Termine o reemplace alguna.",
    en="{operator} already has {limit} standing offers running. End or replace one of them.",
    status=409,
)

_MOST = 100


async def add(connection: Connection, caller: Caller, receipt: Receipt) -> None:
    span, operator = receipt["span"], receipt["operator"]
    if span["replaces"]:
        old = await one(connection, caller, UUID(span["replaces"]))
        if (old["operator"], old["direction"]) != (operator, receipt["direction"]):
            raise REPLACES_ANOTHER(operator=old["operator"], direction=old["direction"])
    running = await listed(connection, None, operator=operator, limit=_MOST + 1)
    if sum(other["submission_id"] != span["replaces"] for other in running) >= _MOST:
        raise TOO_MANY(operator=operator, limit=_MOST)
    await sql.add(
        connection,
        id=receipt["submission_id"],
        first_day=date.fromisoformat(span["first_day"]),
        last_day=date.fromisoformat(span["last_day"]),
        days=span["days"],
        replaces=span["replaces"],
    )


async def end(connection: Connection, caller: Caller, id: UUID | None, reason: str | None) -> None:
    """Ends a standing offer. Days for which it has been filed keep their offers."""
    found = await one(connection, caller, id)
    if await sql.end(connection, id=id):
        act = "end-standing-offer"
        await registry.audit(
            connection, caller.name, act, found["operator"], reason, submission_id=id
        )


async def one(connection: Connection, caller: Caller, id: UUID | None) -> StandingOfferJson:
    if not (found := id and await listed(connection, caller, id=id, only_live=False)):
        raise NO_SUCH_STANDING_OFFER()
    return found[0]


async def listed(
    connection: Connection,
    caller: Caller | None,
    *,
    id: UUID | None = None,
    operator: str | None = None,
    only_live: bool = True,
    after: UUID | None = None,
    limit: int | None = None,
) -> list[StandingOfferJson]:
    """The standing offers that the caller may see, or all, in the order that they were lodged."""
    rows = sql.listed(
        connection,
        viewer=caller.name if caller and caller.role not in OVERSEERS else None,
        id=id,
        operator=operator,
        only_live=only_live,
        first_open=await next_open_day(connection),
        after=after,
        limit=limit,
    )
    return [
        {
            "submission_id": str(row["id"]),
            "operator": row["operator"],
            "direction": row["direction"],
            "sender": row["sender"],
            "received_at": stamp(row["received_at"]),
            "status": row["status"],
            "first_day": str(row["first_day"]),
            "last_day": str(row["last_day"]),
            "days": row["days"],
            "replaces": row["replaces"] and str(row["replaces"]),
        }
        async for row in rows
    ]
