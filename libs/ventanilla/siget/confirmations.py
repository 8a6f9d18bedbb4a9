"""Section 3.5: a distributor confirms, hour by hour, what equipment in its network may offer."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import product
from typing import Literal, NamedTuple, TypeVar

from typing_extensions import TypedDict

from ventanilla.decimals import plain
from ventanilla.events import DIRECTION_NAMES
from ventanilla.formats import DecimalText
from ventanilla.siget.offer import Direction
from ventanilla.siget.profile import Profile
from ventanilla.siget.registry import Registry
from ventanilla.v1.offer_pb2 import Confirmation, Offer, OpportunityOffer, UnitCosts

Status = Literal["confirmed", "exceeds", "unconfirmed"]
_Row = TypeVar("_Row", Confirmation, OpportunityOffer, UnitCosts)

_NOTHING = Decimal(0)


class ConfirmationJson(TypedDict):
    """`offered_mw` is the inflexible MW and every block. `allowed_mw` is what stands of it."""

    equipment: str
    operator: str
    host: str
    direction: Direction
    hour: int
    offered_mw: DecimalText | None
    confirmed_mw: DecimalText | None
    allowed_mw: DecimalText
    status: Status


class Hosting(NamedTuple):
    """What an owner offers at one piece of equipment, and what its host confirms: MW by hour."""

    equipment: str
    operator: str
    direction: Direction
    host: str
    offered: dict[int, Decimal]
    confirmed: dict[int, Decimal]

    def hours(self, profile: Profile) -> list[ConfirmationJson]:
        """One for each hour in which either side gives a figure. It tells of no price."""
        hours = sorted(self.offered.keys() | self.confirmed.keys())
        return [self._hour(hour, profile) for hour in hours]

    def _hour(self, hour: int, profile: Profile) -> ConfirmationJson:
        offered, confirmed = self.offered.get(hour), self.confirmed.get(hour)
        allowed, status = settle(offered or _NOTHING, confirmed, profile)
        return {
            "equipment": self.equipment,
            "operator": self.operator,
            "host": self.host,
            "direction": self.direction,
            "hour": hour,
            "offered_mw": None if offered is None else plain(offered),
            "confirmed_mw": None if confirmed is None else plain(confirmed),
            "allowed_mw": plain(allowed),
            "status": status,
        }


def settle(offered: Decimal, confirmed: Decimal | None, profile: Profile) -> tuple[Decimal, Status]:
    """What stands of an offer in an hour."""
    if confirmed is None:
        return offered if profile.unconfirmed == "stands" else _NOTHING, "unconfirmed"
    return min(offered, confirmed), "exceeds" if offered > confirmed else "confirmed"


def total_mw(row: OpportunityOffer) -> Decimal:
    return sum((Decimal(block.mw) for block in row.blocks), Decimal(row.inflexible_mw))


def by_unit_and_hour(rows: Iterable[_Row]) -> dict[str, dict[int, _Row]]:
    found = defaultdict[str, dict[int, _Row]](dict)
    for row in rows:
        if (start := row.start) + 1 == row.end:
            found[row.equipment][start] = row
        else:
            found[row.equipment] |= dict.fromkeys(range(start, row.end), row)
    return dict(found)


def equipment_used(offer: Offer) -> set[str]:
    return {row.equipment for row in offer.bilaterals} | {row.equipment for row in offer.offers}


def hostings(offers: Iterable[Offer], registry: Registry) -> Iterator[Hosting]:
    """Each hosted unit at which its owner offers or its host confirms, in order of code.

    An owner is left out if one with a better claim uses the code in any of the `offers`.
    """
    hosted = {code: unit for code, unit in registry.units.items() if unit.host}
    offered = defaultdict[tuple[str, str, Direction], dict[int, Decimal]](dict)
    confirmed = defaultdict[tuple[str, str, Direction], dict[int, Decimal]](dict)
    used = defaultdict[tuple[str, Direction], set[str]](set)
    for offer in offers if hosted else ():
        if offer.operator in registry.barred:
            continue
        side = offer.operator, DIRECTION_NAMES[offer.direction]
        used[side] = equipment_used(offer)
        for row in offer.offers:
            if row.equipment in hosted and (mw := total_mw(row)):
                offered[row.equipment, *side] |= dict.fromkeys(range(row.start, row.end), mw)
        for given in offer.confirmations:
            if given.equipment in hosted:
                hours = dict.fromkeys(range(given.start, given.end), Decimal(given.max_mw))
                confirmed[given.equipment, *side] |= hours
    for code, unit in sorted(hosted.items()):
        for owner, direction in product(sorted(unit.holders), DIRECTION_NAMES.values()):
            is_taken_over = any(code in used[other, direction] for other in unit.ahead_of(owner))
            if (host := unit.host_of(owner)) and not is_taken_over:
                sides = offered[code, owner, direction], confirmed[code, host, direction]
                if any(sides):
                    yield Hosting(code, owner, direction, host, *sides)
