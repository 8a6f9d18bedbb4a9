"""What others are told when an offer in force changes: no more than they may already see."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from ventanilla import notices
from ventanilla.decimals import plain
from ventanilla.language import Text
from ventanilla.notices import Notice
from ventanilla.siget.confirmations import hostings
from ventanilla.siget.judgement import Market
from ventanilla.siget.matching import mw_by_hour
from ventanilla.siget.offer import Key, describe_hours
from ventanilla.siget.profile import Profile
from ventanilla.siget.registry import Registry, read_registry
from ventanilla.v1.offer_pb2 import Contract, Offer

_ByHour = dict[int, Decimal]


def news_of(key: Key, offer: bytes | None, market: Market, profile: Profile) -> Iterator[Notice]:
    """The notices to others when `offer` replaces the one in force. A withdrawal has no offer."""
    before, after = (Offer.FromString(stored or b"") for stored in (market.in_force, offer))
    was, now = _contracts(before, key), _contracts(after, key)
    have_filed = set(market.other_side)
    for other in sorted(was.keys() | now.keys()):
        if was[other] != now[other] and (mw := mw_by_hour(now[other])) != mw_by_hour(was[other]):
            is_seen = other in have_filed or not mw or profile.one_sided == "stands"
            kind = notices.CONTRACT_CHANGED if is_seen else notices.CONTRACT_CHANGED_UNSEEN
            yield kind.to(other, key.day, other=key.operator, figures=_figures(mw))
    registry = read_registry(market.registry)
    then, hosted = _hosted(before, registry), _hosted(after, registry)
    for code, owner, host in sorted(then.keys() | hosted.keys()):
        if then.get((code, owner, host), {}) != (mw := hosted.get((code, owner, host), {})):
            is_host = host == key.operator
            kind = notices.CONFIRMATION_CHANGED if is_host else notices.HOSTED_OFFER_CHANGED
            about = {"other": key.operator, "equipment": code, "direction": key.direction}
            yield kind.to(owner if is_host else host, key.day, None, **about, figures=_figures(mw))


def _contracts(offer: Offer, key: Key) -> defaultdict[str, list[Contract]]:
    found = defaultdict[str, list[Contract]](list)
    for row in offer.contracts:
        found[row.buyer if key.direction == "injection" else row.seller].append(row)
    return found


def _hosted(offer: Offer, registry: Registry) -> dict[tuple[str, str, str], _ByHour]:
    """This offer's side of each equipment, owner and host."""
    found = hostings([offer] if offer.operator else [], registry)
    return {(one.equipment, one.operator, one.host): one.offered or one.confirmed for one in found}


def _figures(by_hour: _ByHour) -> Text | str:
    hours_of = defaultdict[Decimal, list[int]](list)
    for hour in sorted(by_hour):
        hours_of[by_hour[hour]].append(hour)
    said = (f"{plain(mw)} MW, {describe_hours(hours)}" for mw, hours in hours_of.items())
    return "; ".join(said) or Text("nada", "nothing")
