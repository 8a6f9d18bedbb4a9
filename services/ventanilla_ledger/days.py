"""A day's state, who may read it, and who has filed for it."""

import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from ventanilla.answers import (
    DayJson,
    FilingJson,
    ParticipantJson,
    Standing,
    TroubleJson,
    version_json,
)
from ventanilla.errors import Problem
from ventanilla.findings import Finding
from ventanilla.language import Language
from ventanilla.siget.gate import DayState, end_of, stamp
from ventanilla.siget.judgement import EXPIRY_NOTICE
from ventanilla_intake import public as intake
from ventanilla_intake.public import Gate
from ventanilla_ledger import queries
from ventanilla_ledger.contracts import Contracts
from ventanilla_ledger.queries import Viewer, standing_of
from ventanilla_ledger.seal import Seal
from ventanilla_ledger.secrecy import sees_sealed_offers
from ventanilla_ledger.storage import reads_sql as sql
from ventanilla_ledger.storage import seals_sql
from ventanilla_platform.db.database import Connection, Row, all_of
from ventanilla_platform.runtime import Runtime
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

# Trouble that names no day is shown on the days whose gate it may have been meant for.
_TROUBLE_WINDOW = timedelta(days=1)
_BEST_FIRST: tuple[Standing, ...] = ("accepted", "pending", "rejected", "withdrawn")


@dataclass(frozen=True)
class MarketDay:
    day: date
    gate: Gate
    state: DayState
    is_sealed: bool

    def viewer(self, caller: Caller) -> Viewer:
        """Offers are sealed until the day is published."""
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


async def contracts(runtime: Runtime, caller: Caller, day: date) -> Contracts:
    """Those that the caller may see. They may be many, so ask inside a turn of the pool."""
    async with runtime.database.connection() as connection:
        return await queries.declared(
            connection, (await market_day(connection, day)).viewer(caller), day
        )


async def every_offer(runtime: Runtime, caller: Caller, day: date) -> list[bytes]:
    """All that are in force, if the caller may see them all. Ask inside a turn of the pool."""
    async with runtime.database.connection() as connection:
        (await market_day(connection, day)).require_full_view(caller)
        rows = await queries.in_force(connection, None, day)
    return await queries.stored_offers(runtime.database, rows)


async def seal(connection: Connection, caller: Caller, day: date) -> Seal:
    (await market_day(connection, day)).require_full_view(caller)
    if (stored := await seals_sql.seal(connection, day=day)) is None:
        raise NO_SEAL(day=day)
    found: Seal = json.loads(stored)
    return found


async def overview(
    connection: Connection, caller: Caller, day: date, language: Language
) -> DayJson:
    found = await market_day(connection, day)
    return {
        "day": day.isoformat(),
        "state": found.state,
        "gate": stamp(found.gate.at),
        "now": stamp(found.gate.now),
        "sealed": found.is_sealed,
        "participants": await _participants(connection, caller, found, language),
    }


async def _participants(
    connection: Connection, caller: Caller, day: MarketDay, language: Language
) -> list[ParticipantJson]:
    """Rejections and troubles stay between a participant and the operator, even once published."""
    filings: dict[str, list[FilingJson]] = defaultdict(list)
    for row in await all_of(sql.last_submissions(connection, day=day.day)):
        filings[row["operator"]].append(_filing(row, language))
    troubles = await _troubles(connection, day, language)
    viewer = None if caller.role == "operator" else caller.name
    listed = []
    for row in await all_of(sql.participants(connection, viewer=viewer, day=day.day)):
        code = row["code"]
        if row["is_own"]:
            trouble = troubles.get(code) if viewer in (None, code) else None
            listed.append(_in_full(row, filings[code], trouble, day.gate))
        elif sees_sealed_offers(caller) or day.state == "published":
            listed.append(_in_brief(row, filings[code]))
    return listed


def _in_full(
    row: Row, filings: list[FilingJson], trouble: TroubleJson | None, gate: Gate
) -> ParticipantJson:
    standings = {filing["status"] for filing in filings}
    otherwise: Standing = trouble["status"] if trouble else "missing"
    end = row["credentials_end_at"]
    return {
        "operator": row["code"],
        "name": row["display_name"],
        "status": next((s for s in _BEST_FIRST if s in standings), otherwise),
        "filings": filings,
        "trouble": trouble,
        "credentials_end_at": stamp(end) if end and end - gate.now < EXPIRY_NOTICE else None,
    }


def _in_brief(row: Row, filings: list[FilingJson]) -> ParticipantJson:
    in_force: list[FilingJson] = [{**f, "last": None} for f in filings if f["in_force"]]
    return {
        "operator": row["code"],
        "name": row["display_name"],
        "status": "accepted" if in_force else "missing",
        "filings": in_force,
        "trouble": None,
        "credentials_end_at": None,
    }


def _filing(row: Row, language: Language) -> FilingJson:
    last = standing_of(row)
    in_force = version_json(row["in_force_id"], row["in_force_version"])
    error = Finding(**row["first_error"]) if row["first_error"] else None
    return {
        "direction": row["direction"],
        "status": "accepted" if in_force else last,
        "in_force": in_force,
        "last": {
            "submission_id": str(row["id"]),
            "received_at": stamp(row["received_at"]),
            "status": last,
            "first_error": error.to_json(language) if error else None,
        },
    }


async def _troubles(
    connection: Connection, day: MarketDay, language: Language
) -> dict[str, TroubleJson]:
    """Each sender's latest attempt that reached no key: refused, or a file that names none."""
    until = min(day.gate.now, day.gate.at)
    window = {"since": until - _TROUBLE_WINDOW, "until": until}
    found: list[tuple[str, TroubleJson]] = []
    for row in await all_of(sql.last_refusals(connection, **window)):
        at, code, message = stamp(row["last_at"]), row["code"], row["message"][language]
        found.append(
            (row["sender"], TroubleJson(status="refused", at=at, code=code, message=message))
        )
    for row in await all_of(sql.last_strays(connection, day=day.day, **window)):
        error = Finding(**row["first_error"])
        at, code, message = stamp(row["received_at"]), error.code, error.message(language)
        found.append(
            (row["sender"], TroubleJson(status="rejected", at=at, code=code, message=message))
        )
    return dict(sorted(found, key=lambda entry: entry[1]["at"]))
