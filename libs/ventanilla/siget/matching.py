"""Matches contracts per seller, buyer and hour, from each side's [TOTAL CONTRATOS]."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, NamedTuple

from typing_extensions import TypedDict

from ventanilla.decimals import plain
from ventanilla.siget.offer import Direction, Offer
from ventanilla.siget.profile import Profile

Status = Literal["matched", "differs", "one-sided"]


class MatchJson(TypedDict):
    seller: str
    buyer: str
    hour: int
    seller_mw: str | None
    buyer_mw: str | None
    scheduled_mw: str
    status: Status


class Match(NamedTuple):
    seller: str
    buyer: str
    hour: int
    seller_mw: Decimal | None
    buyer_mw: Decimal | None
    scheduled_mw: Decimal
    status: Status

    def party(self, direction: Direction) -> str:
        """Who declares this contract in a file of that direction."""
        return self.seller if direction == "injection" else self.buyer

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


def match_contracts(offers: Iterable[Offer], profile: Profile) -> list[Match]:
    """One match for each hour that either side declares, by seller, buyer and hour."""
    declared: dict[Direction, dict[tuple[str, str, int], Decimal]]
    declared = {"injection": {}, "withdrawal": {}}
    for offer in offers:
        for contract in offer.contracts:
            for hour in contract.hours:
                declared[offer.direction][contract.seller, contract.buyer, hour] = contract.mw
    sold, bought = declared["injection"], declared["withdrawal"]
    return [
        Match(*at, sold.get(at), bought.get(at), *_settle(sold.get(at), bought.get(at), profile))
        for at in sorted(sold.keys() | bought.keys())
    ]


def _settle(
    sold: Decimal | None, bought: Decimal | None, profile: Profile
) -> tuple[Decimal, Status]:
    if sold is not None and bought is not None:
        return min(sold, bought), "matched" if sold == bought else "differs"
    alone = sold or bought or Decimal(0)
    return alone if profile.one_sided == "stands" else Decimal(0), "one-sided"
