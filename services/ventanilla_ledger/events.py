"""The events that dispatch systems consume."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from ventanilla.events import (
    AMENDMENTS,
    DAYS_CLOSED,
    DIRECTIONS,
    MAX_EVENT_BYTES,
    OFFERS_IN_FORCE,
    SCHEDULES,
)
from ventanilla.receipts import canonical, sha256
from ventanilla.siget.offer import Key
from ventanilla.v1.dispatch_pb2 import (
    AmendmentApproved,
    DayClosed,
    FinalOffer,
    OfferInForce,
    SchedulePart,
    ScheduleSealed,
)
from ventanilla_ledger.seal import Matched, Seal
from ventanilla_ledger.storage import decisions_sql, schedules_sql
from ventanilla_platform.db.database import Row
from ventanilla_platform.events.outbox import Bulk, Event, new_event

BULKS = (
    Bulk(OFFERS_IN_FORCE, "offer", decisions_sql.offers_for_events),
    Bulk(SCHEDULES, "part", schedules_sql.parts_for_events),
)


def offer_in_force(revision: Row) -> Event:
    key = Key(revision["day"], revision["operator"], revision["direction"])
    subject, message = str(revision["submission_id"]), None
    if revision["version"]:
        same = {name: revision[name] for name in ("revision", "version", "received_at", "sha256")}
        message = OfferInForce(submission_id=subject, **same)
    return new_event(OFFERS_IN_FORCE, str(key), subject, message, revision["revision"])


def sealed(seal: Seal, contracts: Matched, parts: Sequence[Row]) -> Iterator[Event]:
    """The day's closure, and then each part of its schedule."""
    yield day_closed(seal, contracts, len(parts))
    for part in parts:
        key = Key(part["day"], part["operator"], part["direction"])
        message = ScheduleSealed(
            day=seal["day"],
            operator=key.operator,
            direction=DIRECTIONS[key.direction],
            sha256=part["sha256"],
        )
        yield new_event(SCHEDULES, str(key), str(part["id"]), message)


def day_closed(seal: Seal, contracts: Matched, parts: int) -> Event:
    message = DayClosed(
        day=seal["day"],
        closed_at=datetime.fromisoformat(seal["closed_at"]),
        schedule_sha256=seal.get("schedule_sha256"),
        schedule_parts=parts,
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
        seal_sha256=sha256(canonical(seal)),
    )
    if message.ByteSize() > MAX_EVENT_BYTES:
        message.ClearField("offers")
        message.offers_omitted = True
    if (
        contracts.bilaterals is None
        or message.ByteSize() + len(contracts.bilaterals) > MAX_EVENT_BYTES
    ):
        message.bilaterals_omitted = True
    else:
        message.MergeFromString(contracts.bilaterals)
    return new_event(DAYS_CLOSED, seal["day"], seal["day"], message)


def amendment_approved(document: Mapping[str, Any], parts: list[bytes], is_omitted: bool) -> Event:
    same = ("day", "number", "operator", "submission_id", "schedule_sha256")
    message = AmendmentApproved(
        **{name: document[name] for name in same},
        direction=DIRECTIONS[document["direction"]],
        amendment_sha256=sha256(canonical(document)),
        parts=map(SchedulePart.FromString, parts),
        parts_omitted=is_omitted,
    )
    return new_event(AMENDMENTS, f"{message.day}/{message.number}", message.submission_id, message)
