"""What differs between two offers, hour by hour, however their rows are cut or ordered."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Literal

from typing_extensions import TypedDict

from ventanilla.siget.layouts import FLAGS, LAYOUTS, Layout
from ventanilla.siget.offer import HOURS, Offer, Row, Section, by_subject

_IDENTIFYING = ("equipment", "seller", "buyer", "participant", "start", "end")

_Values = dict[str, str]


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
    for section in FLAGS:
        before, after = by_subject(old.rows(section)), by_subject(new.rows(section))
        for subject in sorted(before.keys() | after.keys()):
            was, now = before.get(subject, []), after.get(subject, [])
            if was != now:
                hourly = zip(_by_hour(was, old, section), _by_hour(now, new, section), strict=True)
                yield from _changes_of(section, subject, hourly)


def _changes_of(
    section: Section, subject: str, hourly: Iterable[tuple[list[_Values], list[_Values]]]
) -> Iterator[ChangeJson]:
    start = 0
    for (was, now), hours in groupby(hourly):
        end = start + len(list(hours))
        if was != now:
            yield {
                "section": section,
                "subject": subject,
                "start": start,
                "end": end,
                "change": "changed" if was and now else "added" if now else "removed",
                "before": was,
                "after": now,
            }
        start = end


def _by_hour(rows: list[Row], offer: Offer, section: Section) -> list[list[_Values]]:
    """Each hour's rows, in the order of their values."""
    hourly: list[list[_Values]] = [[] for _ in HOURS]
    named = ((dict(_named_values(row, LAYOUTS[offer.direction][section])), row) for row in rows)
    for values, row in sorted(named, key=lambda pair: tuple(pair[0].items())):
        for hour in row.hours:
            hourly[hour].append(values)
    return hourly


def _named_values(row: Row, layout: Layout) -> Iterator[tuple[str, str]]:
    """A block's values are named `mw_1`, `price_1` and so on."""
    for cell, (column, value) in enumerate(layout.values(row)):
        if value is not None and column.field not in _IDENTIFYING:
            block = layout.block_number(cell)
            yield column.field + f"_{block}" * (block > 0), column.kind.write(value)
