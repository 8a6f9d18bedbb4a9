"""What an offer file says. Hours run from 0 to 24, and `end` is excluded."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any, Literal, NamedTuple, Self, TypeVar

FORM = "siget-offer"
HOURS = range(24)
WHOLE_DAY = 2 ** len(HOURS) - 1

Direction = Literal["injection", "withdrawal"]
Section = Literal[
    "bilaterals", "contracts", "offers", "unit_costs", "participant_costs", "confirmations"
]


class Key(NamedTuple):
    """A day, an operator and a direction. One offer is in force for each."""

    day: date
    operator: str
    direction: Direction

    def __str__(self) -> str:
        return f"{self.day}/{self.operator}/{self.direction}"


@dataclass(frozen=True)
class Row:
    """A row of any section. `line` is where it was read, and takes no part in comparisons."""

    line: int | None = field(default=None, compare=False, repr=False, kw_only=True)

    @property
    def subject(self) -> str:
        """What the row is about."""
        raise NotImplementedError

    @property
    def hours(self) -> range:
        return HOURS

    def during(self, start: int, end: int, line: int | None) -> Self:
        """This row for other hours."""
        period: dict[str, Any] = {"start": start, "end": end} if hasattr(self, "start") else {}
        return replace(self, line=line, **period)


@dataclass(frozen=True)
class EquipmentRow(Row):
    equipment: str
    start: int
    end: int

    @property
    def subject(self) -> str:
        return self.equipment

    @property
    def hours(self) -> range:
        return range(self.start, self.end)


@dataclass(frozen=True)
class Bilateral(EquipmentRow):
    mw: Decimal
    losses_mw: Decimal | None = None
    counterpart: str | None = None


@dataclass(frozen=True)
class Contract(Row):
    seller: str
    buyer: str
    start: int
    end: int
    mw: Decimal

    @property
    def subject(self) -> str:
        return f"{self.seller} > {self.buyer}"

    @property
    def hours(self) -> range:
        return range(self.start, self.end)


class Block(NamedTuple):
    mw: Decimal
    price: Decimal


@dataclass(frozen=True)
class OpportunityOffer(EquipmentRow):
    inflexible_mw: Decimal
    blocks: tuple[Block, ...] = ()


@dataclass(frozen=True)
class UnitCosts(EquipmentRow):
    transmission: Decimal
    primary_reserve: Decimal
    secondary_reserve: Decimal
    reactive: Decimal


@dataclass(frozen=True)
class ParticipantCosts(Row):
    participant: str
    transmission: Decimal
    black_start: Decimal
    siget: Decimal
    ut: Decimal

    @property
    def subject(self) -> str:
        return self.participant


@dataclass(frozen=True)
class Confirmation(EquipmentRow):
    max_mw: Decimal
    node: str


@dataclass(frozen=True)
class Offer:
    """One participant's file for one day and direction. Rows keep the file's order."""

    direction: Direction
    operator: str
    day: date
    bilaterals: tuple[Bilateral, ...] = ()
    contracts: tuple[Contract, ...] = ()
    offers: tuple[OpportunityOffer, ...] = ()
    unit_costs: tuple[UnitCosts, ...] = ()
    participant_costs: tuple[ParticipantCosts, ...] = ()
    confirmations: tuple[Confirmation, ...] = ()

    @property
    def key(self) -> Key:
        return Key(self.day, self.operator, self.direction)

    def rows(self, section: Section) -> tuple[Row, ...]:
        rows: tuple[Row, ...] = getattr(self, section)
        return rows

    @property
    def counterparties(self) -> list[str]:
        return sorted({self.counterparty(contract) for contract in self.contracts})

    def counterparty(self, contract: Contract) -> str:
        return contract.buyer if self.direction == "injection" else contract.seller


AnyRow = TypeVar("AnyRow", bound=Row)


def by_subject(rows: Iterable[AnyRow]) -> dict[str, list[AnyRow]]:
    """Groups rows by what they are about, keeping their order."""
    found: dict[str, list[AnyRow]] = {}
    for row in rows:
        found.setdefault(row.subject, []).append(row)
    return found


def hour_bits(start: int, end: int) -> int:
    """A period as a set of hours, with a bit for each."""
    return (1 << end) - (1 << start)


def hours_in(bits: int) -> list[int]:
    return [hour for hour in HOURS if bits >> hour & 1]


def spans(hours: Iterable[int]) -> list[tuple[int, int]]:
    """Hours joined into runs: 0, 1, 2, 7 gives (0, 3) and (7, 8)."""
    runs: list[tuple[int, int]] = []
    for hour in sorted(set(hours)):
        if runs and runs[-1][1] == hour:
            runs[-1] = (runs[-1][0], hour + 1)
        else:
            runs.append((hour, hour + 1))
    return runs


def describe_hours(hours: Iterable[int]) -> str:
    return ", ".join(f"{start:02}:00-{end:02}:00" for start, end in spans(hours))
