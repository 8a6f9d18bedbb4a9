"""Closes each day at its gate, or earlier for the operator, and extends gates."""

import asyncio
from datetime import date, datetime, timedelta

from ventanilla import notices
from ventanilla.errors import Problem
from ventanilla.siget.gate import end_of, market_date, scheduled_gate, stamp, wall_clock
from ventanilla_intake import public as intake
from ventanilla_intake.public import Gate
from ventanilla_intake.storage import LODGING_LOCK, gate_lock, gates_sql, sql
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection
from ventanilla_platform.db.notifications import notify
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.telemetry import log
from ventanilla_registry import public as registry

ALREADY_CLOSED = Problem(
    "gate-closed",
    es="La recepción para el {day} cerró el {gate}. Un día cerrado no se reabre.",
    en="The gate for {day} closed at {gate}. A closed day is never reopened.",
    status=409,
)
BAD_EXTENSION = Problem(
    "bad-extension",
    es="El nuevo cierre debe ser posterior al actual, {gate}, y no pasar del final del {day}.",
    en="The new gate must be later than the present one, {gate}, and not after the end of {day}.",
)
NOT_OPEN_YET = Problem(
    "day-not-open-yet",
    es="Aún no se reciben ofertas para el {day}: faltan más de {limit} días. Revise la fecha.",
    en="Offers for {day} are not taken yet: it is more than {limit} days ahead. Check the date.",
    status=409,
)

_LOOK_EVERY_S = 0.5


async def close_days_forever(runtime: Runtime) -> None:
    while True:
        await close_due_days(runtime)
        await asyncio.sleep(_LOOK_EVERY_S)


async def close_due_days(runtime: Runtime) -> None:
    """Records the cut-off of every day whose gate has passed, however long ago that was."""
    async with runtime.database.connection() as connection:
        days = await _days_past_their_scheduled_gate(connection)
        due = [day for day in days if not (await intake.gate(connection, day)).is_open]
    for day in due:
        async with runtime.database.transaction() as connection:
            gate = await _hold_gate(connection, day)
            if not (gate.is_open or gate.has_cutoff):
                await _record_cutoff(connection, day, gate.at, actor="gate", reason=None)


async def close(runtime: Runtime, day: date, actor: str, reason: str) -> None:
    """Closes a day now. One that has closed already stays as it is."""
    async with runtime.database.transaction() as connection:
        gate = await _hold_gate(connection, day)
        if (day - market_date(gate.now)).days > gate.profile.days_ahead:
            raise NOT_OPEN_YET(day=day, limit=gate.profile.days_ahead)
        if not gate.has_cutoff:
            await _record_cutoff(connection, day, min(gate.at, gate.now), actor, reason)
            if gate.is_open:
                await _tell_everyone(connection, notices.CLOSED_EARLY, day, gate.now)


async def extend(runtime: Runtime, day: date, until: datetime, actor: str, reason: str) -> None:
    async with runtime.database.transaction() as connection:
        gate = await _hold_gate(connection, day)
        if not gate.is_open:
            raise ALREADY_CLOSED(day=day, gate=wall_clock(gate.at))
        if not gate.at < until <= end_of(day):
            raise BAD_EXTENSION(day=day, gate=wall_clock(gate.at))
        await gates_sql.add_extension(connection, day=day, until=until)
        await registry.audit(connection, actor, "extend", day, reason, until=stamp(until))
        await _tell_everyone(connection, notices.GATE_CHANGED, day, until)


async def ages_of_unsealed(connection: Connection) -> list[timedelta]:
    """How long ago each day with no seal reached its gate, even if no cut-off is recorded."""
    ages = [row["age"] async for row in gates_sql.ages_of_unsealed_cutoffs(connection)]
    days = await _days_past_their_scheduled_gate(connection)
    gates = [await intake.gate(connection, day) for day in days]
    return ages + [gate.now - gate.at for gate in gates if not gate.is_open]


async def _tell_everyone(
    connection: Connection, kind: notices.Kind, day: date, at: datetime
) -> None:
    told = ("role:participant", "role:dispatch")
    await registry.notify(connection, (kind.to(to, day, gate=wall_clock(at)) for to in told))


async def _hold_gate(connection: Connection, day: date) -> Gate:
    """Locks a day's gate and reads it.

    Waits for every stamp in progress to commit, and keeps new ones waiting until we do.
    """
    for name in (gate_lock(day), LODGING_LOCK):
        await sql.lock(connection, shared=None, alone=name)
    return await intake.gate(connection, day)


async def _record_cutoff(
    connection: Connection, day: date, cutoff: datetime, actor: str, reason: str | None
) -> None:
    await gates_sql.add_cutoff(connection, day=day, cutoff=cutoff)
    await registry.audit(connection, actor, "close", day, reason, cutoff=stamp(cutoff))
    await notify(connection, "cutoff")
    log.info("day closed", day=str(day))


async def _days_past_their_scheduled_gate(connection: Connection) -> list[date]:
    history, now = await registry.profiles(connection), await clock.now(connection)
    installed_at = history[0].loaded_at
    furthest = max(loaded.profile.gate_days_before for loaded in history)
    first, last = market_date(installed_at), market_date(now) + timedelta(days=furthest)
    return [
        row["day"]
        async for row in gates_sql.days_without_cutoff(connection, first=first, last=last)
        if installed_at < scheduled_gate(row["day"], history) <= now
    ]
