"""A day's schedule: a pure function of its offers, the registry and the profile.

It comes in parts, one for each operator and direction, and a part needs only a few of the offers.
So a large day is worked out a little at a time, and a participant's own part costs little.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from ventanilla.decimals import plain
from ventanilla.events import DIRECTION_NAMES, DIRECTIONS
from ventanilla.siget import allocation
from ventanilla.siget.allocation import UNPLACED, Deal, Placed
from ventanilla.siget.caps import Cap, Caps
from ventanilla.siget.confirmations import by_unit_and_hour
from ventanilla.siget.matching import Pairing, mw_by_hour
from ventanilla.siget.offer import HOURS, Direction
from ventanilla.siget.registry import Terms
from ventanilla.v1.dispatch_pb2 import ScheduleItem, SchedulePart
from ventanilla.v1.offer_pb2 import Contract, Offer, OpportunityOffer, UnitCosts

_Side = tuple[str, Direction]
_CUT_OF = {
    "matched": "",
    "differs": "contract-differs",
    "one-sided": "contract-one-sided",
    "suspended": "suspended",
}
_THOUSANDTH = Decimal("0.001")


class _Bilateral(NamedTuple):
    """One unit's bilateral figures in an hour."""

    declared_mw: str = "0"
    scheduled_mw: str = "0"
    losses_mw: str = "0"
    cuts: tuple[str, ...] = ()


_NO_BILATERAL = _Bilateral()


def schedule(
    offers: Iterable[Offer], terms: Terms, operators: Collection[str] | None = None
) -> Iterator[SchedulePart]:
    """The parts of some `operators`, or of all, in order. A part with no items is left out.

    `offers` must have theirs, the contracts that name them, and those that `caps.bears_on` gives.
    """
    by_side = {(offer.operator, DIRECTION_NAMES[offer.direction]): offer for offer in offers}
    caps, pairings = Caps(by_side.values(), terms), _pairings(by_side, terms, operators)
    for operator, direction in sorted(by_side.keys() | pairings.keys()):
        if operators is None or operator in operators:
            header = Offer(operator=operator, direction=DIRECTIONS[direction])
            offer = by_side.get((operator, direction), header)
            part = _part(offer, pairings.get((operator, direction), {}), caps, terms)
            if part.items:
                yield part


def _pairings(
    offers: dict[_Side, Offer], terms: Terms, operators: Collection[str] | None
) -> dict[_Side, dict[str, Pairing]]:
    """Each side's contracts, by counterpart."""
    sides = defaultdict[tuple[str, str], tuple[list[Contract], list[Contract]]](lambda: ([], []))
    for (_, direction), offer in offers.items():
        for row in offer.contracts:
            if operators is None or row.seller in operators or row.buyer in operators:
                sides[row.seller, row.buyer][direction == "withdrawal"].append(row)
    found, barred = defaultdict[_Side, dict[str, Pairing]](dict), terms.registry.barred
    for (seller, buyer), (sold, bought) in sides.items():
        is_barred = seller in barred or buyer in barred
        pairing = Pairing(seller, buyer, mw_by_hour(sold), mw_by_hour(bought), is_barred)
        found[seller, "injection"][buyer] = found[buyer, "withdrawal"][seller] = pairing
    return found


def _part(offer: Offer, pairings: dict[str, Pairing], caps: Caps, terms: Terms) -> SchedulePart:
    direction, offered = DIRECTION_NAMES[offer.direction], by_unit_and_hour(offer.offers)
    codes = {UNPLACED, *offered, *(row.equipment for row in offer.bilaterals)}
    cap_of = {code: caps.of(offer.operator, direction, code) for code in sorted(codes)}
    traded = _traded(offer, pairings, cap_of, terms)
    costs = by_unit_and_hour(row for row in offer.unit_costs if row.equipment in codes)
    part = SchedulePart(operator=offer.operator, direction=offer.direction)
    for code, cap in cap_of.items():
        rows, node = offered.get(code, {}), terms.registry.unit(code).node
        _add_items(part, code, node, traded[code], rows, cap, costs.get(code, {}))
    return part


