"""Brings the registry in line with a spreadsheet. It only adds, so it is safe to repeat."""

from collections import defaultdict
from dataclasses import dataclass, field

from ventanilla_registry import queries
from ventanilla_registry.accounts import Registrar
from ventanilla_registry.spreadsheet import Entry


@dataclass
class Loaded:
    """`not_listed` is equipment that a listed participant has today and the spreadsheet lacks."""

    new_participants: list[str] = field(default_factory=list)
    new_equipment: int = 0
    not_listed: list[str] = field(default_factory=list)


async def load(registrar: Registrar, entries: list[Entry]) -> Loaded:
    loaded, today = Loaded(), await queries.today(registrar.connection)
    listed: dict[str, set[str]] = defaultdict(set)
    for code, name, equipment, from_day in entries:
        if not await registrar.find(code):
            loaded.new_participants.append(await registrar.add_participant(code, [], name))
        # A removal dated later must not be undone by a row that only says what holds today.
        new = set(equipment) - set(await registrar.equipment(code, max(from_day, today)))
        await registrar.change_equipment(code, from_day, add=new)
        if name:
            await registrar.rename(code, name)
        loaded.new_equipment += len(new)
        listed[code].update(equipment)
    for code, codes in listed.items():
        unlisted = set(await registrar.equipment(code, today)) - codes
        loaded.not_listed += [f"{equipment} ({code})" for equipment in sorted(unlisted)]
    return loaded
