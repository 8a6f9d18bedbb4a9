"""A day's contracts, matched one pair at a time. It is pure, and runs in the pool."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, starmap
from typing import NamedTuple

from ventanilla.siget.matching import Match, MatchJson, Pairing, mw_by_hour
from ventanilla.siget.offer import Direction
from ventanilla.siget.profile import Profile
from ventanilla.v1.offer_pb2 import Contract, Offer

# A seller, a buyer and an hour.
Place = tuple[str, str, int]
START: Place = ("", "", -1)
_Pair = tuple[str, str]
# The seller's rows for one pair, and the buyer's.
_Sides = tuple[list[Contract], list[Contract]]


class Declaration(NamedTuple):
    """One offer's contracts, as a `ventanilla.v1.Offer`, and whether it is the viewer's own."""

    operator: str
    direction: Direction
    is_own: bool
    contracts: bytes


class Listing(NamedTuple):
    """Some of a day's pairs, with how many there are and how many of them do not match."""

    pairings: list[Pairing]
    total: int
    unmatched: int


@dataclass(frozen=True)
class Contracts:
    """What each side declares. Only the pairs of which one side is the viewer's own are shown."""

    declared: list[Declaration]
    profile: Profile
    barred: frozenset[str] = frozenset()

    def pairings(self, after: Place = START, party: str | None = None) -> Iterator[Pairing]:
        return starmap(self._pairing, self._pairs(after, party))

    def matches(self, after: Place = START, party: str | None = None) -> Iterator[Match]:
        for pairing in self.pairings(after, party):
            yield from (match for match in pairing.matches(self.profile) if match[:3] > after)

    def page(self, after: Place, party: str | None, limit: int) -> list[MatchJson]:
        return [match.to_json() for match in islice(self.matches(after, party), limit)]

    def count_matches(self) -> int:
        return sum(
            len({hour for row in sold + bought for hour in range(row.start, row.end)})
            for _, (sold, bought) in self._pairs(START, None)
        )

    def unmatched_first(self, party: str | None, start: int, limit: int) -> Listing:
        unmatched: list[tuple[_Pair, _Sides]] = []
        matched: list[tuple[_Pair, _Sides]] = []
        for pair, (sold, bought) in self._pairs(START, party):
            is_same = sold == bought and self.barred.isdisjoint(pair)
            is_matched = is_same or self._pairing(pair, (sold, bought)).is_matched
            (matched if is_matched else unmatched).append((pair, (sold, bought)))
        listed = unmatched + matched
        shown = starmap(self._pairing, listed[start : start + limit])
        return Listing(list(shown), len(listed), len(unmatched))

    def _pairs(self, after: Place, party: str | None) -> Iterator[tuple[_Pair, _Sides]]:
        own = {(one.operator, one.direction) for one in self.declared if one.is_own}
        sides: dict[_Pair, _Sides] = defaultdict(lambda: ([], []))
        for one in self.declared:
            for row in Offer.FromString(one.contracts).contracts:
                sides[row.seller, row.buyer][one.direction == "withdrawal"].append(row)
        for pair in sorted(sides):
            is_own = (pair[0], "injection") in own or (pair[1], "withdrawal") in own
            if is_own and pair >= after[:2] and party in (None, *pair):
                yield pair, sides[pair]

    def _pairing(self, pair: _Pair, sides: _Sides) -> Pairing:
        sold, bought = map(mw_by_hour, sides)
        return Pairing(*pair, sold, bought, is_barred=not self.barred.isdisjoint(pair))
