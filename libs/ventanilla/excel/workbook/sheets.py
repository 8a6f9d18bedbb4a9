"""Reads a sheet's rows, and the texts that its cells share. This runs for every cell."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, reduce
from string import digits

from ventanilla.excel.spreadsheets import SHEET_ROWS, column_letters
from ventanilla.excel.workbook import cells, rules
from ventanilla.excel.workbook.parts import Attributes, LocalNames, Parse, Parts
from ventanilla.findings import Fault
from ventanilla.language import printable

# A row's number, from 1, and the values that it has, by their column, from 1.
Row = tuple[int, dict[int, str]]

_SHEET_COLUMNS = 2**14
_DEEPEST = 100
# Rows as Excel and LibreOffice write most of them. A cell's last group takes whatever is not plain.
_ROW_END = b"</row>"
_PLAIN_ROW = re.compile(r'<row r="([0-9]+)"(?: [\w:]+="[\w:.]*")*>', re.ASCII)
_PLAIN_CELL = re.compile(
    r'<c r="([A-Z]{1,3})[0-9]+"(?: s="([0-9]+)")?(?: t="([a-zA-Z]+)")?'
    r"(?:/>|><v>([-+.0-9Ee]+)</v></c>|><is><t>([-+.,:/\w ]+)</t></is></c>)|(.+)",
    re.ASCII | re.DOTALL,
)


@dataclass(frozen=True)
class Shared:
    """What a workbook's cells refer to. `typings` has the styles whose format matters.

    A workbook `is_uncalculated` if the program that wrote it leaves its formulas to Excel.
    """

    texts: Sequence[str] = ()
    typings: Mapping[str, cells.Typing] = field(default_factory=dict)
    is_uncalculated: bool = False


class SheetParser:
    """Gives each row as it ends. In the part of shared texts, a text is a row of one cell."""

    def __init__(self, name: str, shared: Shared) -> None:
        self._name, self._shared, self._typings = name, shared, shared.typings
        self._local, self._characters, self._ready = LocalNames(), list[str](), list[Row]()
        self._values: dict[int, str] = {}
        self._cell: Attributes = {}
        self._row = self._column = self._depth = 0
        self._stored: str | None = None
        self._is_formula = self._is_phonetic = False

    def rows(self, parts: Parts, part: str) -> Iterator[Row]:
        return parts.parsed(part, self._start, self._end, self._characters, self._ready, self._feed)

    def _feed(self, piece: bytes, parse: Parse) -> None:
        """A plain row is read without the parser, if that has just seen the end of another."""
        *rows, rest = piece.split(_ROW_END)
        is_between_rows = False
        for row in rows:
            if not (is_between_rows and self._took_plain(row.decode("latin-1"))):
                parse(row)
                before = len(self._ready)
                parse(_ROW_END)
                is_between_rows = len(self._ready) > before
        parse(rest)

    def _took_plain(self, row: str) -> bool:
        if not (start := _PLAIN_ROW.match(row)):
            return False
        found = _PLAIN_CELL.findall(row, start.end())
        if found and found[-1][-1]:
            return False
        self._start_row(int(start[1]))
        for letters, style, kind, stored, inline, _ in found:
            self._put(_column_number(letters), kind, style, stored or inline)
        self._ready.append((self._row, self._values))
        return True

    def _start(self, name: str, attributes: Attributes) -> None:
        self._characters.clear()
        self._depth += 1
        if (name := self._local[name]) == "c":
            self._cell, self._stored, self._is_formula = attributes, None, False
        elif name == "row":
            self._start_row(int(float(attributes.get("r", self._row + 1))))
        elif name == "rPh":
            self._is_phonetic = True
        elif name == "si":
            self._stored = None
        if self._depth > _DEEPEST:
            raise ValueError(name)

    def _end(self, name: str) -> None:
        self._depth -= 1
        if (name := self._local[name]) == "v":
            self._stored = "".join(self._characters)
        elif name == "c":
            self._end_cell()
        elif name == "t":
            if not self._is_phonetic:
                self._stored = (self._stored or "") + "".join(self._characters)
        elif name == "row":
            self._ready.append((self._row, self._values))
        elif name == "si":
            self._ready.append((0, {1: cells.text(self._stored or "")}))
        elif name == "f":
            self._is_formula = True
        elif name == "rPh":
            self._is_phonetic = False
        elif self._depth <= 2:  # What follows the rows, such as merged cells, may be long.
            self._ready.append((0, {}))

    def _start_row(self, row: int) -> None:
        if not self._row < row <= SHEET_ROWS:
            raise ValueError(row)
        self._row, self._column, self._values = row, 0, {}

    def _end_cell(self) -> None:
        reference, kind = self._cell.get("r"), self._cell.get("t", "n")
        self._column = _column_number(reference.rstrip(digits)) if reference else self._column + 1
        if self._is_formula and not self._has_result(kind):
            raise self._not_calculated()
        self._put(self._column, kind, self._cell.get("s"), self._stored)

    def _put(self, column: int, kind: str, style: str | None, stored: str | None) -> None:
        if column in self._values or column > _SHEET_COLUMNS:
            raise ValueError(column)
        if not stored:
            return
        if kind == "s":
            value = self._shared.texts[int(stored)]
        elif kind in ("", "n"):
            value = self._typings.get(style or "0", cells.number)(stored)
        elif kind == "b":
            value = "FALSE" if stored in ("0", "false") else "TRUE"
        else:
            value = cells.iso_date(stored) if kind == "d" else cells.text(stored)
        if value:
            self._values[column] = value

    def _has_result(self, kind: str) -> bool:
        """XlsxWriter, and so pandas and Polars, store a zero until Excel calculates."""
        if self._stored == "0" and kind == "n":
            return not self._shared.is_uncalculated
        return bool(self._stored) or kind == "str"

    def _not_calculated(self) -> Fault:
        reference = f"{column_letters(self._column)}{self._row}"
        finding = rules.NOT_CALCULATED.at(reference=reference, sheet=self._name)
        return Fault(replace(finding, sheet=printable(self._name), reference=reference))


@lru_cache(maxsize=_SHEET_COLUMNS)
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return reduce(lambda number, letter: number * 26 + ord(letter) - ord("A") + 1, letters, 0)
