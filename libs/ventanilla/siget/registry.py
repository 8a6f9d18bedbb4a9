"""What the registry says of one delivery day: whose each unit is, what it is, and who may trade."""

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from ventanilla.siget.offer import Direction
from ventanilla.siget.profile import Profile

Participation = Literal["active", "suspended", "retired"]
UnitFact = Literal["direction", "max_mw", "node", "host"]
ParticipantFact = Literal["standing", "expects"]
Fact = Literal[UnitFact, ParticipantFact]

# How a direction or the expected filings are written.
DIRECTIONS_IN: dict[str, tuple[Direction, ...]] = {
    "injection": ("injection",),
    "withdrawal": ("withdrawal",),
    "both": ("injection", "withdrawal"),
    "nothing": (),
}
EMPTY = '{"holdings": [], "facts": []}'


class Unit(NamedTuple):
    """A piece of equipment. `holders` ranks the claim of each participant that has it."""

    holders: Mapping[str, tuple[str, int]]
    direction: str | None = None
    max_mw: Decimal | None = None
    node: str | None = None
    host: str | None = None

    def ahead_of(self, holder: str) -> list[str]:
        """The other holders whose claim is better."""
        return [other for other, claim in self.holders.items() if claim > self.holders[holder]]

    def host_of(self, holder: str) -> str | None:
        """Who must confirm that holder's offer. A distributor does not confirm its own."""
        return None if self.host == holder else self.host


UNKNOWN = Unit({})


@dataclass(frozen=True)
class Registry:
    """A day's units by code, and the standing of those `barred` as suspended or retired."""

    units: Mapping[str, Unit] = field(default_factory=dict)
    barred: Mapping[str, str] = field(default_factory=dict)

    def unit(self, code: str) -> Unit:
        return self.units.get(code, UNKNOWN)


class Terms(NamedTuple):
    """All that a day's schedule depends on, besides its offers."""

    registry: Registry
    profile: Profile


@lru_cache(maxsize=2)
def read_registry(text: str) -> Registry:
    """From the JSON that the server keeps it in.

    `holdings` has [equipment, participant, first day] in the order in which they were recorded,
    and `facts` has [subject, fact, value].

    The better claim to a code is the one that holds from the later day. Two from the same day are
    different units with one name, unless the registry describes it: then the last recorded wins.
    """
    stored = json.loads(text)
    barred, described = {}, defaultdict[str, dict[str, str]](dict)
    for subject, fact, value in stored["facts"]:
        if fact == "standing" and value != "active":
            barred[subject] = value
        elif fact in Unit._fields:
            described[subject][fact] = value
    holders = defaultdict[str, dict[str, tuple[str, int]]](dict)
    for order, (code, participant, since) in enumerate(stored["holdings"]):
        holders[code][participant] = since, order if code in described else 0
    return Registry({code: _unit(holders[code], described[code]) for code in holders}, barred)


def _unit(holders: dict[str, tuple[str, int]], facts: dict[str, str]) -> Unit:
    max_mw = Decimal(facts["max_mw"]) if "max_mw" in facts else None
    return Unit(holders, facts.get("direction"), max_mw, facts.get("node"), facts.get("host"))
