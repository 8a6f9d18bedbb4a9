"""The ledger's named queries, and the offers that it stores as protobuf."""

from dataclasses import replace

from ventanilla.events import offer_from_message, offer_to_message
from ventanilla.siget.offer import Offer, OpportunityOffer
from ventanilla.v1 import offer_pb2
from ventanilla_platform.db.database import load_queries

decisions_sql = load_queries(__file__, "decisions")
seals_sql = load_queries(__file__, "seals")
reads_sql = load_queries(__file__, "reads")


# A message takes several times the memory of its offer, so a long one is turned a part at a time.
_ROWS_AT_ONCE = 1000


def whole_offer(stored: bytes) -> Offer:
    message = offer_pb2.Offer.FromString(stored)
    if len(message.offers) <= _ROWS_AT_ONCE:
        return offer_from_message(message)
    rows: list[OpportunityOffer] = []
    for start in range(0, len(message.offers), _ROWS_AT_ONCE):
        part = _header_of(message)
        part.offers.extend(message.offers[start : start + _ROWS_AT_ONCE])
        rows += offer_from_message(part).offers
    message.ClearField("offers")
    return replace(offer_from_message(message), offers=tuple(rows))


def to_stored(offer: Offer) -> bytes:
    """Messages that are written one after another are read as one."""
    parts = [offer_to_message(replace(offer, offers=())).SerializeToString()]
    for start in range(0, len(offer.offers), _ROWS_AT_ONCE):
        rows = offer.offers[start : start + _ROWS_AT_ONCE]
        message = offer_to_message(Offer(offer.direction, offer.operator, offer.day, offers=rows))
        parts.append(message.SerializeToString())
    return b"".join(parts)


# Parsing protobuf is cheap and making decimals is not, so these drop the other rows first.


def contracts_of(stored: bytes) -> Offer:
    message = offer_pb2.Offer.FromString(stored)
    part = _header_of(message)
    part.contracts.extend(message.contracts)
    return offer_from_message(part)


def hour_of(stored: bytes, hour: int) -> Offer:
    message = offer_pb2.Offer.FromString(stored)
    part = _header_of(message)
    part.offers.extend(row for row in message.offers if row.start <= hour < row.end)
    return offer_from_message(part)


def _header_of(message: offer_pb2.Offer) -> offer_pb2.Offer:
    return offer_pb2.Offer(direction=message.direction, operator=message.operator, day=message.day)
