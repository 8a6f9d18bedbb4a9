"""Warnings that set an offer beside its last version and yesterday's.

They work on the stored messages, and make a number only of what they compare.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, KeysView
from dataclasses import replace
from datetime import date
from itertools import islice
from operator import attrgetter, itemgetter
from typing import Any

from ventanilla.events import DIRECTION_NAMES
from ventanilla.findings import Finding, Findings, Report
from ventanilla.siget import wire
from ventanilla.siget.catalogue import market as rules
from ventanilla.siget.layouts import FLAGS, LAYOUTS, Layout
from ventanilla.siget.offer import Section, hour_bits
from ventanilla.v1 import offer_pb2

_WITH_EQUIPMENT: tuple[Section, ...] = ("bilaterals", "offers", "confirmations")
_WITH_VOLUMES: tuple[Section, ...] = ("bilaterals", "contracts", "offers", "confirmations")
VOLUME_CELL = 3  # After the code and the hours, in each of those sections.
# Amounts are so short that a ratio is either ten, or further from ten than this margin for floats.
_TENFOLD = 10 - 1e-12
_TENTH = 1 / _TENFOLD

# A row's message, after the line that it was read from.
Numbered = tuple[int, Any]


class Draft:
    """The stored offer that is being judged. `row_lines` has each row's line, by section."""

    def __init__(self, stored: bytes, row_lines: Iterable[int]) -> None:
        self.stored = stored
        self.message = offer_pb2.Offer.FromString(stored)
        self.direction = DIRECTION_NAMES[self.message.direction]
        self.equipment = _equipment(self.message)
        lines = iter(row_lines)
        self.lines = {name: list(islice(lines, len(getattr(self.message, name)))) for name in FLAGS}

    def rows(self, section: Section) -> Iterator[Numbered]:
        return zip(self.lines[section], getattr(self.message, section), strict=True)

    def layout(self, section: Section) -> Layout:
        return LAYOUTS[self.direction][section]


def check_dropped(draft: Draft, replaced: offer_pb2.Offer, findings: Findings) -> None:
    for section, flag in FLAGS.items():
        if getattr(replaced, section) and not draft.lines[section]:
            findings.note(rules.DROPPED_SECTION, flag=flag)
    dropped_from: dict[str, list[str]] = defaultdict(list)
    for section, codes in _equipment(replaced).items():
        for equipment in codes - draft.equipment[section]:
            dropped_from[equipment].append(FLAGS[section])
    for equipment, flags in sorted(dropped_from.items()):
        findings.note(rules.DROPPED_EQUIPMENT, equipment=equipment, flag=", ".join(flags))


def _equipment(offer: offer_pb2.Offer) -> dict[Section, KeysView[str]]:
    """The codes of each section, in the order of their first rows."""
    code = attrgetter("equipment")
    return {name: dict.fromkeys(map(code, getattr(offer, name))).keys() for name in _WITH_EQUIPMENT}


def check_tenfold(draft: Draft, stored_earlier: bytes, findings: Findings) -> None:
    """Sets each value beside the same cell and hour. One warning per subject and field."""
    earlier = offer_pb2.Offer.FromString(stored_earlier)
    for section in _WITH_VOLUMES:
        rows = (
            _unsettled_offers(draft, stored_earlier) if section == "offers" else draft.rows(section)
        )
        now, layout = by_subject(rows, section), draft.layout(section)
        then = by_subject(enumerate(getattr(earlier, section)), section) if now else {}
        for subject in filter(now.__contains__, draft.equipment.get(section, now)):
            for field, place in _first_tenfold(now[subject], then.get(subject, []), layout).items():
                findings.note(
                    rules.TENFOLD_CHANGE, **place, field=field, subject=subject, day=earlier.day
                )


def _unsettled_offers(draft: Draft, earlier: bytes) -> Iterator[Numbered]:
    """Leaves out the rows that had the very same hours the day before, and nothing tenfold."""
    then = dict(wire.opportunity_offers(earlier))
    for index, (head, amounts) in enumerate(wire.opportunity_offers(draft.stored)):
        if head not in then or (amounts != then[head] and _tenfold(amounts, then[head])):
            yield draft.lines["offers"][index], draft.message.offers[index]


def _first_tenfold(
    rows: list[Numbered], old_rows: list[Numbered], layout: Layout
) -> dict[str, dict[str, Any]]:
    """For each field of one subject, the first place where it is tenfold, and both values."""
    found: dict[str, dict[str, Any]] = {}
    for line, row, old in _side_by_side(rows, old_rows):
        now, then = _amounts(row, layout), _amounts(old, layout)
        for index in _tenfold(now, then):
            cell = VOLUME_CELL + index
            if (column := layout.column(cell)) and column.field not in found:
                value, before = (amounts.split()[index].decode() for amounts in (now, then))
                found[column.field] = {
                    "line": line,
                    "cell": cell,
                    "value": value,
                    "earlier": before,
                }
    return found


def by_subject(rows: Iterable[Numbered], section: Section) -> dict[str, list[Numbered]]:
    found: dict[str, list[Numbered]] = defaultdict(list)
    for numbered in rows:
        row = numbered[1]
        subject = f"{row.seller} > {row.buyer}" if section == "contracts" else row.equipment
        found[subject].append(numbered)
    return found


def _side_by_side(rows: list[Numbered], old_rows: list[Numbered]) -> list[tuple[int, Any, Any]]:
    """Each line and row, with every earlier row that stands for one of the same hours."""
    then = [(hours, old) for hours, _, old in sorted(_sole_hours(old_rows), key=itemgetter(0))]
    now = _sole_hours(rows) if then else []
    return [(line, row, old) for hours, line, row in now for same, old in then if hours & same]


def _sole_hours(rows: list[Numbered]) -> list[tuple[int, int, Any]]:
    """The hours that each row alone stands for, if any: bilaterals may overlap."""
    found, covered, shared = [], 0, 0
    for line, row in rows:
        found.append((hours := hour_bits(row.start, row.end), line, row))
        shared |= covered & hours
        covered |= hours
    return [(h & ~shared, line, row) for h, line, row in found if h & ~shared] if shared else found


def _amounts(row: Any, layout: Layout) -> bytes:
    """The amounts of a row that are compared with the day before's, apart by spaces."""
    if layout.has_blocks:
        return wire.halves(row.SerializeToString())[1]
    return str(getattr(row, layout.columns[VOLUME_CELL].field)).encode()


def _tenfold(now: bytes, then: bytes) -> list[int]:
    """The places at which one amount is at least ten times the other, and neither is zero."""
    pairs = enumerate(zip(map(float, now.split()), map(float, then.split()), strict=False))
    return [
        index
        for index, (a, b) in pairs
        if not b * _TENTH < a < b * _TENFOLD and a and b and not _TENTH < abs(a / b) < _TENFOLD
    ]


def quoted_day(finding: Finding) -> date | None:
    """The other day whose figures a finding tells of."""
    if finding.code == rules.TENFOLD_CHANGE.code and finding.params:
        return date.fromisoformat(finding.params["day"])
    return None


def quoting_only(report: Report, days: Container[date]) -> Report:
    """Drops the warnings about any other day, and their count: that alone would bound a price."""
    kept = tuple(f for f in report.findings if (day := quoted_day(f)) is None or day in days)
    if len(kept) == len(report.findings):
        return report
    unlisted = dict(report.unlisted)
    hidden = len(report.findings) - len(kept) + unlisted.pop(rules.TENFOLD_CHANGE.code, 0)
    return replace(report, findings=kept, warnings=report.warnings - hidden, unlisted=unlisted)
