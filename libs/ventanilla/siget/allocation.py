"""Shares one participant's scheduled contracts, in one hour, among its equipment.

A contract's cut falls first on any of its MW that no row placed, then on the rows that name the
other side's equipment, and then on those that name none. Rows that name a third company's take
only what is left over.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

# The equipment of contracted MW that no row placed.
UNPLACED = ""
NO_CONTRACT = "no-contract"

_NOTHING = Decimal(0)
_Shares = dict[str, Decimal]


class Row(NamedTuple):
    """Bilateral MW of one unit. `names` has the holders of the other side's equipment, if known."""

    equipment: str
    names: tuple[str, ...]
    mw: Decimal


class Deal(NamedTuple):
    """A contract, from one side. `declared` is None if only the other side declares it."""

    declared: Decimal | None
    scheduled: Decimal
    cut: str


@dataclass
class Placed:
    declared: Decimal = _NOTHING
    scheduled: Decimal = _NOTHING
    cuts: set[str] = field(default_factory=set)


def place(rows: Iterable[Row], deals: Mapping[str, Deal], excluded: Decimal) -> dict[str, Placed]:
    """What is declared and scheduled of each equipment. The latter adds up to the `deals`.

    `deals` are by counterpart. `excluded` is the MW of further rows that get nothing, which are not
    declared again as unplaced.
    """
    named, unnamed, astray = _grouped(rows, deals)
    placed = defaultdict[str, Placed](Placed)

    def give(total: Decimal, declared: _Shares, cuts: Iterable[str]) -> Decimal:
        """Gives these rows as much of the total as they hold, and returns the rest."""
        shares = apportion(total, declared)
        for equipment, mw in declared.items():
            one = placed[equipment]
            one.declared, one.scheduled = one.declared + mw, one.scheduled + shares[equipment]
            one.cuts.update(cuts if shares[equipment] < mw else ())
        return total - _sum(shares)

    # Each contract's size, the part that its own rows cover, and the part that they leave open.
    size = {other: max(deal.declared or _NOTHING, deal.scheduled) for other, deal in deals.items()}
    covered = {other: min(_sum(named[other]), size[other]) for other in deals}
    left_open = {other: size[other] - covered[other] for other in deals}
    unfilled = _sum(left_open) - _sum(unnamed)
    cut = {other: size[other] - deal.scheduled for other, deal in deals.items()}
    unfelt = apportion(max(unfilled, _NOTHING), {o: min(cut[o], left_open[o]) for o in deals})

    rest, rest_cuts = _NOTHING, {NO_CONTRACT} if unfilled < 0 else set()
    for other, deal in deals.items():
        felt = cut[other] - unfelt[other]
        cuts = [deal.cut] * (felt > 0) + [NO_CONTRACT] * (_sum(named[other]) > size[other])
        give(kept := max(covered[other] - felt, _NOTHING), named[other], cuts)
        rest += deal.scheduled - kept
        rest_cuts.update([deal.cut] * (felt > covered[other]))
    rest = give(rest, unnamed, rest_cuts)

    unfelt_cuts = {deals[other].cut for other in deals if unfelt[other]}
    unplaced = unfilled - _sum(astray)
    rest = give(rest, astray, [*rest_cuts, *unfelt_cuts] + [NO_CONTRACT] * (unplaced < 0))
    undeclared = sum(deal.scheduled for deal in deals.values() if deal.declared is None)
    if (declared := max(unplaced - undeclared - excluded, _NOTHING)) or rest:
        placed[UNPLACED] = Placed(declared, rest, unfelt_cuts if rest < declared else set())
    return placed


def _grouped(
    rows: Iterable[Row], deals: Mapping[str, Deal]
) -> tuple[dict[str, _Shares], _Shares, _Shares]:
    """The MW of each unit that name each counterpart, that name nobody, and that name another.

    A code that several counterparts hold names nobody.
    """
    named = defaultdict[str, _Shares](lambda: defaultdict(Decimal))
    unnamed, astray = defaultdict[str, Decimal](Decimal), defaultdict[str, Decimal](Decimal)
    for equipment, names, mw in rows:
        others = [name for name in names if name in deals]
        if len(others) == 1:
            named[others[0]][equipment] += mw
        else:
            (astray if names and not others else unnamed)[equipment] += mw
    return named, unnamed, astray


def apportion(total: Decimal, claims: Mapping[str, Decimal]) -> _Shares:
    """Shares a total among claims, pro rata in thousandths and by largest remainder.

    Equal remainders go to the first code, and nobody gets more than its claim. Figures that have
    more decimals are shared at that scale.
    """
    if total >= _sum(claims):
        return dict(claims)
    if not total:
        return dict.fromkeys(claims, _NOTHING)
    decimals = max(
        3, *(-int(mw.normalize().as_tuple().exponent) for mw in (total, *claims.values()))
    )
    whole, claimed = int(total.scaleb(decimals)), int(_sum(claims).scaleb(decimals))
    parts = {code: divmod(whole * int(mw.scaleb(decimals)), claimed) for code, mw in claims.items()}
    left_over = whole - sum(share for share, _ in parts.values())
    rounded_up = set(sorted(parts, key=lambda code: (-parts[code][1], code))[:left_over])
    return {
        code: Decimal(parts[code][0] + (code in rounded_up)).scaleb(-decimals) for code in parts
    }


def _sum(shares: Mapping[str, Decimal]) -> Decimal:
    return sum(shares.values(), _NOTHING)
