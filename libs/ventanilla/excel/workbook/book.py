"""A workbook's sheets, and the lines of each."""

import io
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import IO

from ventanilla.excel.workbook import cells, rules
from ventanilla.excel.workbook.marks import Mark, Purpose, read_mark
from ventanilla.excel.workbook.parts import ROW_BYTES, Attributes, Parts
from ventanilla.excel.workbook.sheets import Row, Shared, SheetParser
from ventanilla.findings import Fault
from ventanilla.reading.archives import open_zip

_LEAST_TEXT_BYTES = 16 * 2**20
_PLACE_BYTES = 8  # What even an empty line or cell costs whoever keeps it.
_TRUE = ("1", "true")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_sheets(data: bytes, limit_bytes: int) -> dict[str, list[str]]:
    """The lines of each sheet, by its name. Raises `Fault` if the workbook cannot be read."""
    book = Workbook(io.BytesIO(data), limit_bytes)
    book.refuse_faults()
    return {name: list(book.lines(name)) for name in book.sheets}


def require_column_a(lines: list[str]) -> None:
    """Otherwise every value would be read as its neighbour's."""
    written = [line for line in lines if line.strip()]
    if written and all(line.startswith("\t") for line in written):
        raise Fault(rules.NOT_IN_COLUMN_A.at())


class Workbook:
    """Reads a sheet row by row. Raises `Fault` if it cannot, or is too large once unpacked.

    A template's help and code lists are not among its `sheets`.
    """

    def __init__(self, file: IO[bytes], limit_bytes: int) -> None:
        self._limit_bytes, self._given_bytes = limit_bytes, Counter[str]()
        self._is_written: dict[str, bool] = {}
        self._options: Attributes = {}
        self.marks: dict[str, Mark] = {}
        with _reading():
            archive = open_zip(file)
            if sum(member.file_size for member in archive.infolist()) > limit_bytes:
                raise Fault(rules.TOO_LARGE.at(limit=limit_bytes))
            self._parts = Parts(archive)
            [index] = self._parts.related("")["officeDocument"].values()
            self._related = self._parts.related(index)
            listed, parts = self._read_index(index), self._related["worksheet"]
            sheets = [sheet for sheet in listed if sheet["id"] in parts]  # Others are charts.
            self._part_of = {sheet["name"]: parts[sheet["id"]] for sheet in sheets}
            if len({part for part in self._part_of.values() if part in self._parts}) < len(sheets):
                raise Fault(rules.UNREADABLE.at())
        hidden = {sheet["name"] for sheet in sheets if sheet.get("state", "visible") != "visible"}
        helps = self.marked("help")
        self.sheets = [name for name in self._part_of if name not in helps]
        self.visible = [name for name in self.sheets if name not in hidden]

    def marked(self, purpose: Purpose) -> dict[str, str]:
        """The sheets that we made for a purpose, each with its form."""
        return {name: mark.form for name, mark in self.marks.items() if mark.purpose == purpose}

    def refuse_faults(self) -> None:
        """Filed as a table, a few corrected rows would replace all the others."""
        if self.marked("faults"):
            raise Fault(rules.ONLY_FAULTS.at())

    def is_written(self, sheet: str) -> bool:
        if sheet not in self._is_written:
            self._is_written[sheet] = any(self._rows(sheet))
        return self._is_written[sheet]

    def lines(self, sheet: str) -> Iterator[str]:
        """Each ends at its last value. They count toward the limit: a little XML can make many."""
        self._given_bytes[sheet] = last = 0
        room = self._limit_bytes - self._given_bytes.total()
        for number, values in self._rows(sheet):
            width = max(values)
            if (size := sum(map(len, values.values())) + _PLACE_BYTES * width) > ROW_BYTES:
                raise Fault(rules.LONG_ROW.at(limit=ROW_BYTES))
            self._given_bytes[sheet] += size + _PLACE_BYTES * (number - last)
            if self._given_bytes[sheet] > room:
                raise Fault(rules.TOO_LARGE.at(limit=self._limit_bytes))
            line = [""] * width
            for column, value in values.items():
                line[column - 1] = value
            yield from [""] * (number - last - 1)
            yield "\t".join(line)
            last = number

    def _rows(self, sheet: str) -> Iterator[Row]:
        with _reading():
            rows = SheetParser(sheet, self._shared).rows(self._parts, self._part_of[sheet])
            yield from (row for row in rows if row[1])

    def _read_index(self, part: str) -> list[Attributes]:
        """Gives the sheets in order, and notes their marks and the workbook's options."""
        sheets = []
        for parent, name, attributes, text in self._parts.elements(part):
            if name == "sheet":
                sheets.append(attributes)
            elif name in ("workbookPr", "calcPr") and parent == "workbook":
                self._options |= attributes
            elif "localSheetId" in attributes and (mark := read_mark(attributes["name"], text)):
                self.marks[sheets[int(attributes["localSheetId"])]["name"]] = mark
        return sheets

    @cached_property
    def _shared(self) -> Shared:
        return Shared(self._texts(), self._typings(), self._options.get("fullCalcOnLoad") in _TRUE)

    def _texts(self) -> list[str]:
        """They are all held in memory, so they have a limit of their own."""
        texts: list[str] = []
        limit = room = max(self._limit_bytes // 4, _LEAST_TEXT_BYTES)
        for part in self._parts_of("sharedStrings"):
            self._parts.require_within(part, limit)
            for _, values in SheetParser("", Shared()).rows(self._parts, part):
                texts += values.values()
                if (room := room - sys.getsizeof(values.get(1)) - _PLACE_BYTES) < 0:
                    raise Fault(rules.TOO_MUCH_TEXT.at(part=part, limit=limit))
        return texts

    def _typings(self) -> dict[str, cells.Typing]:
        formats, styles = dict(cells.BUILT_IN_FORMATS), []
        for part in self._parts_of("styles"):
            for parent, _, attributes, _ in self._parts.elements(part):
                if parent == "numFmts":
                    formats[attributes["numFmtId"]] = attributes["formatCode"]
                elif parent == "cellXfs":
                    styles.append(attributes.get("numFmtId"))
        is_from_1904 = self._options.get("date1904") in _TRUE
        return {
            str(style): cells.typing_of(formats[number], is_from_1904)
            for style, number in enumerate(styles)
            if number in formats
        }

    def _parts_of(self, kind: str) -> list[str]:
        """The workbook's one part of a kind, if it has any."""
        return [part for part in self._related.get(kind, {}).values() if part in self._parts][:1]


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except Fault:
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything.
        raise Fault(rules.UNREADABLE.at()) from error
