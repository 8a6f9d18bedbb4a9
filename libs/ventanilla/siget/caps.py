"""What stands of each opportunity offer, under the registry, the profile and its host."""

from collections.abc import Iterable
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from ventanilla.decimals import plain
from ventanilla.events import DIRECTION_NAMES
from ventanilla.siget.confirmations import by_unit_and_hour, equipment_used, settle, total_mw
from ventanilla.siget.offer import Direction
from ventanilla.siget.profile import Profile
from ventanilla.siget.registry import Terms
from ventanilla.v1.offer_pb2 import Confirmation, Offer, OpportunityOffer

_CUT_OF = {"exceeds": "exceeds-confirmation", "unconfirmed": "unconfirmed"}


class Cap(NamedTuple):
    """What bounds one operator's unit in one direction.

    `excluded` says why nothing of it is scheduled. `confirmed` is None unless it has a host.
    """

    direction: Direction
    profile: Profile
    excluded: str | None
    confirmed: dict[int, Confirmation] | None

    @property
    def is_free(self) -> bool:
        is_priced_freely = self.profile.outside_price_limits == "stands"
        return self.confirmed is None and not self.excluded and is_priced_freely

    def apply(self, row: OpportunityOffer, hour: int) -> list[str]:
        """Lowers a row's MW in place to what stands in an hour, and returns the reasons.

        A block that is cut to nothing keeps its place.
        """
        if self.excluded:
            _cut_to(Decimal(0), row, self.direction)
            return [self.excluded]
        cuts = []
        if self.profile.outside_price_limits == "zero" and _drop_outside_limits(row, self.profile):
            cuts.append("outside-price-limits")
        if self.confirmed is not None:
            given, total = self.confirmed.get(hour), total_mw(row)
            allowed, status = settle(total, Decimal(given.max_mw) if given else None, self.profile)
            if allowed < total:
                _cut_to(allowed, row, self.direction)
                cuts.append(_CUT_OF[status])
        return cuts


class Caps:
    """Finds the `Cap` on any unit of some operators.

    `offers` must have theirs, and those of whoever `bears_on` them.
    """

    def __init__(self, offers: Iterable[Offer], terms: Terms) -> None:
        self._terms = terms
        self._offers = {
            (offer.operator, DIRECTION_NAMES[offer.direction]): offer
            for offer in offers
            if offer.operator not in terms.registry.barred
        }
        self._confirmed_by, self._used_by = cache(self._confirmations), cache(self._equipment)

    def of(self, operator: str, direction: Direction, code: str) -> Cap:
        registry, profile = self._terms
        unit, excluded = registry.unit(code), None
        if operator in registry.barred:
            excluded = "suspended"
        elif operator not in unit.holders:
            excluded = "not-registered"
        elif any(code in self._used_by(other, direction) for other in unit.ahead_of(operator)):
            excluded = "taken-over"
        host = None if excluded else unit.host_of(operator)
        confirmed = self._confirmed_by(host, direction).get(code, {}) if host else None
        return Cap(direction, profile, excluded, confirmed)

    def _confirmations(self, host: str, direction: Direction) -> dict[str, dict[int, Confirmation]]:
        rows, unit = self._offers.get((host, direction), Offer()), self._terms.registry.unit
        return by_unit_and_hour(r for r in rows.confirmations if unit(r.equipment).host == host)

    def _equipment(self, operator: str, direction: Direction) -> set[str]:
        return equipment_used(self._offers.get((operator, direction), Offer()))


def bears_on(terms: Terms) -> dict[str, set[str]]:
    """Whose offers can cap each operator's: its hosts, and those with a better claim to a unit."""
    found: dict[str, set[str]] = {}
    for unit in terms.registry.units.values():
        for holder in unit.holders if unit.host or len(unit.holders) > 1 else ():
            others = filter(None, [unit.host_of(holder), *unit.ahead_of(holder)])
            found.setdefault(holder, set()).update(others)
    return found


def _cut_to(limit: Decimal, row: OpportunityOffer, direction: Direction) -> None:
    """Cuts a row down to `limit` MW in all.

    The least competitive block gives way first, the later of two equals, and inflexible last.
    """
    row.inflexible_mw = plain(kept := min(limit, Decimal(row.inflexible_mw)))
    way = 1 if direction == "injection" else -1
    for block in sorted(row.blocks, key=lambda block: way * Decimal(block.price)):
        block.mw = plain(mw := min(limit - kept, Decimal(block.mw)))
        kept += mw


def _drop_outside_limits(row: OpportunityOffer, profile: Profile) -> bool:
    floor, cap, has_dropped = profile.price_floor, profile.price_cap, False
    for block in row.blocks:
        price = Decimal(block.price)
        if (floor is not None and price < floor) or (cap is not None and price > cap):
            has_dropped, block.mw = has_dropped or block.mw != "0", "0"
    return has_dropped
