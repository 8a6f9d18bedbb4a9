"""Matches contracts per seller, buyer and hour, from each side's [TOTAL CONTRATOS]."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, NamedTuple

from typing_extensions import TypedDict

from ventanilla.decimals import plain
from ventanilla.formats import DecimalText
from ventanilla.siget.profile import Profile
from ventanilla.v1.offer_pb2 import Contract

Status = Literal["matched", "differs", "one-sided", "suspended"]

_NOTHING = Decimal(0)


class MatchJson(TypedDict):
    seller: str
    buyer: str
    hour: int
    seller_mw: DecimalText | None
    buyer_mw: DecimalText | None
    scheduled_mw: DecimalText
    status: Status


class Match(NamedTuple):
    seller: str
    buyer: str
    hour: int
    seller_mw: Decimal | None
    buyer_mw: Decimal | None
    scheduled_mw: Decimal
    status: Status

    def to_json(self) -> MatchJson:
        return {
            "seller": self.seller,
            "buyer": self.buyer,
            "hour": self.hour,
            "seller_mw": None if self.seller_mw is None else plain(self.seller_mw),
            "buyer_mw": None if self.buyer_mw is None else plain(self.buyer_mw),
            "scheduled_mw": plain(self.scheduled_mw),
            "status": self.status,
        }


class Pairing(NamedTuple):
    """What a seller and a buyer each declare between them: MW by hour.

    It `is_barred` if either of them is suspended or retired, and then schedules nothing.
    """

    seller: str
    buyer: str
    sold: dict[int, Decimal]
    bought: dict[int, Decimal]
    is_barred: bool = False

    @property
    def is_matched(self) -> bool:
        return self.sold == self.bought and not self.is_barred

    def matches(self, profile: Profile) -> list[Match]:
        """One for each hour that either side declares."""
        hours = sorted(self.sold.keys() | self.bought.keys())
        return [self.match(hour, profile) for hour in hours]

    def match(self, hour: int, profile: Profile) -> Match:
        sides = self.sold.get(hour), self.bought.get(hour)
        outcome = settle(*sides, profile, self.is_barred)
        return Match(self.seller, self.buyer, hour, *sides, *outcome)


def mw_by_hour(contracts: Iterable[Contract]) -> dict[int, Decimal]:
    """What one side declares for one pair."""
    found: dict[int, Decimal] = {}
    for contract in contracts:
        mw = Decimal(contract.mw)
        for hour in range(contract.start, contract.end):
            found[hour] = mw
    return found


def settle(
    sold: Decimal | None, bought: Decimal | None, profile: Profile, is_barred: bool = False
) -> tuple[Decimal, Status]:
    """What is scheduled in an hour. Neither side counts for more than the other."""
    if is_barred:
        return _NOTHING, "suspended"
    if sold is not None and bought is not None:
        return min(sold, bought), "matched" if sold == bought else "differs"
    alone = sold or bought or _NOTHING
    return alone if profile.one_sided == "stands" else _NOTHING, "one-sided"
