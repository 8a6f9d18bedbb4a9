"""The topics, and the one mapping between our values and their protobuf messages."""

from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import repeat
from typing import Any

from google.protobuf.message import Message

from ventanilla.decimals import money, plain
from ventanilla.findings import Finding, Report
from ventanilla.siget.as_json import OfferJson, to_json
from ventanilla.siget.layouts import FLAGS, LAYOUTS, Layout
from ventanilla.siget.offer import FORM, Block, Direction, Offer, Row
from ventanilla.siget.reader import Reading
from ventanilla.v1 import dispatch_pb2, filings_pb2, offer_pb2, pipeline_pb2

# Kafka's default limit is 1 MiB, for a record with its key, headers and framing.
MAX_EVENT_BYTES = 900_000


@dataclass(frozen=True)
class Topic:
    name: str
    message: type[Message]
    compacted: bool = False


OFFERS_RECEIVED = Topic("ventanilla.offers.received.v1", pipeline_pb2.OfferReceived)
OFFERS_VALIDATED = Topic("ventanilla.offers.validated.v1", pipeline_pb2.OfferValidated)
OFFERS_IN_FORCE = Topic("ventanilla.offers.in-force.v1", dispatch_pb2.OfferInForce, compacted=True)
DAYS_CLOSED = Topic("ventanilla.days.closed.v1", dispatch_pb2.DayClosed, compacted=True)
FILINGS_RECEIVED = Topic("ventanilla.filings.received.v1", filings_pb2.FilingReceived)
FILINGS_DECIDED = Topic("ventanilla.filings.decided.v1", filings_pb2.FilingDecided)

TOPICS = {
    t.name: t
    for t in (
        OFFERS_RECEIVED,
        OFFERS_VALIDATED,
        OFFERS_IN_FORCE,
        DAYS_CLOSED,
        FILINGS_RECEIVED,
        FILINGS_DECIDED,
    )
}

DIRECTIONS: dict[Direction, offer_pb2.Direction] = {
    "injection": offer_pb2.DIRECTION_INJECTION,
    "withdrawal": offer_pb2.DIRECTION_WITHDRAWAL,
}
_DIRECTION_NAMES = {number: name for name, number in DIRECTIONS.items()}

_remembered = lru_cache(maxsize=16384)
_plain, _money, _number = _remembered(plain), _remembered(money), _remembered(Decimal)


def shed_if_too_large(message: Message, field: str) -> bool:
    """Clears `field` if Kafka would refuse the message. Its reader then fetches that part by id."""
    is_too_large = message.ByteSize() > MAX_EVENT_BYTES
    if is_too_large:
        message.ClearField(field)
    return is_too_large


def offer_to_message(offer: Offer) -> offer_pb2.Offer:
    """Rows that repeat one another share their tuple of blocks, which is then written once."""
    message = _message_from_json(to_json(replace(offer, offers=())))
    written: dict[tuple[int, int], bytes] = {}
    for row in offer.offers:
        if (same := (id(row.inflexible_mw), id(row.blocks))) not in written:
            blocks = [
                offer_pb2.Block(mw=_plain(mw), price=_money(price)) for mw, price in row.blocks
            ]
            inflexible_mw = _plain(row.inflexible_mw)
            rest = offer_pb2.OpportunityOffer(inflexible_mw=inflexible_mw, blocks=blocks)
            written[same] = rest.SerializeToString()
        added = message.offers.add(equipment=row.equipment, start=row.start, end=row.end)
        added.MergeFromString(written[same])
    return message


def offer_from_json(content: OfferJson) -> Offer:
    return offer_from_message(_message_from_json(content))


def _message_from_json(content: Mapping[str, Any]) -> offer_pb2.Offer:
    """The message and the JSON have the same names and the same decimal strings."""
    same = {name: content[name] for name in ("operator", "day", *FLAGS)}
    return offer_pb2.Offer(direction=DIRECTIONS[content["direction"]], **same)


def offer_from_message(message: offer_pb2.Offer, lines: Iterator[int] | None = None) -> Offer:
    """The offer in an `Offer` message. `lines` gives each row the line that it was read from."""
    direction, copy = _DIRECTION_NAMES[message.direction], deepcopy(message)
    sections: dict[str, Any] = {
        section: tuple(_rows_from_messages(getattr(copy, section), layout, lines or repeat(None)))
        for section, layout in LAYOUTS[direction].items()
    }
    return Offer(direction, message.operator, date.fromisoformat(message.day), **sections)


def _rows_from_messages(
    messages: Iterable[Any], layout: Layout, lines: Iterator[int | None]
) -> Iterator[Row]:
    """Most rows repeat another but for their hours. To see which, it clears the messages' own."""
    read: dict[bytes, Row] = {}
    for message, line in zip(messages, lines, strict=False):
        if not layout.has_blocks:
            yield _row_from_message(message, layout, line)
            continue
        start, end = message.start, message.end
        message.start = message.end = 0
        if (rest := message.SerializeToString()) not in read:
            read[rest] = _row_from_message(message, layout, line)
        yield read[rest].during(start, end, line)


def _row_from_message(message: Any, layout: Layout, line: int | None) -> Row:
    found: dict[str, Any] = {}
    for column in layout.columns:
        value = getattr(message, column.field)
        if value != "":
            found[column.field] = Decimal(value) if column.kind.is_amount else value
    if layout.has_blocks:
        found["blocks"] = tuple([Block(_number(b.mw), _number(b.price)) for b in message.blocks])
    return layout.row(**found, line=line)


def reading_to_message(reading: Reading) -> pipeline_pb2.Reading:
    report, draft = reading.report, reading.draft
    rows = (row for section in FLAGS for row in draft.rows(section)) if draft else ()
    return pipeline_pb2.Reading(
        errors=report.errors,
        warnings=report.warnings,
        unlisted=report.unlisted,
        findings=[asdict(finding) for finding in report.findings],
        draft=offer_to_message(draft) if draft else None,
        row_lines=[row.line or 0 for row in rows],
    )


def reading_from_message(message: pipeline_pb2.Reading) -> Reading:
    findings = tuple(_finding_from_message(finding) for finding in message.findings)
    report = Report(
        FORM, findings, message.errors, message.warnings, unlisted=dict(message.unlisted)
    )
    if not message.HasField("draft"):
        return Reading(report, None)
    return Reading(report, offer_from_message(message.draft, iter(message.row_lines)))


def _finding_from_message(message: pipeline_pb2.Finding) -> Finding:
    present: dict[str, Any] = {field.name: value for field, value in message.ListFields()}
    known = {field.name: present[field.name] for field in fields(Finding) if field.name in present}
    return Finding(**{**known, "params": dict(message.params)})
