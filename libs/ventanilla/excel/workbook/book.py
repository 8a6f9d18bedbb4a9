"""A workbook's sheets, and the lines of each."""

import io
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, NamedTuple

from ventanilla.excel.workbook import rules
from ventanilla.excel.workbook.cells import Columns, Notes, Row, any_column
from ventanilla.excel.workbook.marks import Purpose
from ventanilla.excel.workbook.others import OtherBook, read_ods, read_xls
from ventanilla.excel.workbook.parts import ROW_BYTES, Parts
from ventanilla.excel.workbook.xlsx import Xlsx
from ventanilla.findings import Fault, Finding
from ventanilla.reading.archives import ZIP, open_zip

_XLS = b"\xd0\xcf\x11\xe0"
_PLACE_BYTES = 8  # What even an empty line or cell costs whoever keeps it.


class Sheet(NamedTuple):
    """A sheet's rows as lines.

    `notes` warn of what its lines do not show, such as that one of them was hidden.
    """

    lines: list[str]
    notes: list[Finding]


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, _XLS))


def read_sheets(data: bytes, limit_bytes: int, columns: Columns = any_column) -> dict[str, Sheet]:
    """Each sheet, by its name. Raises `Fault` if the workbook cannot be read."""
    book = Workbook(io.BytesIO(data), limit_bytes)
    book.refuse_faults()
    return {name: Sheet(list(book.lines(name, columns)), book.notes) for name in book.sheets}


def require_column_a(lines: list[str]) -> None:
    """Raises `Fault` if column A is empty: every value would be read as its neighbour's."""
    written = [line for line in lines if line.strip()]
    if written and all(line.startswith("\t") for line in written):
        raise Fault(rules.NOT_IN_COLUMN_A.at())


class Workbook:
    """Reads a sheet row by row. Raises `Fault` if it cannot, or is too large once unpacked.

    A template's help and code lists are not among its `sheets`.
    """

    def __init__(self, file: IO[bytes], limit_bytes: int) -> None:
        self._limit_bytes, self._given_bytes = limit_bytes, Counter[str]()
        self._widths: dict[str, int] = {}
        self.notes: list[Finding] = []
        with _reading():
            self._book = _opened(file, limit_bytes)
        self.marks = self._book.marks
        self.sheets = [name for name in self._book.is_visible if name not in self.marked("help")]
        self.visible = [name for name in self.sheets if self._book.is_visible[name]]

    def marked(self, purpose: Purpose) -> dict[str, str]:
        """The sheets that we made for a purpose, each with its form."""
        return {name: mark.form for name, mark in self.marks.items() if mark.purpose == purpose}

    def refuse_faults(self) -> None:
        """Raises `Fault` if this is a workbook of faulty rows.

        Filed as a table, a few corrected rows would replace all the others.
        """
        if self.marked("faults"):
            raise Fault(rules.ONLY_FAULTS.at())

    def width(self, sheet: str) -> int:
        """How many cells its first written row has, or 0 if it is empty."""
        if sheet not in self._widths:
            rows = self._rows(sheet, any_column, Notes(sheet))
            self._widths[sheet] = next((len(values) for _, values in rows), 0)
        return self._widths[sheet]

    def lines(self, sheet: str, columns: Columns = any_column) -> Iterator[str]:
        """A sheet's rows as lines, each ending at its last value.

        After the last, `notes` has the sheet's warnings. Lines count toward the limit, since a
        little XML can make many.
        """
        self._given_bytes[sheet] = given = last = 0
        room, notes = self._limit_bytes - self._given_bytes.total(), Notes(sheet)
        for number, values in self._rows(sheet, columns, notes):
            if (size := sum(map(len, values)) + _PLACE_BYTES * len(values)) > ROW_BYTES:
                raise Fault(rules.LONG_ROW.at(limit=ROW_BYTES))
            if (given := given + size + _PLACE_BYTES * (number - last)) > room:
                raise Fault(rules.TOO_LARGE.at(limit=self._limit_bytes))
            if number > last + 1:
                yield from [""] * (number - last - 1)
            yield "\t".join(values)
            last = number
        self._given_bytes[sheet] = given
        self.notes = [note for note in notes.listed if (note.line or 0) <= last]

    def _rows(self, sheet: str, columns: Columns, notes: Notes) -> Iterator[Row]:
        with _reading():
            yield from self._book.rows(sheet, columns, notes)


def _opened(file: IO[bytes], limit_bytes: int) -> Xlsx | OtherBook:
    if file.seek(0, io.SEEK_END) > limit_bytes:
        raise Fault(rules.TOO_LARGE.at(limit=limit_bytes))
    file.seek(0)
    if file.read(4) == _XLS:
        return read_xls(file, limit_bytes)
    archive = open_zip(file)
    if sum(member.file_size for member in archive.infolist()) > limit_bytes:
        raise Fault(rules.TOO_LARGE.at(limit=limit_bytes))
    parts = Parts(archive)
    return (
        read_ods(file, parts, limit_bytes) if "content.xml" in parts else Xlsx(parts, limit_bytes)
    )


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (Fault, GeneratorExit, KeyboardInterrupt):
        raise
    except BaseException as error:  # A damaged workbook can raise anything, even a Rust panic.
        raise Fault(rules.UNREADABLE.at()) from error
