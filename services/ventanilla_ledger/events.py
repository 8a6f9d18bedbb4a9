"""The events that dispatch systems consume."""

from collections.abc import Iterable
from datetime import datetime

from ventanilla.decimals import plain
from ventanilla.events import (
    DAYS_CLOSED,
    DIRECTIONS,
    MAX_EVENT_BYTES,
    OFFERS_IN_FORCE,
    shed_if_too_large,
)
from ventanilla.receipts import canonical, sha256
from ventanilla.siget.matching import Match
from ventanilla.siget.offer import Key
from ventanilla.v1.dispatch_pb2 import DayClosed, FinalOffer, OfferInForce, ScheduledBilateral
from ventanilla_ledger.seal import Seal
from ventanilla_platform.db.database import Row
from ventanilla_platform.events.outbox import Event, new_event


def offer_in_force(revision: Row, offer: bytes | None) -> Event:
    key = Key(revision["day"], revision["operator"], revision["direction"])
    subject, message = str(revision["submission_id"]), None
    if offer is not None:
        message = OfferInForce(
            submission_id=subject,
            revision=revision["revision"],
            version=revision["version"],
            received_at=revision["received_at"],
            sha256=revision["sha256"],
        )
        if len(offer) <= MAX_EVENT_BYTES:
            message.offer.ParseFromString(offer)
            shed_if_too_large(message, "offer")
    return new_event(OFFERS_IN_FORCE, str(key), subject, message, revision["revision"])


def day_closed(seal: Seal, scheduled: Iterable[Match]) -> Event:
    message = DayClosed(
        day=seal["day"],
        closed_at=datetime.fromisoformat(seal["closed_at"]),
        offers=[
            FinalOffer(
                operator=offer["operator"],
                direction=DIRECTIONS[offer["direction"]],
                submission_id=offer["submission_id"],
                version=offer["version"],
                sha256=offer["sha256"],
            )
            for offer in seal["offers"]
        ],
        bilaterals=[
            ScheduledBilateral(
                seller=m.seller, buyer=m.buyer, hour=m.hour, scheduled_mw=plain(m.scheduled_mw)
            )
            for m in scheduled
        ],
        seal_sha256=sha256(canonical(seal)),
    )
    message.bilaterals_omitted = shed_if_too_large(message, "bilaterals")
    return new_event(DAYS_CLOSED, seal["day"], seal["day"], message)
