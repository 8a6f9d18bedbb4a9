"""A day's state, and who may read it."""

import json
from dataclasses import dataclass
from datetime import date, datetime

from ventanilla.answers import DayJson
from ventanilla.errors import Problem
from ventanilla.language import Language
from ventanilla.siget.gate import DayState, end_of, stamp
from ventanilla_intake import public as intake
from ventanilla_intake.public import Gate
from ventanilla_ledger import board, queries
from ventanilla_ledger.contracts import Contracts
from ventanilla_ledger.parts import Inputs
from ventanilla_ledger.seal import Seal
from ventanilla_ledger.secrecy import Viewer, sees_sealed_offers, viewer_of
from ventanilla_ledger.storage import reads_sql as sql
from ventanilla_ledger.storage import seals_sql
from ventanilla_platform.db.database import Connection
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import public as registry
from ventanilla_registry.public import Caller

NOT_PUBLISHED = Problem(
    "not-published",
    es="El {day} aún no se ha publicado. Hasta entonces esto es solo para la UT y el despacho.",
    en="{day} is not published yet. Until then this is for the UT and dispatch alone.",
    status=403,
)
NO_SEAL = Problem(
    "no-seal",
    es="El {day} no tiene sello. Se sella al cerrar, cuando todo lo recibido tiene veredicto.",
    en="{day} has no seal. A day is sealed when it has closed and all that came has its verdict.",
    status=404,
)


@dataclass(frozen=True)
class MarketDay:
    day: date
    gate: Gate
    state: DayState
    is_sealed: bool

    def viewer(self, caller: Caller) -> Viewer:
        """Whose offers the caller may see, or None for all. Raises if it may see none yet."""
        if caller.role == "participant" and self.state != "published":
            return caller.name
        self.require_full_view(caller)
        return None

    def require_full_view(self, caller: Caller) -> None:
        if not (sees_sealed_offers(caller) or self.state == "published"):
            raise NOT_PUBLISHED(day=self.day)


async def market_day(connection: Connection, day: date) -> MarketDay:
    gate, row = await intake.gate(connection, day), await sql.day_state(connection, day=day)
    is_over = gate.now >= end_of(day) and (row["is_sealed"] or gate.predates_installation)
    state: DayState = "open" if gate.is_open else "closed"
    return MarketDay(
        day, gate, "published" if row["is_published"] or is_over else state, row["is_sealed"]
    )


async def contracts(
    runtime: Runtime, caller: Caller, day: date, as_of: datetime | None = None
) -> Contracts:
    """The contracts that the caller may see. Ask inside a turn of the pool: they may be many."""
    async with runtime.database.connection() as connection:
        viewer = (await market_day(connection, day)).viewer(caller)
        return await queries.declared(connection, viewer, day, as_of)


async def every_offer(runtime: Runtime, caller: Caller, day: date) -> Inputs:
    """Every offer in force, if the caller may see them all. Ask inside a turn of the pool."""
    async with runtime.database.connection() as connection:
        (found := await market_day(connection, day)).require_full_view(caller)
        rows = await queries.in_force(connection, None, day)
        registered = await registry.as_json(connection, day, found.gate.known_at)
    offers = await queries.stored_offers(runtime.database, rows)
    return Inputs(registered, found.gate.profile, offers)


async def seal(connection: Connection, caller: Caller, day: date) -> Seal:
    (await market_day(connection, day)).require_full_view(caller)
    if (stored := await seals_sql.seal(connection, day=day)) is None:
        raise NO_SEAL(day=day)
    found: Seal = json.loads(stored)
    return found


async def overview(
    connection: Connection, caller: Caller, day: date, language: Language
) -> DayJson:
    found, next_open = await market_day(connection, day), await intake.next_open_day(connection)
    shown = board.Board(day, found.gate, next_open, found.state == "published", language)
    return {
        "day": day.isoformat(),
        "state": found.state,
        "gate": stamp(found.gate.at),
        "now": stamp(found.gate.now),
        "sealed": found.is_sealed,
        "next_open_day": next_open.isoformat(),
        "participants": await shown.participants(connection, caller),
    }


async def last_change(connection: Connection, caller: Caller, day: date) -> list[object]:
    """For a live page: it differs once the caller's contracts, confirmations or schedule may."""
    return list(await sql.last_change(connection, viewer=viewer_of(caller), day=day))
