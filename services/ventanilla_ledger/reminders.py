"""Notices that no one act causes: the gate is near, or an offer no longer fits the market.

They follow from what is stored, and each is given once, so a restart neither loses nor repeats one.
"""

import asyncio
from collections import defaultdict
from datetime import date, datetime, timedelta
from itertools import count

from ventanilla.answers import unattended
from ventanilla.language import Text, term
from ventanilla.notices import NOTHING_FILED, OFFER_INVALIDATED
from ventanilla.siget.gate import market_date, wall_clock
from ventanilla_intake import public as intake
from ventanilla_intake.public import Gate
from ventanilla_ledger.board import as_the_operator_sees
from ventanilla_ledger.conflicts import invalidated
from ventanilla_ledger.storage import reads_sql as sql
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection, all_of
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import public as registry

_LOOK_EVERY_S = 1
# An offer may get its verdict only after the change that invalidates it.
_LOOKS_BETWEEN_ROUNDS = 30


async def remind_forever(runtime: Runtime) -> None:
    seen, reminded = None, set[tuple[date, datetime]]()
    for looks in count():
        async with runtime.database.connection() as connection:
            mark = tuple(await sql.registry_mark(connection))
            first_day = await intake.next_open_day(connection)
            near = await _near_their_gate(connection, first_day)
            for day, gate in near.items():
                if mark != seen or (day, gate.at) not in reminded:
                    await remind_of_the_gate(connection, day, gate)
            reminded = {(day, gate.at) for day, gate in near.items()}
        if mark != seen or looks % _LOOKS_BETWEEN_ROUNDS == 0:
            await tell_of_conflicts(runtime, first_day)
        seen = mark
        await asyncio.sleep(_LOOK_EVERY_S)


async def _near_their_gate(connection: Connection, first_day: date) -> dict[date, Gate]:
    """The open days whose gate is near enough for a reminder.

    After an extension or a new profile, gates need not come in the order of their days.
    """
    profile, now = await registry.profile(connection), await clock.now(connection)
    soon = now + timedelta(hours=profile.reminder_hours_before)
    last_day = market_date(soon) + timedelta(profile.gate_days_before)
    days = (first_day + timedelta(n) for n in range(max((last_day - first_day).days, 0) + 1))
    gates = {day: await intake.gate(connection, day) for day in days}
    return {day: gate for day, gate in gates.items() if gate.is_open and gate.at <= soon}


async def remind_of_the_gate(connection: Connection, day: date, gate: Gate) -> None:
    participants = await as_the_operator_sees(connection, day, gate)
    lacks = defaultdict[str, list[str]](list)
    for operator, direction in unattended(participants):
        lacks[operator].append(direction or "nothing-sent")
    await registry.notify(
        connection,
        (
            NOTHING_FILED.to(
                code, day, f"{day} {code}", lacking=_listed(ways), gate=wall_clock(gate.at)
            )
            for code, ways in lacks.items()
        ),
    )


def _listed(names: list[str]) -> Text:
    return Text(
        ", ".join(term(name, "es") for name in names), ", ".join(term(name, "en") for name in names)
    )


async def tell_of_conflicts(runtime: Runtime, first_day: date) -> None:
    async with runtime.database.connection() as connection:
        filed_for = await all_of(sql.offers_by_day(connection, from_day=first_day))
        days = sorted({first_day, *(row["day"] for row in filed_for)})
        days = [day for day in days if (await intake.gate(connection, day)).is_open]
    for day in days:
        told = [
            OFFER_INVALIDATED.to(
                row["operator"],
                day,
                f"{row['submission_id']} {' '.join(sorted({found.code for found in findings}))}",
                direction=row["direction"],
                cause=findings[0].text,
            )
            async for row, findings in invalidated(runtime, "the reminders", None, day)
        ]
        if told:
            async with runtime.database.connection() as connection:
                await registry.notify(connection, told)
