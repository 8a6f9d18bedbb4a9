"""From an Excel workbook to lines: a row is a line, with a tab between cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, time, timedelta
from decimal import Decimal
from itertools import repeat
from typing import IO, Any

from ventanilla.findings import Fault, Rule
from ventanilla.language import printable
from ventanilla.sheet_marks import Purpose, read_mark
from ventanilla.text import PLAIN_TEXT, plain_spaces

UNREADABLE = Rule(
    "unreadable-workbook",
    "error",
    PLAIN_TEXT,
    es="El archivo está comprimido, pero no es un libro de Excel legible. "
    "Guárdelo como .xlsx o como texto, sin comprimir.",
    en="The file is compressed but is not a readable Excel workbook. "
    "Save it as .xlsx or as text, uncompressed.",
)
TOO_LARGE = Rule(
    "workbook-too-large",
    "error",
    PLAIN_TEXT,
    es="Descomprimido, el libro supera el límite de {limit} bytes. "
    "Borre las hojas y celdas que no use, o guárdelo como texto.",
    en="Unpacked, the workbook is over the limit of {limit} bytes. "
    "Delete the sheets and cells you do not use, or save it as text.",
)
NOT_CALCULATED = Rule(
    "formula-not-calculated",
    "error",
    PLAIN_TEXT,
    es="La celda {reference} de la hoja «{sheet}» tiene una fórmula sin resultado guardado. "
    "Abra el libro en Excel y guárdelo de nuevo.",
    en="Cell {reference} of sheet '{sheet}' holds a formula with no saved result. "
    "Open the workbook in Excel and save it again.",
)
NOT_IN_COLUMN_A = Rule(
    "column-a-empty",
    "error",
    PLAIN_TEXT,
    es="La columna A de la hoja está vacía. Bórrela: los datos deben empezar en ella.",
    en="Column A of the sheet is empty. Delete it: the data must begin there.",
)
ONLY_FAULTS = Rule(
    "faults-workbook",
    "error",
    PLAIN_TEXT,
    es="Este es el libro de errores: trae solo las filas observadas, no la tabla entera. "
    "Corrija esas filas en el archivo original, y envíe ese.",
    en="This is the workbook of faults: it has only the faulty rows, not the whole table. "
    "Correct those rows in the original file, and send that one.",
)

# Excel keeps 24:00 as day 1 of its calendar, which begins in 1900 or in 1904.
_FIRST_MIDNIGHTS = (datetime(1900, 1, 1), datetime(1904, 1, 2))  # noqa: DTZ001
_FORMULA = re.compile(rb"[<:]f[\s/>]")

warnings.filterwarnings("ignore", module="openpyxl")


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
        raise Fault(NOT_IN_COLUMN_A.at())


class Workbook:
    """Reads a sheet row by row. Raises `Fault` if it cannot, or is too large once unpacked.

    A template's help and code lists are not among its `sheets`.
    """

    def __init__(self, file: IO[bytes], limit_bytes: int) -> None:
        from openpyxl import load_workbook  # Slow to import, and most files are text.

        self._limit_bytes = self._room = limit_bytes
        with _reading():
            with zipfile.ZipFile(file) as archive:
                if sum(member.file_size for member in archive.infolist()) > limit_bytes:
                    raise Fault(TOO_LARGE.at(limit=limit_bytes))
                has_formulas = any(_has_formulas(archive, name) for name in archive.namelist())
            self._results = load_workbook(file, read_only=True, data_only=True)
            self._formulas = load_workbook(file, read_only=True) if has_formulas else None
        every = self._results.worksheets
        self.marks = {sheet.title: mark for sheet in every if (mark := read_mark(sheet))}
        helps = self.marked("help")
        sheets = [sheet for sheet in every if sheet.title not in helps]
        self.sheets = [sheet.title for sheet in sheets]
        self.visible = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]

    def marked(self, purpose: Purpose) -> dict[str, str]:
        """The sheets that we made for a purpose, each with its form."""
        return {name: mark.form for name, mark in self.marks.items() if mark.purpose == purpose}

    def refuse_faults(self) -> None:
        """Filed as a table, a few corrected rows would replace all the others."""
        if self.marked("faults"):
            raise Fault(ONLY_FAULTS.at())

    def lines(self, sheet: str) -> Iterator[str]:
        rows = _rows(self._results[sheet])
        written = _rows(self._formulas[sheet]) if self._formulas else repeat(())
        while True:
            with _reading():
                if (row := next(rows, None)) is None:
                    return
                for cell, source in zip(row, next(written), strict=False):
                    if source.data_type == "f" and cell.value is None and cell.data_type == "n":
                        raise _not_calculated(sheet, source.coordinate)
                line = "\t".join([_as_typed(cell.value) for cell in row])
            self._room -= len(line) + 8  # A few bytes of XML can stand for a million empty rows.
            if self._room < 0:
                raise Fault(TOO_LARGE.at(limit=self._limit_bytes))
            yield line


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except Fault:
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything.
        raise Fault(UNREADABLE.at()) from error


def _not_calculated(sheet: str, reference: str) -> Fault:
    finding = NOT_CALCULATED.at(reference=reference, sheet=sheet)
    return Fault(replace(finding, sheet=printable(sheet), reference=reference))


def _has_formulas(archive: zipfile.ZipFile, name: str) -> bool:
    """Most workbooks have none, and need not be parsed a second time to find them."""
    with archive.open(name) as member:
        tail = b""
        while piece := member.read(2**20):
            if _FORMULA.search(tail + piece):
                return True
            tail = piece[-2:]
    return False


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # The size that a sheet declares may be wrong, and would cut rows off.
    yield from sheet.iter_rows()


def _as_typed(value: object) -> str:
    """A cell's value as its author would type it."""
    match value:
        case None:
            return ""
        case float():
            # Excel keeps 15 digits: any beyond them are noise from binary fractions.
            return format(Decimal(f"{value:.15g}"), "f")
        case datetime() if value in _FIRST_MIDNIGHTS:
            return "24:00"
        case datetime():
            return f"{value + timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
        case time():
            return _clock(value.hour * 3600 + value.minute * 60 + value.second)
        case timedelta():
            return _clock(round(value.total_seconds()))
        case _:
            # openpyxl leaves these two of the format's escapes as they are.
            text = re.sub("(?:_x000D_|\r)?\n|[\t\r]", " ", plain_spaces(str(value)))
            return text.replace("_x005F_x", "_x").strip()


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")
