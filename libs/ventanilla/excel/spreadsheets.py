"""Writing users' text for a spreadsheet, so that it stays text."""

import re
from codecs import BOM_UTF8
from collections.abc import Iterable
from decimal import Decimal
from typing import IO, Any

from ventanilla.errors import Problem

SHEET_ROWS = 2**20
EXCEL_DIGITS = 15
# In a CSV file, a cell that begins with one of these needs an apostrophe before it.
FORMULA_STARTS = ("=", "+", "-", "@")
NEEDS_QUOTES = r'[,;"\r\n]'
# An Excel that parts cells at semicolons begins one here, whatever quotes stand around the text.
INNER_FORMULA = r'(;)("*[-=+@])'

TOO_MANY_ROWS = Problem(
    "too-many-rows",
    es="La tabla {table} tiene más filas que una hoja de Excel. Use CSV.",
    en="The table {table} has more rows than an Excel sheet. Use CSV.",
    status=409,
)


def column_letters(number: int) -> str:
    """Column 1 is A, and column 27 is AA."""
    higher, letter = divmod(number - 1, 26)
    return (column_letters(higher) if higher else "") + chr(ord("A") + letter)


def write_csv(rows: Iterable[Iterable[object]], out: IO[bytes], for_excel: bool = False) -> None:
    """Writes rows as CSV, with no cell that could be a formula.

    A file for Excel has a byte-order mark, without which it garbles accents.
    """
    out.write(BOM_UTF8 * for_excel)
    for row in rows:
        out.write(f"{','.join(_csv_cell(value, for_excel) for value in row)}\r\n".encode())


def _csv_cell(value: object, for_excel: bool) -> str:
    if not isinstance(value, str):
        return "" if value is None else format(value, "f" if isinstance(value, Decimal) else "")
    text = f"'{value}" if value.startswith(FORMULA_STARTS) else value
    if not re.search(NEEDS_QUOTES, text):
        return text
    text = re.sub(INNER_FORMULA, r"\1'\2", text) if for_excel else text
    return '"' + text.replace('"', '""') + '"'


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """Writes a cell that shows exactly this text.

    XlsxWriter takes a string between `<r>` and `</r>` for its own XML, unless it is in parts.
    """
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *filter(None, [style]))
    else:
        sheet.write_string(row, column, text, style)
