"""Writing users' text for a spreadsheet, so that it stays text."""

from decimal import Decimal
from typing import Any

from ventanilla.errors import Problem

SHEET_ROWS = 2**20
EXCEL_DIGITS = 15
# In a CSV file, a cell that begins with one of these needs an apostrophe before it.
FORMULA_STARTS = ("=", "+", "-", "@")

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


def guarded(value: object) -> object:
    """A value for a CSV file."""
    if isinstance(value, Decimal):
        return format(value, "f")
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """XlsxWriter takes a string between `<r>` and `</r>` for its own XML, unless it is in parts."""
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *filter(None, [style]))
    else:
        sheet.write_string(row, column, text, style)
