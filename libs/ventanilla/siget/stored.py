"""A file's reading as the server stores it, and its judgement from what is stored."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ventanilla.events import offer_from_message, reading_from_message, reading_to_message
from ventanilla.findings import Report, in_file_order
from ventanilla.siget.document import split
from ventanilla.siget.judgement import Arrival, Market, judge_file
from ventanilla.siget.offer import Offer
from ventanilla.siget.profile import Profile
from ventanilla.siget.reader import examine
from ventanilla.v1 import offer_pb2, pipeline_pb2


class StoredReading(NamedTuple):
    """`offer` is a `ventanilla.v1.Offer`, and `report` the rest of a `ventanilla.v1.Reading`.

    `places` gives a later finding its column. The codes that the offer names are apart by spaces.
    """

    offer: bytes | None
    report: bytes
    places: bytes
    equipment: str
    counterparties: str


class StoredMarket(NamedTuple):
    """What the registry and the ledger held at a receipt. Offers are as they are stored."""

    own_equipment: Sequence[str] = ()
    all_equipment: Sequence[str] = ()
    participants: Sequence[str] = ()
    in_force: bytes | None = None
    previous_day: bytes | None = None
    counterparts: Sequence[bytes] = ()


def read_to_store(data: bytes, profile: Profile) -> StoredReading:
    reading = examine(data, profile)
    message, draft = reading_to_message(reading), reading.draft
    if draft is None:
        return StoredReading(None, message.SerializeToString(), b"", "", "")
    offer = message.draft.SerializeToString()
    message.ClearField("draft")
    equipment = {row.equipment for row in draft.offers}
    equipment |= {c for row in draft.bilaterals for c in (row.equipment, row.counterpart) if c}
    codes = " ".join(sorted(equipment)), " ".join(draft.counterparties)
    return StoredReading(offer, message.SerializeToString(), b"", *codes)


def judge(reading: StoredReading, file: bytes, arrival: Arrival, market: StoredMarket) -> Report:
    message = pipeline_pb2.Reading.FromString(reading.report)
    if reading.offer is not None:
        message.draft.ParseFromString(reading.offer)
    facts = Market(
        set(market.own_equipment),
        set(market.all_equipment),
        set(market.participants),
        whole_offer(market.in_force) if market.in_force else None,
        whole_offer(market.previous_day) if market.previous_day else None,
        list(map(whole_offer, market.counterparts)),
    )
    report = judge_file(reading_from_message(message), arrival, facts)
    document = split(file, arrival.profile)
    findings = (f if f.column else document.locate(f) for f in report.findings)
    return replace(report, findings=in_file_order(findings))


def whole_offer(stored: bytes) -> Offer:
    return offer_from_message(offer_pb2.Offer.FromString(stored))
