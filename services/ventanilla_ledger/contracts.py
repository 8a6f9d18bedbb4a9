"""A day's contracts, matched one pair at a time. Pure, so that a sidecar can do it."""

from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, Self

from ventanilla.events import MAX_EVENT_BYTES
from ventanilla.siget.matching import Match, Pairing, mw_by_hour, sides_by_pair
from ventanilla.siget.offer import Direction
from ventanilla.siget.profile import Profile
from ventanilla.v1 import offer_pb2
from ventanilla_ledger.seal import schedule_sha256
from ventanilla_platform.db.database import Row

# A seller, a buyer and an hour.
Place = tuple[str, str, int]
START: Place = ("", "", -1)

_WEIGHT_OF_AN_HOUR = 10
_MORE_THAN_AN_EVENT_HOLDS = MAX_EVENT_BYTES // 8


class Schedule(NamedTuple):
    """For a seal, the hash of every match; for its event, those that schedule anything."""

    sha256: str
    scheduled: list[Match]


@dataclass(frozen=True)
class Contracts:
    """What each side declares. Only the pairs of which one side is `own` are shown."""

    declared: list[tuple[Direction, offer_pb2.Offer]]
    own: Set[tuple[str, Direction]]
    profile: Profile
    weight: int

    @classmethod
    def of(cls, rows: Iterable[Row], profile: Profile) -> Self:
        declared, own, hours = [], set(), 0
        for operator, direction, is_own, stored in rows:
            contracts = offer_pb2.Offer.FromString(stored or b"").contracts
            declared.append((direction, offer_pb2.Offer(contracts=contracts)))
            hours += sum(contract.end - contract.start for contract in contracts)
            if is_own:
                own.add((operator, direction))
        return cls(declared, own, profile, _WEIGHT_OF_AN_HOUR * hours)

    def pairings(self, after: Place = START, party: str | None = None) -> Iterator[Pairing]:
        sides = sides_by_pair((direction, offer.contracts) for direction, offer in self.declared)
        for pair in sorted(sides):
            is_own = (pair[0], "injection") in self.own or (pair[1], "withdrawal") in self.own
            if is_own and pair >= after[:2] and party in (None, *pair):
                yield Pairing(*pair, *map(mw_by_hour, sides[pair]))

    def matches(self, after: Place = START, party: str | None = None) -> Iterator[Match]:
        for pairing in self.pairings(after, party):
            yield from (match for match in pairing.matches(self.profile) if match[:3] > after)

    def page(self, after: Place, party: str | None, limit: int) -> list[Match]:
        return list(islice(self.matches(after, party), limit))

    def schedule(self) -> Schedule:
        scheduled: list[Match] = []

        def noted(match: Match) -> Match:
            if match.scheduled_mw and len(scheduled) < _MORE_THAN_AN_EVENT_HOLDS:
                scheduled.append(match)
            return match

        return Schedule(schedule_sha256(map(noted, self.matches())), scheduled)
