"""An hour's supply and demand in order of price, and where they cross.

The crossing ignores the network, so it is only indicative: dispatch is not our job.
"""

from collections.abc import Iterable
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from ventanilla.siget.offer import Direction, Offer


class Step(NamedTuple):
    """Block 0 is the inflexible MW. It takes any price, so it has none."""

    operator: str
    equipment: str
    block: int
    mw: Decimal
    price: Decimal | None


class Crossing(NamedTuple):
    """`price` is None where inflexible supply alone covers the volume."""

    price: Decimal | None
    mw: Decimal


def curve(offers: Iterable[Offer], direction: Direction, hour: int) -> list[Step]:
    """Inflexible MW first; then supply from its lowest price, or demand from its highest."""
    steps = [
        Step(offer.operator, row.equipment, block, mw, price)
        for offer in offers
        if offer.direction == direction
        for row in offer.offers
        if hour in row.hours
        for block, (mw, price) in enumerate([(row.inflexible_mw, None), *row.blocks])
        if mw
    ]
    sign = 1 if direction == "injection" else -1
    return sorted(steps, key=lambda s: (s.price is not None, sign * (s.price or 0), s[:3]))


def cumulative_mw(steps: Iterable[Step]) -> list[Decimal]:
    return list(accumulate(step.mw for step in steps))


def crossing(supply: list[Step], demand: list[Step]) -> Crossing | None:
    """The largest volume at which demand's price is not below supply's, at supply's price there."""
    supplied, demanded = cumulative_mw(supply), cumulative_mw(demand)
    found = None
    s = d = 0
    while s < len(supply) and d < len(demand):
        ask, bid = supply[s].price, demand[d].price
        if ask is not None and bid is not None and bid < ask:
            break
        found = Crossing(ask, min(supplied[s], demanded[d]))
        s, d = s + (supplied[s] == found.mw), d + (demanded[d] == found.mw)
    return found
