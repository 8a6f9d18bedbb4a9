"""What loading a market profile would change: its settings, the gates, and the offers in force."""

from dataclasses import dataclass
from datetime import date, datetime

from ventanilla.answers import ConflictJson
from ventanilla.language import Language
from ventanilla.siget.gate import LoadedProfile, scheduled_gate
from ventanilla.siget.profile import Profile, differences
from ventanilla_intake import public as intake
from ventanilla_intake.public import Gate
from ventanilla_ledger.conflicts import conflicts
from ventanilla_ledger.storage import reads_sql as sql
from ventanilla_platform.runtime import Runtime


@dataclass(frozen=True)
class TouchedDay:
    """An open day with so many `offers` in force. `new_gate` is given if its gate would move."""

    day: date
    offers: int
    new_gate: datetime | None
    conflicts: list[ConflictJson]


@dataclass(frozen=True)
class Effects:
    """A profile's changed settings, and the next day to close and each later one with offers."""

    changes: list[tuple[str, str | None, str | None]]
    days: list[TouchedDay]


async def effects_of(runtime: Runtime, proposed: Profile, language: Language) -> Effects:
    async with runtime.database.connection() as connection:
        first = await intake.next_open_day(connection)
        offers = {first: 0} | {d: n async for d, n in sql.offers_by_day(connection, from_day=first)}
        gates = {day: await intake.gate(connection, day) for day in offers}
    changes, days = differences(gates[first].history[-1].profile, proposed), []
    for day, gate in gates.items():
        if changes and gate.is_open:
            invalid = await conflicts(runtime, "a new profile", None, day, language, proposed)
            days.append(TouchedDay(day, offers[day], _new_gate(day, gate, proposed), invalid))
    return Effects(changes, days)


def _new_gate(day: date, gate: Gate, proposed: Profile) -> datetime | None:
    """Where a day's gate would move to, if it would. An extension stands if it is the later."""
    moved = scheduled_gate(day, [*gate.history, LoadedProfile(0, gate.now, proposed)])
    is_extended = gate.at > scheduled_gate(day, gate.history)
    return None if moved == gate.at or (is_extended and moved < gate.at) else moved
