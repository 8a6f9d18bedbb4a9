"""From an Excel workbook to lines: a row is a line, with a tab between cells."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any

from ventanilla.findings import Fault, Rule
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

# Excel keeps 24:00 as day 1 of its calendar, which begins in 1900 or in 1904.
_FIRST_MIDNIGHTS = (datetime(1900, 1, 1), datetime(1904, 1, 2))  # noqa: DTZ001


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_sheets(data: bytes, limit_bytes: int) -> dict[str, list[str]]:
    """The lines of each sheet, by its name. Raises `Fault` if the workbook cannot be read."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limit_bytes:
                raise Fault(TOO_LARGE.at(limit=limit_bytes))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _read_sheets(data, limit_bytes)
    except Fault:
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything.
        raise Fault(UNREADABLE.at()) from error


def _read_sheets(data: bytes, limit_bytes: int) -> dict[str, list[str]]:
    from openpyxl import load_workbook  # Slow to import, and most files are text.

    results = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = load_workbook(io.BytesIO(data), read_only=True)
    sheets: dict[str, list[str]] = {}
    room = limit_bytes
    for sheet, twin in zip(results.worksheets, formulas.worksheets, strict=True):
        lines = sheets[sheet.title] = []
        for line in _lines(sheet, twin):
            room -= len(line) + 8  # A few bytes of XML can stand for a million empty rows.
            if room < 0:
                raise Fault(TOO_LARGE.at(limit=limit_bytes))
            lines.append(line)
    return sheets


def _lines(results: Any, formulas: Any) -> Iterator[str]:
    # The size that a sheet declares may be wrong, and would cut rows off.
    results.reset_dimensions()
    formulas.reset_dimensions()
    for row, written in zip(results.iter_rows(), formulas.iter_rows(), strict=True):
        for cell, source in zip(row, written, strict=True):
            if source.data_type == "f" and cell.value is None and cell.data_type == "n":
                raise Fault(NOT_CALCULATED.at(reference=source.coordinate, sheet=results.title))
        yield "\t".join(_as_typed(cell.value) for cell in row)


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
        case time():
            return _clock(value.hour * 3600 + value.minute * 60 + value.second)
        case timedelta():
            return _clock(round(value.total_seconds()))
        case _:
            return " ".join(plain_spaces(str(value)).split("\t")).replace("\n", " ").strip()


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")
