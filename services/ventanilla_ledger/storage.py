"""The ledger's named queries, and the offers that it stores as protobuf."""

from ventanilla.events import offer_from_message
from ventanilla.siget.offer import Offer
from ventanilla.v1 import offer_pb2
from ventanilla_platform.database import load_queries

decisions_sql = load_queries(__file__, "decisions")
seals_sql = load_queries(__file__, "seals")
reads_sql = load_queries(__file__, "reads")


def whole_offer(stored: bytes) -> Offer:
    return offer_from_message(offer_pb2.Offer.FromString(stored))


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
