"""The whole price table, as CSV or as a workbook from which a quarter can be loaded."""

import io
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from ventanilla.excel.lists import TEXT, Column, Sheet, workbook
from ventanilla.excel.spreadsheets import write_csv
from ventanilla.png import calls
from ventanilla.png.calls import Given, PriceJson
from ventanilla.png.tariffs import Tariffs

PRICES, FORMULA = "PNG", "FA"

_COLUMNS = [
    Column("substation", width=22),
    Column("kv", "General", 9),
    *(Column(name, "0.00", 9) for name in ("ppn", "penp", "penf")),
    Column("fa", "0.0000", 9),
    *(Column(name, width=22) for name in ("resolution", "valid_from", "valid_until", "bars")),
]


def as_csv(tariffs: Tariffs, day: date | None, fa: Given | None) -> bytes:
    rows = _rows(calls.price_table(tariffs, day, fa))
    write_csv([[c.heading for c in _COLUMNS], *rows], file := io.BytesIO(), for_excel=True)
    return file.getvalue()


def as_workbook(tariffs: Tariffs, day: date | None, fa: Given | None) -> bytes:
    """The prices on one sheet, and the figures of the adjustment formula on another."""
    prices = Sheet(_COLUMNS, _rows(calls.price_table(tariffs, day, fa)))
    columns = [Column("name", width=22), Column("value", "General")]
    formula = Sheet(columns, tariffs.quarter_for(day).formula.items())
    return workbook({PRICES: prices, FORMULA: formula})


def _rows(prices: Sequence[PriceJson]) -> Iterator[list[str | Decimal]]:
    for price in prices:
        texts = {**price, "bars": ", ".join(price["bars"])}
        yield [(str if c.shown == TEXT else Decimal)(str(texts[c.heading])) for c in _COLUMNS]
