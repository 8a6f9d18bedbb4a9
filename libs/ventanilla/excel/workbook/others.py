"""Reads .xls and .ods with calamine, after one pass of ours for what calamine would hide.

It gives a blank for `#DIV/0!` and 42 for `00042`, shows no hidden row, and takes memory for every
cell up to a sheet's furthest. So we look for those first.
"""

import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import IO

from ventanilla.excel.workbook import cells, rules
from ventanilla.excel.workbook.cells import Columns, Notes, Row
from ventanilla.excel.workbook.marks import Mark
from ventanilla.excel.workbook.parts import Parts
from ventanilla.findings import Fault, Rule
from ventanilla.language import Text
from ventanilla.reading.text import OTHER_FORMAT

_CELL_BYTES = 128
_NOT_OPEN = Text(
    "de Word (.doc) o un libro con contraseña", "Word (.doc) or a workbook with a password"
)
# The records of an .xls file ([MS-XLS], 2.3). A cell's begins with its row, column and style.
_SHEET, _FORMAT, _STYLE, _FROM_1904, _PASSWORD = 0x85, 0x41E, 0xE0, 0x22, 0x2F
_ROW, _MERGED, _FORMULA, _TRUTH_OR_ERROR, _NUMBERS = 0x208, 0xE5, 0x06, 0x205, 0xBD
_CELLS = (_FORMULA, _TRUTH_OR_ERROR, _NUMBERS, 0x203, 0x27E, 0xFD, 0x204, 0xD6)
_ERRORS = {0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x2A: "#N/A"}


@dataclass
class _Unseen:
    """What one sheet has besides calamine's values. Rows and columns count from 0."""

    height: int = 0
    width: int = 0
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    digits: dict[tuple[int, int], int] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    notes: list[tuple[Rule, int, int]] = field(default_factory=list)

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)


class OtherBook:
    def __init__(
        self, file: IO[bytes], unseen: list[_Unseen], limit_bytes: int, is_from_1904: bool = False
    ) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        if sum(sheet.height * sheet.width for sheet in unseen) * _CELL_BYTES > limit_bytes:
            raise Fault(rules.TOO_LARGE.at(limit=limit_bytes))
        file.seek(0)
        self._book, self._is_from_1904 = CalamineWorkbook.from_filelike(file), is_from_1904
        self._unseen = dict(zip(self._book.sheet_names, unseen, strict=True))
        listed = self._book.sheets_metadata
        self.is_visible = {s.name: s.visible == SheetVisibleEnum.Visible for s in listed}
        self.marks: dict[str, Mark] = {}

    def rows(self, sheet: str, columns: Columns, notes: Notes) -> Iterator[Row]:
        unseen = self._unseen[sheet]
        for rule, y, x in unseen.notes:
            if rule.severity == "error":
                raise Fault(notes.at(rule, y + 1, x))
            notes.add(rule, y + 1, x)
        rows = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        for y in range(max(unseen.height, len(rows))):
            row = rows[y] if y < len(rows) else []
            values = [
                unseen.errors.get((y, x))
                or self._typed(value, unseen.digits.get((y, x), 0), columns(x))
                for x, value in enumerate([*row, *[""] * (unseen.width - len(row))])
            ]
            while values and not values[-1]:
                values.pop()
            if values and y in unseen.hidden:
                notes.add(rules.HIDDEN, y + 1)
            if values:
                yield y + 1, values

    def _typed(self, value: object, digits: int, holds: cells.Holds) -> str:
        if isinstance(value, bool):
            return str(value).upper()
        if isinstance(value, int | float):
            return cells.typing_of("0" * digits, holds, self._is_from_1904)(str(value))
        if isinstance(value, timedelta):
            return cells.clock(value.total_seconds())
        return (
            cells.iso_date(value.isoformat())
            if isinstance(value, date | time)
            else cells.text(str(value))
        )


