"""Two versions of an offer, row beside row."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from ventanilla.siget.layouts import LAYOUTS, Layout
from ventanilla.siget.offer import Offer, Row, Section

Values = list[tuple[str, str]]


class Pair(NamedTuple):
    """A row's fields and values in each version. There are none where that version lacks it."""

    section: Section
    old: Values
    new: Values

    @property
    def differs(self) -> bool:
        return self.old != self.new


def side_by_side(old: Offer, new: Offer) -> list[Pair]:
    return [
        Pair(section, *sides)
        for section, layout in LAYOUTS[new.direction].items()
        for sides in _paired(old.rows(section), new.rows(section), layout)
    ]


def _paired(
    old: tuple[Row, ...], new: tuple[Row, ...], layout: Layout
) -> Iterator[tuple[Values, Values]]:
    """By what they are about and when they start. Among several of those, equal ones go first."""
    sides: dict[tuple[str, int], tuple[list[Values], list[Values]]] = defaultdict(lambda: ([], []))
    for side, rows in enumerate((old, new)):
        for row in rows:
            values = [(c.field, c.kind.write(v)) for c, v in layout.values(row) if v is not None]
            sides[row.subject, row.hours[0]][side].append(values)
    for _, (before, after) in sorted(sides.items()):
        kept = set(map(tuple, before)) & set(map(tuple, after))
        for listed in (before, after):
            listed.sort(key=lambda values: (tuple(values) not in kept, values))
        yield from zip_longest(before, after, fillvalue=Values())
