"""A dated change of the registry, with what it would do to earlier changes and to offers."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, get_args

from ventanilla.answers import DatedChangeJson
from ventanilla.errors import Problem
from ventanilla.siget.registry import Fact, UnitFact
from ventanilla_ledger.queries import days_in_force
from ventanilla_registry.accounts import Registrar

WHICH_EQUIPMENT = Problem(
    "which-equipment",
    es="Indique los datos y también de qué equipos son: los que añade, o los que describe.",
    en="Give the facts, and the equipment that they are of: what you add, or what you describe.",
)


class Losses(NamedTuple):
    """The later changes that it cancels, and the open days whose offers it may cut."""

    undone: list[DatedChangeJson]
    days: list[date]


@dataclass(frozen=True)
class Change:
    """A change of one participant from a day on.

    Facts of equipment go to what is added or described, and any others to the participant.
    """

    code: str
    from_day: date
    facts: dict[Fact, str | None]
    add: Sequence[str] = ()
    remove: Sequence[str] = ()
    describe: Sequence[str] = ()

    async def losses(self, registrar: Registrar) -> Losses:
        code = await registrar.participant(self.code)
        await registrar.ever_held(code, self.remove)
        undone = await registrar.undone_by(code, self.from_day, self.add, self.remove)
        is_cut = self.remove or self.facts.get("standing") not in (None, "active")
        days = await days_in_force(registrar.connection, code, self.from_day) if is_cut else []
        return Losses(undone, days)

    async def make(self, registrar: Registrar) -> dict[str, list[str]]:
        """Records the change, and returns who else holds each unit that it adds."""
        code = await registrar.participant(self.code)
        is_of_units = not self.facts.keys().isdisjoint(get_args(UnitFact))
        if (self.describe and not is_of_units) or (is_of_units and not (self.add or self.describe)):
            raise WHICH_EQUIPMENT()
        await registrar.change_equipment(code, self.from_day, self.add, self.remove)
        units = await registrar.ever_held(code, (*self.add, *self.describe))
        for subject in units if is_of_units else [code]:
            await registrar.describe(code, subject, self.from_day, self.facts)
        return await registrar.other_holders(code, self.add, self.from_day)
