"""What differs between two offers, hour by hour, however their rows are cut or ordered."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal

from typing_extensions import TypedDict

from ventanilla.siget.layouts import LAYOUTS, Layout
from ventanilla.siget.offer import HOURS, Offer, Row, Section, spans

_IDENTIFYING = ("equipment", "seller", "buyer", "participant", "start", "end")

_Values = tuple[tuple[str, str], ...]


class ChangeJson(TypedDict):
    """`before` and `after` hold one object per row: only bilaterals can have several."""

    section: Section
    subject: str
    start: int
    end: int
    change: Literal["added", "removed", "changed"]
    before: list[dict[str, str]]
    after: list[dict[str, str]]


def changes(old: Offer, new: Offer) -> Iterator[ChangeJson]:
    for section in LAYOUTS["injection"]:
        before, after = _by_hour(old, section), _by_hour(new, section)
        for subject in sorted(before.keys() | after.keys()):
            yield from _changes_of(section, subject, before[subject], after[subject])


def _changes_of(
    section: Section, subject: str, before: list[list[_Values]], after: list[list[_Values]]
) -> list[ChangeJson]:
    hours_of: dict[tuple[tuple[_Values, ...], tuple[_Values, ...]], list[int]] = defaultdict(list)
    for hour in HOURS:
        hours_of[tuple(sorted(before[hour])), tuple(sorted(after[hour]))].append(hour)
    found: list[ChangeJson] = [
        {
            "section": section,
            "subject": subject,
            "start": start,
            "end": end,
            "change": "changed" if was and now else "added" if now else "removed",
            "before": [dict(row) for row in was],
            "after": [dict(row) for row in now],
        }
        for (was, now), hours in hours_of.items()
        if was != now
        for start, end in spans(hours)
    ]
    return sorted(found, key=lambda change: change["start"])


def _by_hour(offer: Offer, section: Section) -> dict[str, list[list[_Values]]]:
    rows: dict[str, list[list[_Values]]] = defaultdict(lambda: [[] for _ in HOURS])
    for row in offer.rows(section):
        values = tuple(_named_values(row, LAYOUTS[offer.direction][section]))
        for hour in row.hours:
            rows[row.subject][hour].append(values)
    return rows


def _named_values(row: Row, layout: Layout) -> Iterator[tuple[str, str]]:
    """A block's values are named `mw_1`, `price_1` and so on."""
    for cell, (column, value) in enumerate(layout.values(row)):
        block = (cell - len(layout.columns)) // 2 + 1
        if value is not None and column.field not in _IDENTIFYING:
            yield f"{column.field}_{block}" if block > 0 else column.field, column.kind.write(value)
