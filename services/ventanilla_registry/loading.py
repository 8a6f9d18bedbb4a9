"""Brings the registry in line with a spreadsheet. It only adds, so it is safe to repeat."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from operator import attrgetter

from ventanilla.errors import Problem
from ventanilla.siget.registry import Fact
from ventanilla_registry import queries
from ventanilla_registry.accounts import Registrar
from ventanilla_registry.spreadsheet import Entry

UNKNOWN_HOST = Problem(
    "registry-unknown-host",
    es="No se cargó nada. El distribuidor de {equipment} es {host}, que no es un participante. "
    "Corrija el código, o dele su propia fila.",
    en="Nothing was loaded. The host of {equipment} is {host}, which is not a participant. "
    "Correct the code, or give it a row of its own.",
)


@dataclass
class Loaded:
    """What a load added, and where the registry still differs from the spreadsheet.

    `not_listed` is equipment that a listed participant has today and the spreadsheet lacks.

    `overridden` is what the spreadsheet says and a later-dated change has replaced by today.
    `removed` is equipment that was not added, since that would cancel a later removal.
    `holders` has who else holds each unit that was added.
    """

    new_participants: list[str] = field(default_factory=list)
    new_equipment: int = 0
    new_facts: int = 0
    not_listed: list[str] = field(default_factory=list)
    overridden: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    holders: dict[str, list[str]] = field(default_factory=dict)


async def load(registrar: Registrar, entries: list[Entry]) -> Loaded:
    loaded, today = Loaded(), await queries.today(registrar.connection)
    listed: dict[str, set[str]] = defaultdict(set)
    added: dict[str, set[str]] = defaultdict(set)
    for code, name, equipment, from_day, _ in entries:
        if not await registrar.find(code):
            loaded.new_participants.append(await registrar.add_participant(code, [], name))
        new = set(equipment) - set(await registrar.equipment(code, max(from_day, today)))
        undone = await registrar.undone_by(code, from_day, add=new, remove=()) if new else []
        removed = new.intersection(change["equipment"] for change in undone)
        loaded.removed += [f"{unit} ({code})" for unit in sorted(removed)]
        new -= removed
        await registrar.change_equipment(code, from_day, add=new)
        if name:
            await registrar.rename(code, name)
        loaded.new_equipment += len(new)
        listed[code].update(equipment)
        added[code].update(new)
    for code, codes in listed.items():
        unlisted = set(await registrar.equipment(code, today)) - codes
        loaded.not_listed += [f"{equipment} ({code})" for equipment in sorted(unlisted)]
        loaded.holders |= await registrar.other_holders(code, added[code])
    await _load_facts(registrar, entries, today, loaded)
    return loaded


async def _load_facts(
    registrar: Registrar, entries: list[Entry], today: date, loaded: Loaded
) -> None:
    """Records the entries' facts.

    After every participant, since a host may come below the equipment that it hosts.
    """
    for_today = defaultdict[str, dict[Fact, str | None]](dict)
    for entry in sorted(entries, key=attrgetter("from_day")):
        for subject, facts in entry.facts_by_subject():
            host = facts.get("host")
            if host and not (
                (found := await registrar.find(host)) and found["role"] == "participant"
            ):
                raise UNKNOWN_HOST(equipment=subject, host=host)
            loaded.new_facts += await registrar.describe(
                entry.participant, subject, entry.from_day, facts
            )
            if entry.from_day <= today:
                for_today[subject] |= facts
    for subject, facts in for_today.items():
        holding = await registrar.facts(subject, today)
        differing = (fact for fact, value in facts.items() if holding.get(fact) != value)
        loaded.overridden += (f"{subject} ({fact})" for fact in differing)