def _add_items(
    part: SchedulePart,
    code: str,
    node: str | None,
    bilaterals: dict[int, _Bilateral],
    rows: dict[int, OpportunityOffer],
    cap: Cap,
    costs: dict[int, UnitCosts],
) -> None:
    """One unit's hours. Those with the same bilateral figures are copied from one blank."""
    add, is_free, last, blank = part.items.add, cap.is_free, None, ScheduleItem()
    for hour in sorted(bilaterals.keys() | rows.keys()):
        if (bilateral := bilaterals.get(hour, _NO_BILATERAL)) is not last:
            last, blank = bilateral, ScheduleItem(equipment=code, node=node, **bilateral._asdict())
        (item := add()).CopyFrom(blank)
        item.hour = hour
        if hour in rows:
            row, offer = rows[hour], item.offer
            offer.CopyFrom(row)
            if row.end - row.start > 1:
                offer.start, offer.end = hour, hour + 1
            if not is_free and (cuts := cap.apply(offer, hour)):
                item.cuts[:] = sorted({*item.cuts, *cuts})
                for index in reversed(range(len(offer.blocks))):
                    if offer.blocks[index].mw == "0":
                        del offer.blocks[index]
        if hour in costs:
            item.costs.CopyFrom(costs[hour])
        if cap.confirmed and (given := cap.confirmed.get(hour)):
            item.confirmed_mw, item.node = given.max_mw, node or given.node


def _traded(
    offer: Offer, pairings: dict[str, Pairing], cap_of: dict[str, Cap], terms: Terms
) -> dict[str, dict[int, _Bilateral]]:
    """An offer's bilateral figures, by equipment and hour.

    Hours in which nothing changes are worked out together.
    """
    rows, losses = _summed_rows(offer, terms)
    edges = {0, len(HOURS), *(edge for hours, *_ in rows for edge in (hours.start, hours.stop))}
    for side in (side for one in pairings.values() for side in (one.sold, one.bought)):
        edges.update(hour for hour in HOURS if side.get(hour) != side.get(hour - 1))
    found = defaultdict[str, dict[int, _Bilateral]](dict)
    for start, end in pairwise(sorted(edges)):
        now = [allocation.Row(code, names, mw) for hours, code, names, mw in rows if start in hours]
        deals = _deals(pairings, start, offer.operator, terms)
        standing = (row for row in now if not cap_of[row.equipment].excluded)
        excluded_mw = sum((mw for code, _, mw in now if cap_of[code].excluded), Decimal(0))
        placed = allocation.place(standing, deals, excluded_mw)
        for code, _, mw in now:
            if why := cap_of[code].excluded:
                placed.setdefault(code, Placed(cuts={why})).declared += mw
        for code, one in placed.items():
            bilateral = _figures(one, losses[code, start])
            found[code] |= dict.fromkeys(range(start, end), bilateral)
    return found


def _summed_rows(
    offer: Offer, terms: Terms
) -> tuple[list[tuple[range, str, tuple[str, ...], Decimal]], dict[tuple[str, int], int]]:
    """Bilateral rows, with those that differ only in MW added up, and the losses by hour."""
    summed = defaultdict[tuple[range, str, tuple[str, ...]], Decimal](Decimal)
    losses = defaultdict[tuple[str, int], int](int)
    for row in offer.bilaterals:
        hours, names = range(row.start, row.end), terms.registry.unit(row.counterpart).holders
        summed[hours, row.equipment, tuple(names)] += Decimal(row.mw)
        for hour in hours if (lost := int(row.losses_mw or 0)) else ():
            losses[row.equipment, hour] += lost
    return [(*key, mw) for key, mw in summed.items()], losses


def _deals(pairings: dict[str, Pairing], hour: int, operator: str, terms: Terms) -> dict[str, Deal]:
    found = {}
    for other, pairing in pairings.items():
        match = pairing.match(hour, terms.profile)
        declared = match.seller_mw if match.seller == operator else match.buyer_mw
        if declared or match.scheduled_mw:
            is_the_others = match.status == "suspended" and operator not in terms.registry.barred
            cut = "counterpart-suspended" if is_the_others else _CUT_OF[match.status]
            found[other] = Deal(declared, match.scheduled_mw, cut)
    return found


def _figures(placed: Placed, losses_mw: int) -> _Bilateral:
    """A unit's bilateral figures as text. Losses shrink with the power that causes them."""
    losses = Decimal(losses_mw)
    if placed.scheduled < placed.declared:
        losses = (losses * placed.scheduled / placed.declared).quantize(_THOUSANDTH)
    figures = plain(placed.declared), plain(placed.scheduled), plain(losses)
    return _Bilateral(*figures, tuple(sorted(placed.cuts)))
