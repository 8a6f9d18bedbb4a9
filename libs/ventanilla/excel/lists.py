"""Plain lists as a workbook: a sheet for each, with its headings fixed and filters on."""

import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ventanilla.excel.spreadsheets import SHEET_ROWS, TOO_MANY_ROWS, write_text

Cell = str | int | Decimal | date | None

TEXT, DAY, INSTANT, MONEY = "@", "dd/mm/yyyy", "dd/mm/yyyy hh:mm:ss", "#,##0.00"


class Column(NamedTuple):
    """A list's column. `shown` is one of Excel's number formats."""

    heading: str
    shown: str = TEXT
    width: int = 14


class Sheet(NamedTuple):
    columns: Sequence[Column]
    rows: Iterable[Iterable[Cell]]


def workbook(sheets: Mapping[str, Sheet]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, (columns, rows) in sheets.items():
            sheet, y = book.add_worksheet(name), 0
            sheet.freeze_panes(1, 1)
            for x, (heading, shown, width) in enumerate(columns):
                sheet.set_column(x, x, width, book.add_format({"num_format": shown}))
                write_text(sheet, 0, x, heading, bold)
            for y, row in enumerate(rows, start=1):
                if y >= SHEET_ROWS:
                    raise TOO_MANY_ROWS(table=name)
                for x, value in enumerate(row):
                    if isinstance(value, str):
                        write_text(sheet, y, x, value)
                    elif value is not None:
                        sheet.write(y, x, value)
            sheet.autofilter(0, 0, y, len(columns) - 1)
    return file.getvalue()
