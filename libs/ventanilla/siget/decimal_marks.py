"""What a file as a whole shows about its decimal mark."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

from ventanilla.decimals import plain
from ventanilla.findings import Finding
from ventanilla.siget import values
from ventanilla.siget.catalogue import cells as rules
from ventanilla.siget.cells import Line, cut, is_comma_separated
from ventanilla.siget.layouts import Column, Layout

_POINT_AND_THREE_DIGITS = re.compile(r"\.[0-9]{3}")


class DecimalMarks:
    def __init__(self, sections: Sequence[tuple[list[Line], Layout]]) -> None:
        self._sections = sections

    @cached_property
    def comma_warning(self) -> Finding | None:
        """The warning that the file uses a decimal comma, at the first one. None if it has none."""
        for line, cell, column, text in self._amounts_with(","):
            if values.has_decimal_comma(text):
                number = plain(values.read_number(text))
                return rules.DECIMAL_COMMA.at(
                    line.number, cell=cell, field=column.field, value=text, number=number
                )
        return None

    def doubts(self, line: Line) -> bool:
        """Whether a number like `1.250` on this line could mean a thousand and more.

        A spreadsheet separates with semicolons where the comma is its decimal mark.
        """
        has_semicolons = ";" in line.text and "\t" not in line.text
        is_doubtful = self.comma_warning or (has_semicolons and not self._shows_decimal_point)
        return bool(is_doubtful and _POINT_AND_THREE_DIGITS.search(line.text))

    @cached_property
    def _shows_decimal_point(self) -> bool:
        return any(not values.is_one_group(text, ".") for *_, text in self._amounts_with("."))

    def _amounts_with(self, mark: str) -> Iterator[tuple[Line, int, Column, str]]:
        for lines, layout in self._sections:
            for line in lines:
                if mark in line.text and not is_comma_separated(line.text):
                    for cell, text in enumerate(cut(line.text)):
                        column = layout.column(cell) if mark in text else None
                        if column and column.kind.is_amount:
                            yield line, cell, column, text
