"""The topics, and the one mapping between our values and their protobuf messages."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from google.protobuf.message import Message

from ventanilla.findings import Finding, Report
from ventanilla.siget.as_json import OfferJson, to_json
from ventanilla.siget.layouts import FLAGS, LAYOUTS, Layout
from ventanilla.siget.offer import FORM, Direction, Offer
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
SCHEDULES = Topic("ventanilla.schedules.v1", dispatch_pb2.ScheduleSealed, compacted=True)
AMENDMENTS = Topic("ventanilla.amendments.v1", dispatch_pb2.AmendmentApproved, compacted=True)
FILINGS_RECEIVED = Topic("ventanilla.filings.received.v1", filings_pb2.FilingReceived)
FILINGS_DECIDED = Topic("ventanilla.filings.decided.v1", filings_pb2.FilingDecided)

TOPICS = {
    t.name: t
    for t in (
        OFFERS_RECEIVED,
        OFFERS_VALIDATED,
        OFFERS_IN_FORCE,
        DAYS_CLOSED,
        SCHEDULES,
        AMENDMENTS,
        FILINGS_RECEIVED,
        FILINGS_DECIDED,
    )
}

DIRECTIONS: dict[Direction, offer_pb2.Direction] = {
    "injection": offer_pb2.DIRECTION_INJECTION,
    "withdrawal": offer_pb2.DIRECTION_WITHDRAWAL,
}
DIRECTION_NAMES = {number: name for name, number in DIRECTIONS.items()}


def offer_to_message(offer: Offer) -> offer_pb2.Offer:
    return _message_from_json(to_json(offer))


def offer_from_json(content: OfferJson) -> Offer:
    return offer_from_message(_message_from_json(content))


def _message_from_json(content: Mapping[str, Any]) -> offer_pb2.Offer:
    """The message and the JSON have the same names and the same decimal strings."""
    same = {name: content[name] for name in ("operator", "day", *FLAGS)}
    return offer_pb2.Offer(direction=DIRECTIONS[content["direction"]], **same)


def offer_from_message(message: offer_pb2.Offer) -> Offer:
    direction, number = DIRECTION_NAMES[message.direction], cache(Decimal)
    sections: dict[str, Any] = {
        section: tuple(
            layout.row_of(cells_of(row, layout), None, number) for row in getattr(message, section)
        )
        for section, layout in LAYOUTS[direction].items()
    }
    return Offer(direction, message.operator, date.fromisoformat(message.day), **sections)


def cells_of(row: Any, layout: Layout) -> list[str]:
    """The clean text of each cell, from a row's message."""
    found = ((column.kind, getattr(row, column.field)) for column in layout.columns)
    cells = [value if isinstance(value, str) else kind.write(value) for kind, value in found]
    for block in row.blocks if layout.has_blocks else ():
        cells += block.mw, block.price
    return cells


def report_to_message(report: Report) -> pipeline_pb2.Reading:
    """A `Reading` that has no rows yet."""
    findings = [vars(finding) for finding in report.findings]
    return pipeline_pb2.Reading(
        errors=report.errors, warnings=report.warnings, unlisted=report.unlisted, findings=findings
    )


def report_from_message(message: pipeline_pb2.Reading) -> Report:
    findings = tuple(_finding_from_message(finding) for finding in message.findings)
    return Report(FORM, findings, message.errors, message.warnings, unlisted=dict(message.unlisted))


def _finding_from_message(message: pipeline_pb2.Finding) -> Finding:
    present: dict[str, Any] = {field.name: value for field, value in message.ListFields()}
    return Finding(**{**present, "params": dict(message.params)})
