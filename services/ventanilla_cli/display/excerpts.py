"""The line that a finding is about, with a ruler above it and a caret under the value."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Self

from ventanilla.excel.spreadsheets import column_letters
from ventanilla.findings import FindingJson
from ventanilla.osinergmin.lines.dialect import Dialect
from ventanilla.osinergmin.recognition import Recognised
from ventanilla.siget.cells import is_separated, separated_parts, span
from ventanilla.siget.document import Document
from ventanilla.siget.values import CELL_WIDTH


@dataclass(frozen=True)
class Excerpts:
    """Some lines of a file, by number.

    An offer's ruler counts characters, a table's its fields, and a workbook's its columns.
    """

    lines: Mapping[int, str] = field(default_factory=dict)
    is_workbook: bool = False
    dialect: Dialect | None = None

    @classmethod
    def of_offer(cls, document: Document, numbers: set[int]) -> Self:
        lines = {n: document.lines[n - 1] for n in numbers if n <= len(document.lines)}
        return cls(lines, document.is_workbook)

    @classmethod
    def of_table(cls, found: Recognised, numbers: set[int]) -> Self:
        from ventanilla.osinergmin.lines.cited import cited_lines

        dialect, lines = cited_lines(found.source, found.form, numbers)
        return cls(lines, dialect.is_sheet, dialect) if dialect else cls()

    def drawn(self, text: str, finding: FindingJson, room: int) -> tuple[str, str, str]:
        """The ruler, the line and the caret, cut to the part around the fault that fits."""
        column, width = finding["column"], finding["width"] or 1
        if column and self.is_workbook:
            column, width = span(text + "\t", column - 1)
        at = (column or 1) - 1
        starts = self._cell_starts(text, at + 1)
        first = next((s for s in starts if at + min(width, 24) + CELL_WIDTH - room <= s <= at), at)
        lead = "… " if first else ""
        shown = "".join(map(_one_column, text[first : first + room]))
        ruler = ""
        for index, start in enumerate(starts):
            if first + len(ruler) + bool(ruler and self.dialect) <= start < first + room - 3:
                ruler = ruler.ljust(start - first, ".") + self._label(index, start)
        caret = " " * (len(lead) + at - first) + "^" * min(width, room) if column else ""
        return (
            " " * len(lead) + ruler.ljust(len(shown), "."),
            lead + shown.rstrip() + (" …" if text[first + room :].strip() else ""),
            caret,
        )

    def _label(self, index: int, start: int) -> str:
        if self.is_workbook:
            return f"|{column_letters(index + 1)}"
        return str(index + 1) if self.dialect else f"|{start + 1}"

    def _cell_starts(self, text: str, at_least: int) -> list[int]:
        if self.dialect:
            return [part.start for part in self.dialect.parts(text)]
        if is_separated(text.rstrip(" \t;")):
            return [0, *accumulate(len(part) + 1 for part in separated_parts(text)[:-1])]
        return list(range(0, max(len(text), at_least), CELL_WIDTH))


def _one_column(char: str) -> str:
    """A character as it is shown.

    Every character takes one column, so that the caret stands under the right one.
    """
    if char == "\t":
        return "→"
    is_narrow = char.isprintable() and unicodedata.east_asian_width(char) not in "WF"
    return char if is_narrow and not unicodedata.combining(char) else "?"
