"""Stored offers as JSON text, written a row at a time so that a large one takes little memory.

It is pure, and runs in the pool.
"""

import io
import json
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ventanilla.siget.as_json import to_json
from ventanilla.siget.changes import changes
from ventanilla.siget.merit_order import MeritOrderJson, merit_order
from ventanilla.siget.offer import Offer
from ventanilla.siget.stored import whole_offer
from ventanilla.v1 import offer_pb2


def offer_text(members: Mapping[str, object], stored: bytes) -> bytes:
    """`members` go beside the offer's own."""
    offer = whole_offer(stored)
    header = Offer(offer.direction, offer.operator, offer.day)
    rows = (to_json(replace(header, offers=(row,)))["offers"][0] for row in offer.offers)
    return _object({**members, **to_json(replace(offer, offers=()))}, "offers", rows)


def changes_text(members: Mapping[str, object], old: bytes, new: bytes) -> bytes:
    return _object(members, "changes", changes(whole_offer(old), whole_offer(new)))


def merit_order_of(stored: Iterable[bytes], hour: int) -> MeritOrderJson:
    return merit_order([_hour_of(offer, hour) for offer in stored], hour)


def merit_order_text(stored: Iterable[bytes], hour: int) -> bytes:
    return _text(merit_order_of(stored, hour))


def _hour_of(stored: bytes, hour: int) -> Offer:
    """Parsing protobuf is cheap and making decimals is not, so the other rows are dropped first."""
    whole = offer_pb2.Offer.FromString(stored)
    part = offer_pb2.Offer(direction=whole.direction, operator=whole.operator, day=whole.day)
    part.offers.extend(row for row in whole.offers if row.start <= hour < row.end)
    return whole_offer(part.SerializeToString())


def _object(members: Mapping[str, object], name: str, items: Iterable[object]) -> bytes:
    """The members, with the items as the list of that name."""
    text = io.BytesIO()
    others = {member: value for member, value in members.items() if member != name}
    text.write(_text({**others, name: []}).removesuffix(b"]}"))
    for index, item in enumerate(items):
        text.write(b"," * (index > 0) + _text(item))
    text.write(b"]}")
    return text.getvalue()


def _text(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()
