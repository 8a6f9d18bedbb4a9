"""Reads the rows of an .xlsx sheet. This runs for every cell, so one pattern finds them all."""

import html
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

from ventanilla.excel.spreadsheets import SHEET_ROWS
from ventanilla.excel.workbook import cells, rules
from ventanilla.excel.workbook.cells import Columns, Notes, Row, Typing
from ventanilla.excel.workbook.parts import TRUE, Attributes
from ventanilla.findings import Fault

_SHEET_COLUMNS = 2**14
_MOST_REMEMBERED = 10_000
# A tag's name, the two halves of its place, and its other attributes. Then, for a cell, either the
# value that is all it holds, or whatever it holds with its closing tag.
_TAG = re.compile(
    r'<(c|row|col)(?=[\s/>])(?> r="([A-Z]*+)([0-9]++)")?+([^<>]*+)>'
    r"(?:(?<!/>)(?:(?:<v>|<is><t>)([^<&]++)(?:</v>|</t></is>)</c>"
    r"|((?>[^<]++|<(?!/?(?:c|row|col)[\s/>]))*+</c\s*+>)))?"
)
_END_OF_ROWS = re.compile(r"</sheetData\s*+>|<sheetData\s*+/>")
_MERGED = re.compile(r"""<mergeCell\s++ref=["']([A-Z]{1,3})([0-9]++):[A-Z]{1,3}([0-9]++)""")
_ATTRIBUTE = re.compile(r"""\s([\w:]++)\s*+=\s*+["']([^"']*+)""")
_VALUE, _TEXT = (re.compile(f"<{name}(?=[\\s/>])[^<>]*+>([^<]*+)") for name in "vt")
_FORMULA = re.compile(r"<f[\s/>]")


class Shared(NamedTuple):
    """What a workbook's cells refer to. `formats` has the styles whose format matters.

    A workbook `is_uncalculated` if the program that wrote it leaves its formulas to Excel.
    """

    texts: Sequence[str]
    formats: Mapping[str, str]
    is_from_1904: bool
    is_uncalculated: bool


class SheetReader:
    def __init__(self, shared: Shared, columns: Columns, notes: Notes) -> None:
        self._shared, self._columns, self._notes = shared, columns, notes
        self._readers: dict[tuple[str, str], tuple[int, Typing]] = {}
        self._shared_text = lru_cache(_MOST_REMEMBERED)(lambda index: shared.texts[int(index)])
        self._row = self._last_written = 0
        self._is_hidden, self._first_hidden_column = False, _SHEET_COLUMNS

    def rows(self, runs: Iterable[str]) -> Iterator[Row]:
        """The rows that have a value. Each run of XML must hold whole rows."""
        has_ended = False
        for run in runs:
            if not has_ended:
                end = _END_OF_ROWS.search(run) if "sheetData" in run else None
                yield from self._rows_in(run[: end.start()] if end else run)
                has_ended = end is not None
            for letters, first, last in _MERGED.findall(run) if has_ended else ():
                row = max(int(first), min(int(last), self._last_written))
                self._notes.add(rules.MERGED, row, _column_number(letters))
        if not has_ended:
            raise ValueError("the sheet is cut short")

    def _rows_in(self, xml: str) -> Iterator[Row]:
        readers, values, column = self._readers, list[str](), -1
        for name, letters, number, rest, stored, body in _TAG.findall(xml):
            if name == "c":
                column, typing = readers.get((letters, rest)) or self._reader(letters, rest, column)
                if value := typing(stored) if stored else self._held(body, rest, column, typing):
                    if column == len(values):
                        values.append(value)
                    else:
                        _put(values, column, value)
                continue
            if values:
                yield self._ended(values)
            values, column = [], -1
            self._begin(name, number, _attributes(rest))
        if values:
            yield self._ended(values)

    def _begin(self, name: str, number: str, attributes: Attributes) -> None:
        is_hidden = attributes.get("hidden") in TRUE
        if name == "row":
            row = int(number or float(attributes.get("r", self._row + 1)))
            if not self._row < row <= SHEET_ROWS:
                raise ValueError(row)
            self._row, self._is_hidden = row, is_hidden
        elif is_hidden:
            self._first_hidden_column = min(self._first_hidden_column, int(attributes["min"]) - 1)

    def _ended(self, values: list[str]) -> Row:
        if self._is_hidden:
            self._notes.add(rules.HIDDEN, self._row)
        if self._first_hidden_column < len(values):
            self._notes.add_column(rules.HIDDEN_COLUMN, self._first_hidden_column)
            self._first_hidden_column = _SHEET_COLUMNS
        self._last_written = self._row
        return self._row, values

    def _reader(self, letters: str, rest: str, before: int) -> tuple[int, Typing]:
        """A cell's column, and how to read what it stores. Both follow from its tag alone."""
        attributes, shared = _attributes(rest), self._shared
        named = letters or attributes.get("r", "").rstrip("0123456789")
        if (column := _column_number(named) if named else before + 1) >= _SHEET_COLUMNS:
            raise ValueError(column)
        kind, holds = attributes.get("t", "n"), self._columns(column)
        shown = shared.formats.get(attributes.get("s", "0"), "")
        typing = cells.KINDS.get(kind, cells.text)
        if kind == "s":
            typing = self._shared_text
        elif kind == "n":
            typing = cells.typing_of(shown, holds, shared.is_from_1904)
        if kind == "n" and holds == "number" and cells.shows_time(shown):
            typing = self._noting_date(column)
        if letters and len(self._readers) < _MOST_REMEMBERED:
            self._readers[letters, rest] = column, typing
        return column, typing

    def _noting_date(self, column: int) -> Typing:
        def typing(stored: str) -> str:
            self._notes.add(rules.SHOWN_AS_DATE, self._row, column)
            return cells.number(stored)

        return typing

    def _held(self, body: str, rest: str, column: int, typing: Typing) -> str:
        """The value of a cell that has a formula, pieces of text, or nothing."""
        if not body and not rest.endswith("/"):
            raise ValueError("a cell is not closed")
        kind, value = _attributes(rest).get("t", "n"), _VALUE.search(body)
        stored = text_in(body) if "<is" in body else html.unescape(value[1] if value else "")
        # XlsxWriter, and so pandas and Polars, store a zero until Excel calculates.
        is_stand_in = (stored, kind) in (("0", "n"), ("", "str")) and self._shared.is_uncalculated
        has_result = not is_stand_in and (stored or (value and kind == "str"))
        if not has_result and _FORMULA.search(body):
            raise Fault(self._notes.at(rules.NOT_CALCULATED, self._row, column))
        return stored and typing(stored)


def text_in(xml: str) -> str:
    """A text's pieces, without the guide to its pronunciation that may follow them."""
    return html.unescape("".join(_TEXT.findall(xml.partition("<rPh")[0])))


def _put(values: list[str], column: int, value: str) -> None:
    values += [""] * (column + 1 - len(values))
    if values[column]:
        raise ValueError("a cell is given twice")
    values[column] = value


@lru_cache(maxsize=256)
def _attributes(rest: str) -> Attributes:
    return dict(_ATTRIBUTE.findall(rest))


def _column_number(letters: str) -> int:
    """The number of a column from its letters: A is 0."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return reduce(lambda number, letter: number * 26 + ord(letter) - ord("A") + 1, letters, 0) - 1
