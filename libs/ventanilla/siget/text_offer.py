"""An offer as it is read: each value is kept as its clean text.

The rules of a file and the stored message need no more, and making a `Decimal` of every amount
would cost several times the rest of the reading.
"""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from ventanilla.siget.layouts import LAYOUTS, Layout
from ventanilla.siget.offer import Direction, Offer, Section


class TextRow(NamedTuple):
    """A row as clean text. `cells` has one for each of the layout's columns, then two a block."""

    line: int
    start: int
    end: int
    cells: list[str]


@dataclass(frozen=True)
class TextOffer:
    direction: Direction
    operator: str
    day: date
    rows: defaultdict[Section, list[TextRow]]

    def layout(self, section: Section) -> Layout:
        return LAYOUTS[self.direction][section]

    def counterparties(self) -> list[str]:
        """The other side of each contract, once, in the file's order."""
        return list(dict.fromkeys(row.cells[-1] for row in self.rows["contracts"]))

    def with_decimals(self) -> Offer:
        number = cache(Decimal)  # Equal amounts share an object, which bounds the memory.
        sections: dict[str, Any] = {
            section: tuple(layout.row_of(row.cells, row.line, number) for row in self.rows[section])
            for section, layout in LAYOUTS[self.direction].items()
        }
        return Offer(self.direction, self.operator, self.day, **sections)
