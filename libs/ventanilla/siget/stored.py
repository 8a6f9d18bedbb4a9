"""A file's reading as the server stores it, and its judgement from what is stored."""

import json
import zlib
from collections import defaultdict
from dataclasses import replace
from datetime import date
from itertools import repeat
from typing import NamedTuple

from ventanilla import events
from ventanilla.findings import Report, in_file_order
from ventanilla.siget import consistency, wire
from ventanilla.siget.cells import laid_out
from ventanilla.siget.comparisons import Draft
from ventanilla.siget.document import Places
from ventanilla.siget.header import Entry
from ventanilla.siget.judgement import Arrival, Market, check_registry, judge_file
from ventanilla.siget.layouts import FLAGS, LAYOUTS
from ventanilla.siget.offer import FORM, HOURS, Offer, Section
from ventanilla.siget.profile import Profile
from ventanilla.siget.reader import examine
from ventanilla.siget.text_offer import TextOffer, TextRow
from ventanilla.v1 import offer_pb2, pipeline_pb2


class StoredReading(NamedTuple):
    """A file's reading, as the validator stores it.

    `offer` is a `ventanilla.v1.Offer`, and `report` the rest of a `ventanilla.v1.Reading`. `places`
    gives a later finding its column. The codes that the offer names are apart by spaces.
    """

    offer: bytes | None
    report: bytes
    places: bytes
    equipment: str
    counterparties: str
    only_confirms: bool = False


def read_to_store(data: bytes, profile: Profile) -> StoredReading:
    """Reads a file as `ventanilla check` does. Takes any bytes, and raises nothing."""
    reading = examine(data, profile)
    report, offer = events.report_to_message(reading.report), reading.text_offer
    places = zlib.compress(json.dumps(reading.places, ensure_ascii=False).encode(), level=1)
    if offer is None:
        return StoredReading(None, report.SerializeToString(), places, "", "")
    report.row_lines.extend([row.line for section in FLAGS for row in offer.rows[section]])
    rows = offer.rows
    equipment = {r.cells[0] for s in ("offers", "unit_costs", "confirmations") for r in rows[s]}
    equipment |= {row.cells[end] for row in rows["bilaterals"] for end in (0, -1)} - {""}
    counterparties = offer.counterparties()[: profile.limits.counterparts]
    return StoredReading(
        wire.serialized(offer),
        report.SerializeToString(),
        places,
        " ".join(sorted(equipment)),
        " ".join(sorted(counterparties)),
        only_confirms=not (rows["bilaterals"] or rows["contracts"] or rows["offers"]),
    )


def judge(reading: StoredReading, arrival: Arrival, market: Market) -> Report:
    """The verdict: the reading's findings and the market's."""
    message = pipeline_pb2.Reading.FromString(reading.report)
    draft = Draft(reading.offer, message.row_lines[:]) if reading.offer else None
    report = judge_file(events.report_from_message(message), draft, arrival, market)
    unplaced = {finding.line for finding in report.findings if finding.field and not finding.column}
    if not unplaced:
        return report
    places = _places(reading.places, draft, unplaced)
    findings = (places.locate(f) if f.field and not f.column else f for f in report.findings)
    return replace(report, findings=in_file_order(findings))


def judge_again(offer: bytes, report: bytes | None, profile: Profile, market: Market) -> Report:
    """What an accepted offer would be told under another profile or registry.

    The file is not read again, so no rule about how it was written applies.
    Without its reading's `report`, which release 0.1.0 did not keep, findings have line 0.
    """
    lines = pipeline_pb2.Reading.FromString(report).row_lines[:] if report else repeat(0)
    draft, findings = Draft(offer, lines), profile.new_findings()
    consistency.check(_as_text(draft), set(), profile, findings)
    check_registry(draft, market, profile, findings)
    return findings.report(FORM)


def _as_text(draft: Draft) -> TextOffer:
    rows = defaultdict[Section, list[TextRow]](list)
    for section, layout in LAYOUTS[draft.direction].items():
        for line, row in draft.rows(section):
            start, end = (row.start, row.end) if layout.has_hours else (0, len(HOURS))
            rows[section].append(TextRow(line, start, end, events.cells_of(row, layout)))
    message = draft.message
    return TextOffer(draft.direction, message.operator, date.fromisoformat(message.day), rows)


def whole_offer(stored: bytes) -> Offer:
    return events.offer_from_message(offer_pb2.Offer.FromString(stored))


def _places(stored: bytes, draft: Draft | None, wanted: set[int | None]) -> Places:
    """Rebuilds what gives findings their columns.

    Only irregular lines are stored. Any other that is `wanted` is laid out from its row.
    """
    entries, irregular, is_workbook, sheet = json.loads(zlib.decompress(stored))
    lines = {int(number): text for number, text in irregular.items()}
    if draft:
        for section, numbers in draft.lines.items():
            for index, number in enumerate(numbers):
                if number in wanted and number not in lines:
                    row = getattr(draft.message, section)[index]
                    lines[number] = laid_out(events.cells_of(row, draft.layout(section)))
    header = {name: Entry(*entry) for name, entry in entries.items()}
    return Places(header, lines, is_workbook, sheet)
