"""Seals each closed day once all that came in time has its verdict, and publishes days."""

import asyncio
from collections.abc import Iterator
from datetime import date
from itertools import groupby
from operator import itemgetter

from ventanilla.answers import ParticipantJson
from ventanilla.errors import Problem
from ventanilla.language import Text, in_a_list
from ventanilla.notices import FINAL_POSITION, SEALED_WITHOUT, Notice
from ventanilla.receipts import canonical, sha256
from ventanilla.siget.gate import stamp
from ventanilla_intake import public as intake
from ventanilla_ledger import queries, schedules
from ventanilla_ledger.board import NOT_AWAITED, as_the_operator_sees
from ventanilla_ledger.events import sealed
from ventanilla_ledger.seal import Matched, Seal, matched, summary
from ventanilla_ledger.storage import decisions_sql
from ventanilla_ledger.storage import seals_sql as sql
from ventanilla_platform.db.database import Connection, Row, all_of
from ventanilla_platform.db.notifications import notify
from ventanilla_platform.events import outbox
from ventanilla_platform.runtime import Runtime, attempt_all
from ventanilla_platform.telemetry import log
from ventanilla_registry import public as registry

NOT_SEALED = Problem(
    "not-sealed",
    es="El {day} aún no está sellado. Ciérrelo primero; si ya cerró, vea los eventos apartados.",
    en="{day} is not sealed yet. Close it first; if it has closed, look for parked events.",
    status=409,
)

# A caller of the pool. No account's name has a space.
_SEALING = "the seal"
_LOOK_EVERY_S = 0.2
_POSITION = Text("{mwh} MWh de {way:term}", "{mwh} MWh of {way:term}")
_NO_POSITION = Text("0 MWh", "0 MWh")


async def seal_days_forever(runtime: Runtime) -> None:
    async def is_any_closed() -> bool:
        async with runtime.database.connection() as connection:
            return bool(await sql.is_any_unsealed(connection))

    while True:
        await runtime.notifications.until("cutoff", is_any_closed)
        await seal_due_days(runtime)
        await asyncio.sleep(_LOOK_EVERY_S)


async def seal_due_days(runtime: Runtime) -> None:
    """Seals each day that is ready. One that fails does not keep the others from it."""
    async with runtime.database.connection() as connection:
        days = await sealable_days(connection)
    await attempt_all(_seal(runtime, day) for day in days)


async def await_seal(runtime: Runtime, day: date, wait_s: float) -> bool:
    async def is_sealed() -> bool:
        async with runtime.database.connection() as connection:
            return bool(await sql.seal(connection, day=day))

    return await runtime.notifications.until(f"seal/{day}", is_sealed, wait_s)


async def publish(runtime: Runtime, day: date, actor: str, reason: str) -> None:
    async with runtime.database.transaction() as connection:
        if not await sql.seal(connection, day=day):
            raise NOT_SEALED(day=day)
        if await sql.publish(connection, day=day):
            await registry.audit(connection, actor, "publish", day, reason)


async def sealable_days(connection: Connection) -> list[date]:
    """The closed days with no seal that wait for no verdict and no standing offer.

    Verdicts are asked for again at the end, since a standing offer may just have been filed.
    """
    found = []
    for (day,) in await all_of(sql.sealable_days(connection)):
        if not await intake.standing_due(connection, day, await intake.gate(connection, day)):
            found.append(day)
    return [day async for (day,) in sql.sealable_days(connection) if day in found] if found else []


async def contracts(runtime: Runtime, day: date) -> Matched:
    async with runtime.pool.turn(_SEALING, "verdict") as turn:
        async with runtime.database.connection() as connection:
            declared = await queries.declared(connection, None, day)
        return await turn.run(matched, declared)


async def announce(connection: Connection, seal: Seal, contracts: Matched) -> None:
    parts = await schedules.stored_parts(connection, date.fromisoformat(seal["day"]))
    for event in sealed(seal, contracts, parts if "schedule_sha256" in seal else []):
        await outbox.add(connection, event)


async def _seal(runtime: Runtime, day: date) -> None:
    """Signs a closed day's seal and announces it, unless it has one.

    The day can no longer change, so it is scheduled and summed up before the transaction.
    """
    async with runtime.database.connection() as connection:
        await registry.await_changes(connection)
        submissions = [dict(row) async for row in sql.submissions_in_time(connection, day=day)]
        gate = await intake.gate(connection, day)
        participants = await as_the_operator_sees(connection, day, gate)
    settled, schedule_sha256 = await contracts(runtime, day), await schedules.store(runtime, day)
    summed_up = await runtime.pool.run(
        summary, submissions, settled.sha256, caller=_SEALING, purpose="verdict"
    )
    async with runtime.database.transaction() as connection:
        await decisions_sql.lock(connection, name="seals")
        if await sql.seal(connection, day=day):
            return
        gate, last = await intake.gate(connection, day), await sql.last_seal(connection)
        content = {
            "type": "seal",
            "day": day.isoformat(),
            "number": last["number"] + 1 if last else 1,
            "previous": sha256(last["seal"].encode()) if last else None,
            "closed_at": stamp(gate.at),
            "sealed_at": stamp(gate.now),
            "schedule_sha256": schedule_sha256,
            **summed_up,
        }
        seal: Seal = await registry.sign(connection, runtime.keys, content)
        await sql.add_seal(
            connection, day=day, number=seal["number"], seal=canonical(seal).decode()
        )
        await announce(connection, seal, settled)
        parts = await schedules.stored_parts(connection, day)
        await registry.notify(connection, _final_positions(day, parts, participants))
        await notify(connection, f"seal/{day}")
    log.info("day sealed", day=str(day))


def _final_positions(
    day: date, parts: list[Row], participants: list[ParticipantJson]
) -> Iterator[Notice]:
    """Tells each participant what it has scheduled, or that the day was sealed without it.

    A late file may still lack its verdict, so an offer in force is what tells the two apart.
    """
    scheduled = {part["operator"] for part in parts}
    for one in participants:
        if one["operator"] in scheduled or one["status"] in NOT_AWAITED:
            continue
        if any(filing["in_force"] for filing in one["filings"]):
            yield FINAL_POSITION.to(one["operator"], day, position=_NO_POSITION)
        else:
            yield SEALED_WITHOUT.to(one["operator"], day)
    for operator, own in groupby(parts, itemgetter("operator")):
        said = [_POSITION.filled(way=part["direction"], mwh=part["scheduled_mwh"]) for part in own]
        yield FINAL_POSITION.to(operator, day, position=in_a_list(said))