def read_ods(file: IO[bytes], parts: Parts, limit_bytes: int) -> OtherBook:
    sheets, unseen, shown = list[_Unseen](), _Unseen(), ""
    y = x = text_bytes = row_bytes = 0
    for parent, name, attributes, text in parts.elements("content.xml", limit_bytes):
        if name == "text" and parent == "body":
            raise Fault(OTHER_FORMAT.at(kind="OpenDocument (.odt)"))
        if name in ("table-cell", "covered-table-cell"):
            times = max(int(attributes.get("number-columns-repeated", 1)), 1)
            kind = attributes.get("value-type")
            if any("value" in attribute or attribute == "formula" for attribute in attributes):
                unseen.reach(y, x + times - 1)
                row_bytes += len(shown) * times
            if kind == "error":
                unseen.errors[y, x] = shown or "#N/A"
            elif kind == "float" and re.fullmatch("0[0-9]+", shown) and x + times < 2**14:
                unseen.digits |= {(y, x + n): len(shown) for n in range(times)}
            elif "formula" in attributes and not kind and not shown:
                unseen.notes.append((rules.NOT_CALCULATED, y, x))
            down, across = (
                int(attributes.get(f"number-{n}-spanned", 1)) for n in ("rows", "columns")
            )
            unseen.notes += [(rules.MERGED, y + down - 1, x)] * (down * across > 1)
            x, shown = x + times, ""
        elif name == "table-row":
            times = max(int(attributes.get("number-rows-repeated", 1)), 1)
            if unseen.height > y:
                unseen.reach(y + times - 1, 0)
                unseen.hidden |= (
                    {y} if attributes.get("visibility", "visible") != "visible" else set()
                )
            y, x, text_bytes, row_bytes = y + times, 0, text_bytes + row_bytes * times, 0
        elif name == "table":
            sheets.append(unseen)
            unseen, y = _Unseen(), 0
        elif name == "annotation":
            shown = ""
        elif name in ("p", "s", "span"):
            shown += text + " " * min(int(attributes.get("c", 0)), limit_bytes)
        if (
            text_bytes + row_bytes + len(shown) > limit_bytes
            or len(unseen.digits) * _CELL_BYTES > limit_bytes
        ):
            raise Fault(rules.TOO_LARGE.at(limit=limit_bytes))
    return OtherBook(file, sheets, limit_bytes)


def read_xls(file: IO[bytes], limit_bytes: int) -> OtherBook:
    starting_at, unseen, is_from_1904 = dict[int, _Unseen](), _Unseen(), False
    zeros, styles = defaultdict[int, int](int), list[int]()
    for position, kind, data in _records(file):
        unseen = starting_at.get(position, unseen)
        y, x, style = struct.unpack("<3H", data[:6].ljust(6, b"\0"))
        if kind in _CELLS:
            each = struct.iter_unpack("<H4x", data[4:-2]) if kind == _NUMBERS else [(style,)]
            for column, (own,) in enumerate(each, start=x):
                unseen.reach(y, column)
                if digits := zeros[styles[own]]:
                    unseen.digits[y, column] = digits
            if kind == _TRUTH_OR_ERROR and data[7]:
                unseen.errors[y, x] = _ERRORS.get(data[6], "#NUM!")
            elif kind == _FORMULA and (data[6], data[12:14]) == (2, b"\xff\xff"):
                unseen.errors[y, x] = _ERRORS.get(data[8], "#NUM!")
        elif kind == _ROW and data[12] & 0x20:
            unseen.hidden.add(y)
        elif kind == _MERGED:
            ranges = struct.iter_unpack("<2xHH2x", data[2:])
            unseen.notes += ((rules.MERGED, last_row, column) for last_row, column in ranges)
        elif kind == _SHEET:
            starting_at[int.from_bytes(data[:4], "little")] = _Unseen()
        elif kind == _FORMAT and re.fullmatch(b"00+", shown := data[5:].replace(b"\0", b"")):
            zeros[y] = len(shown)
        elif kind == _STYLE:
            styles.append(x)
        elif kind == _FROM_1904:
            is_from_1904 = y == 1
        elif kind == _PASSWORD:
            raise Fault(OTHER_FORMAT.at(kind=_NOT_OPEN))
    return OtherBook(file, list(starting_at.values()), limit_bytes, is_from_1904)


def _records(file: IO[bytes]) -> Iterator[tuple[int, int, bytes]]:
    """Each record of an .xls file: its position, kind and data."""
    import olefile

    storage = olefile.OleFileIO(file)
    if not (name := next(filter(storage.exists, ("Workbook", "Book")), None)):
        raise Fault(OTHER_FORMAT.at(kind=_NOT_OPEN))
    if storage.get_size(name) > file.seek(0, 2):
        raise ValueError("a stream is longer than its file")
    stream, position = storage.openstream(name).read(), 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<2H", stream, position)
        yield position, kind, stream[position + 4 : position + 4 + size]
        position += 4 + size
