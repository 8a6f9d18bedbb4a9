"""Gathers the facts as of a submission's receipt. A dry run and a real file both come here."""

from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any

from ventanilla.answers import VerdictJson, version_json
from ventanilla.language import Language
from ventanilla.siget.judgement import Arrival
from ventanilla.siget.offer import Key
from ventanilla_ledger.cases import Case, Facts
from ventanilla_ledger.storage import decisions_sql as sql
from ventanilla_ledger.verdicts import await_verdict, verdict_json, visible_days
from ventanilla_platform.computing import compute
from ventanilla_platform.db.database import Connection, Row
from ventanilla_platform.runtime import Runtime

_DAYS_BACK = 31


async def in_force(connection: Connection, arrival: Arrival) -> Row | None:
    last = await sql.last_revision(connection, **arrival.key._asdict()) if arrival.key else None
    return last if last and last["offer"] else None


async def with_facts(connection: Connection, case: Case) -> Case:
    arrival = case.arrival
    if not (key := arrival.key):
        return case
    registry = await _registry(connection, case, key)
    last = await in_force(connection, arrival)
    counterparts = sql.counterparts(connection, **key._asdict(), as_of=arrival.received_at)
    facts = Facts(
        **registry,
        in_force=last["offer"] if last else None,
        previous_day=await _previous_day(connection, key, arrival),
        counterparts=[row["offer"] async for row in counterparts],
    )
    return replace(case, facts=facts)


async def rehearse(
    runtime: Runtime, content: bytes, arrival: Arrival, language: Language
) -> VerdictJson:
    """The verdict that a file would get now."""
    async with runtime.database.connection() as connection:
        case = await with_facts(connection, Case(content, arrival))
        last = await in_force(connection, arrival)
    report = await compute(runtime.pool, case.weight, case.report)
    current = version_json(last["submission_id"], last["version"]) if last else None
    replaces = current if report.accepted else None
    return verdict_json(
        report, arrival.named, language, version=None, replaces=replaces, in_force=current
    )


class Verdicts:
    def __init__(self, runtime: Runtime) -> None:
        self.wait_for = partial(await_verdict, runtime)
        self.rehearse = partial(rehearse, runtime)


async def _registry(connection: Connection, case: Case, key: Key) -> Any:
    """Only what the offer names, if it has been read."""
    whose = {"day": key.day, "operator": key.operator, "as_of": case.arrival.received_at}
    if not case.reading:
        return await sql.whole_registry(connection, **whose)
    offer = case.reading.draft
    equipment = {row.equipment for row in offer.offers}
    equipment |= {code for row in offer.bilaterals for code in (row.equipment, row.counterpart)}
    parties = {code for row in offer.contracts for code in (row.seller, row.buyer)}
    return await sql.named_in_registry(
        connection, **whose, equipment=list(equipment), participants=list(parties)
    )


async def _previous_day(connection: Connection, key: Key, arrival: Arrival) -> bytes | None:
    """The last that the sender may see: even whether a warning comes would tell of another."""
    recent = [key.day - timedelta(days=back) for back in range(1, _DAYS_BACK + 1)]
    stored: bytes | None = await sql.previous_day(
        connection,
        days=await visible_days(connection, arrival.sender, key.operator, recent),
        operator=key.operator,
        direction=key.direction,
        as_of=arrival.received_at,
    )
    return stored
