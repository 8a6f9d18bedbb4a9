"""Stored offers as JSON text, written a row at a time so that a large one takes little memory.

It is pure, and runs in the pool.
"""

import io
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from ventanilla.events import DIRECTION_NAMES, DIRECTIONS, offer_from_message
from ventanilla.siget.as_json import to_json
from ventanilla.siget.caps import Caps
from ventanilla.siget.changes import changes
from ventanilla.siget.merit_order import (
    MeritOrderJson,
    crossing,
    curve,
    curve_json,
    merit_order,
    shortfall,
)
from ventanilla.siget.offer import Direction, Offer
from ventanilla.siget.stored import whole_offer
from ventanilla.v1 import offer_pb2
from ventanilla_ledger.parts import Inputs


def offer_text(members: Mapping[str, object], stored: bytes) -> bytes:
    """A stored offer as a JSON object, with `members` beside its own."""
    offer = whole_offer(stored)
    header = Offer(offer.direction, offer.operator, offer.day)
    rows = (to_json(replace(header, offers=(row,)))["offers"][0] for row in offer.offers)
    return _object({**members, **to_json(replace(offer, offers=()))}, offers=rows)


def changes_text(members: Mapping[str, object], old: bytes, new: bytes) -> bytes:
    return _object(members, changes=changes(whole_offer(old), whole_offer(new)))


def merit_order_of(offers: Inputs, hour: int) -> MeritOrderJson:
    return merit_order(list(_capped(offers, hour)), hour)


def merit_order_text(offers: Inputs, hour: int) -> bytes:
    supply, demand = (curve(_capped(offers, hour, way), way, hour) for way in DIRECTIONS)
    members = {
        "crossing": crossing(supply, demand),
        "shortfall_mw": shortfall(supply, demand),
        "indicative": True,
    }
    return _object(members, supply=curve_json(supply), demand=curve_json(demand))


def _capped(inputs: Inputs, hour: int, only: Direction | None = None) -> Iterator[Offer]:
    """The offers' rows for one hour, after any cap.

    Parsing protobuf is cheap and making decimals is not, so other hours are dropped first.
    """
    messages = inputs.messages()
    caps = Caps(messages, inputs.terms)
    for whole in messages:
        if only in (None, direction := DIRECTION_NAMES[whole.direction]):
            part = offer_pb2.Offer(
                direction=whole.direction, operator=whole.operator, day=whole.day
            )
            part.offers.extend(row for row in whole.offers if row.start <= hour < row.end)
            for row in part.offers:
                caps.of(whole.operator, direction, row.equipment).apply(row, hour)
            yield offer_from_message(part)


def _object(members: Mapping[str, object], **lists: Iterable[object]) -> bytes:
    """The members, and then each list."""
    text = io.BytesIO()
    others = {member: value for member, value in members.items() if member not in lists}
    text.write(_text(others).removesuffix(b"}"))
    for name, items in lists.items():
        text.write(b',"%s":[' % name.encode())
        for index, item in enumerate(items):
            text.write(b"," * (index > 0) + _text(item))
        text.write(b"]")
    text.write(b"}")
    return text.getvalue()


def _text(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()
