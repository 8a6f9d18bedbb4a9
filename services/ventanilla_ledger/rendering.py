"""Stored offers as JSON text, written a row at a time so that a large one takes little memory."""

import io
import json
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ventanilla.siget.as_json import to_json
from ventanilla.siget.changes import changes
from ventanilla.siget.offer import Offer
from ventanilla_ledger.storage import whole_offer


def offer_text(members: Mapping[str, object], stored: bytes) -> bytes:
    """`members` go beside the offer's own."""
    offer = whole_offer(stored)
    header = Offer(offer.direction, offer.operator, offer.day)
    rows = (to_json(replace(header, offers=(row,)))["offers"][0] for row in offer.offers)
    return _object({**members, **to_json(replace(offer, offers=()))}, "offers", rows)


def changes_text(members: Mapping[str, object], old: bytes, new: bytes) -> bytes:
    return _object(members, "changes", changes(whole_offer(old), whole_offer(new)))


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
