"""An hour's supply and demand in order of price, and where they cross.

The crossing ignores the network, so it is only indicative: dispatch is not our job.
"""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from typing_extensions import TypedDict

from ventanilla.decimals import money, plain
from ventanilla.formats import DecimalText
from ventanilla.siget.offer import Direction, Offer


class Step(NamedTuple):
    """One block on a curve. Block 0 is the inflexible MW, which takes any price and so has none."""

    operator: str
    equipment: str
    block: int
    mw: Decimal
    price: Decimal | None


class StepJson(TypedDict):
    operator: str
    equipment: str
    block: int
    mw: DecimalText
    price: DecimalText | None
    cumulative_mw: DecimalText


class CrossingJson(TypedDict):
    price: DecimalText | None
    mw: DecimalText


class MeritOrderJson(TypedDict):
    """Block 0 is the inflexible MW, with no price. The crossing is always `indicative`.

    `shortfall_mw` is the inflexible demand that all the supply together does not cover.
    """

    supply: list[StepJson]
    demand: list[StepJson]
    crossing: CrossingJson | None
    shortfall_mw: DecimalText | None
    indicative: bool


def merit_order(offers: Sequence[Offer], hour: int) -> MeritOrderJson:
    supply, demand = curve(offers, "injection", hour), curve(offers, "withdrawal", hour)
    return {
        "supply": list(curve_json(supply)),
        "demand": list(curve_json(demand)),
        "crossing": crossing(supply, demand),
        "shortfall_mw": shortfall(supply, demand),
        "indicative": True,
    }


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
    steps.sort(key=lambda step: step[:3])  # Equal prices keep this order.
    priced = [step for step in steps if step.price is not None]
    priced.sort(key=lambda step: step.price or 0, reverse=direction == "withdrawal")
    return [step for step in steps if step.price is None] + priced


def _cumulative_mw(steps: list[Step]) -> list[Decimal]:
    return list(accumulate(step.mw for step in steps))


def crossing(supply: list[Step], demand: list[Step]) -> CrossingJson | None:
    """The largest volume at which demand's price is not below supply's, at supply's price there.

    It has no price where inflexible supply alone covers the volume.
    """
    supplied, demanded = _cumulative_mw(supply), _cumulative_mw(demand)
    found: CrossingJson | None = None
    s = d = 0
    while s < len(supply) and d < len(demand):
        ask, bid = supply[s].price, demand[d].price
        if ask is not None and bid is not None and bid < ask:
            break
        mw = min(supplied[s], demanded[d])
        found = {"price": _price_json(ask), "mw": plain(mw)}
        s, d = s + (supplied[s] == mw), d + (demanded[d] == mw)
    return found


def shortfall(supply: list[Step], demand: list[Step]) -> str | None:
    needed = sum((step.mw for step in demand if step.price is None), Decimal(0))
    lacking = needed - sum(step.mw for step in supply)
    return plain(lacking) if lacking > 0 else None


def curve_json(steps: list[Step]) -> Iterator[StepJson]:
    for step, total in zip(steps, _cumulative_mw(steps), strict=True):
        yield {
            "operator": step.operator,
            "equipment": step.equipment,
            "block": step.block,
            "mw": plain(step.mw),
            "price": _price_json(step.price),
            "cumulative_mw": plain(total),
        }


def _price_json(price: Decimal | None) -> str | None:
    return None if price is None else money(price)
