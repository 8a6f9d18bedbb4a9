"""An offer for spreadsheets and data frames."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import IO

from ventanilla.excel import spreadsheets
from ventanilla.siget.cells import cut
from ventanilla.siget.layouts import FLAGS, LAYOUTS
from ventanilla.siget.offer import Offer, OpportunityOffer
from ventanilla.siget.writer import write

_COLUMNS = {c.field: c for layout in LAYOUTS["injection"].values() for c in layout.every_column}
_BATCH_ROWS = 10_000
_HEADINGS = ("day", "operator", "direction", "section", "block", *_COLUMNS)


def write_xlsx(offer: Offer, out: IO[bytes]) -> None:
    """The file's own lines, with a value in each cell. It reads back equal."""
    import xlsxwriter

    with xlsxwriter.Workbook(out, {"constant_memory": True}) as book:
        sheet = book.add_worksheet("siget-offer")
        sheet.set_column(0, 255, 13, book.add_format({"num_format": "@"}))
        for y, line in enumerate(write(offer).decode().splitlines()):
            for x, cell in enumerate([line] if line.startswith("[") else cut(line)):
                spreadsheets.write_text(sheet, y, x, cell.strip())


def write_csv(offer: Offer, out: IO[bytes], for_excel: bool = False) -> None:
    spreadsheets.write_csv(chain([_HEADINGS], _rows(offer)), out, for_excel)


def write_parquet(offer: Offer, out: IO[bytes]) -> None:
    import polars as pl

    numbers = {
        name: pl.Decimal(22, 11) for name, column in _COLUMNS.items() if column.kind.is_amount
    }
    types = {"day": pl.Date(), **dict.fromkeys(("block", "start", "end"), pl.Int32()), **numbers}
    schema = {name: types.get(name, pl.String()) for name in _HEADINGS}
    rows, frames = _rows(offer), [pl.DataFrame(schema=schema)]
    while batch := list(islice(rows, _BATCH_ROWS)):
        frames.append(pl.DataFrame(batch, schema, orient="row"))
    pl.concat(frames).write_parquet(out)


def _rows(offer: Offer) -> Iterator[list[object]]:
    """One table for every section, with a row for each block. Block 0 has the inflexible MW."""
    for section in FLAGS:
        for row in offer.rows(section):
            values = {name: getattr(row, name, None) for name in _COLUMNS}
            blocks = row.blocks if isinstance(row, OpportunityOffer) else None
            yield [*offer.key, section, None if blocks is None else 0, *values.values()]
            for number, block in enumerate(blocks or (), start=1):
                own = values | {"inflexible_mw": None, **block._asdict()}
                yield [*offer.key, section, number, *own.values()]
