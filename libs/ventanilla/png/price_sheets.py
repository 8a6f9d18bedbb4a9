"""The whole price table, as CSV or a workbook."""

import io
from collections.abc import Iterator, Sequence
from decimal import Decimal

from ventanilla.excel.spreadsheets import write_csv, write_text
from ventanilla.png.calls import PriceJson

# Each column's format in a workbook. Those that have none are text.
_COLUMNS = {
    "substation": None,
    "kv": "General",
    "ppn": "0.00",
    "penp": "0.00",
    "penf": "0.00",
    "fa": "0.0000",
    "resolution": None,
    "valid_from": None,
    "valid_until": None,
    "bars": None,
}


def as_csv(prices: Sequence[PriceJson]) -> bytes:
    write_csv([_COLUMNS, *_rows(prices)], file := io.BytesIO(), for_excel=True)
    return file.getvalue()


def as_workbook(prices: Sequence[PriceJson]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet("PNG"), book.add_format({"bold": True})
        sheet.freeze_panes(1, 1)
        for x, (name, shown) in enumerate(_COLUMNS.items()):
            sheet.set_column(
                x, x, 9 if shown else 22, book.add_format({"num_format": shown or "@"})
            )
            write_text(sheet, 0, x, name, bold)
        for y, row in enumerate(_rows(prices), start=1):
            for x, value in enumerate(row):
                if isinstance(value, Decimal):
                    sheet.write_number(y, x, value)
                else:
                    write_text(sheet, y, x, value)
    return file.getvalue()


def _rows(prices: Sequence[PriceJson]) -> Iterator[list[str | Decimal]]:
    for price in prices:
        texts = {**price, "bars": ", ".join(price["bars"])}
        yield [(Decimal if shown else str)(str(texts[name])) for name, shown in _COLUMNS.items()]
