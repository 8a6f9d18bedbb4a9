"""Some days' offers in force as tables: one to a file, or all in a workbook."""

import io
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import IO, Literal, NamedTuple, get_args

import xlsxwriter

from ventanilla.excel.spreadsheets import SHEET_ROWS, TOO_MANY_ROWS, write_csv, write_text
from ventanilla.siget.layouts import FLAGS, LAYOUTS
from ventanilla.siget.matching import Match
from ventanilla.siget.offer import Offer, Section
from ventanilla.siget.stored import whole_offer
from ventanilla.v1 import offer_pb2
from ventanilla_ledger.contracts import Contracts

Table = Literal[Section, "schedule"]
Format = Literal["csv", "xlsx", "json", "parquet"]

Cell = str | int | Decimal | None
_KEY = ("day", "operator", "direction")
_WHOLE = ("start", "end", "hour", "block")
_AMOUNTS = {
    column.field
    for layout in LAYOUTS["injection"].values()
    for column in layout.every_column
    if column.kind.is_amount
}


class Exported(NamedTuple):
    """One day's offers in force, as they are stored, and its contracts."""

    day: date
    offers: list[bytes]
    contracts: Contracts


def as_file(days: list[Exported], format: Format, table: Table, for_excel: bool) -> bytes:
    """Some days as one file. A workbook has every table, and any other format only `table`."""
    if format == "xlsx":
        counted = sum((_counted(one.offers, one.contracts) for one in days), Counter[str]())
        if too_long := [name for name, rows in counted.items() if rows >= SHEET_ROWS]:
            raise TOO_MANY_ROWS(table=too_long[0])
        return as_workbook({name: _rows(days, name) for name in get_args(Table)})
    rows, file = _rows(days, table), io.BytesIO()
    if format == "csv":
        write_csv(rows, file, for_excel)
    else:
        headings = list(map(str, next(rows)))
        texts = ([_as_text(cell) for cell in row] for row in rows)
        (_write_json if format == "json" else _write_parquet)(headings, texts, file)
    return file.getvalue()


def _as_text(cell: Cell) -> str | int | None:
    return f"{cell:f}" if isinstance(cell, Decimal) else cell


def _write_json(
    headings: list[str], rows: Iterator[list[str | int | None]], file: IO[bytes]
) -> None:
    file.write(b"[")
    for index, row in enumerate(rows):
        file.write(b"," * (index > 0) + json.dumps(dict(zip(headings, row, strict=True))).encode())
    file.write(b"]\n")


def _write_parquet(
    headings: list[str], rows: Iterator[list[str | int | None]], file: IO[bytes]
) -> None:
    import polars as pl

    as_read = pl.Schema({name: pl.Int16() if name in _WHOLE else pl.String() for name in headings})
    frames = [as_read.to_frame()]
    while some := list(islice(rows, 50_000)):
        frames.append(pl.DataFrame(some, as_read, orient="row"))
    amounts = [name for name in headings if name.endswith("mw") or name in _AMOUNTS]
    typed = pl.col(amounts).cast(pl.Decimal(28, 9)), pl.col("^day$").str.to_date("%Y-%m-%d")
    pl.concat(frames).with_columns(typed).write_parquet(file)


def as_workbook(tables: Mapping[str, Iterable[Sequence[Cell]]]) -> bytes:
    """A sheet for each table, whose first row is its headings."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for table, rows in tables.items():
            sheet = book.add_worksheet(table)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, 12, 16)
            for y, row in enumerate(rows):
                for x, value in enumerate(row):
                    if isinstance(value, str):
                        write_text(sheet, y, x, value, bold if y == 0 else None)
                    elif value is not None:
                        sheet.write_number(y, x, value)
    return file.getvalue()


def _counted(stored: Sequence[bytes], contracts: Contracts) -> Counter[str]:
    """Each table's rows. Counting takes a small part of the time of writing."""
    rows = Counter[str](schedule=contracts.count_matches())
    for offer in map(offer_pb2.Offer.FromString, stored):
        rows.update({section: len(getattr(offer, section)) for section in FLAGS})
        rows["offers"] += sum(len(row.blocks) for row in offer.offers)
    return rows


def _rows(days: list[Exported], table: Table) -> Iterator[Sequence[Cell]]:
    """A table's headings and then its rows. A match names its day only where there are several."""
    if table == "schedule":
        return (row[len(days) == 1 :] for row in _match_rows(days))
    offers = (whole_offer(stored) for one in days for stored in one.offers)
    return _block_rows(offers) if table == "offers" else _section_rows(offers, table)


def _match_rows(days: list[Exported]) -> Iterator[Sequence[Cell]]:
    yield ("day", *Match._fields)
    for one in days:
        for match in one.contracts.matches():
            yield (str(one.day), *match)


def _section_rows(offers: Iterable[Offer], section: Section) -> Iterator[Sequence[Cell]]:
    fields = [column.field for column in LAYOUTS["injection"][section].columns]
    yield (*_KEY, *fields)
    for offer in offers:
        for row in offer.rows(section):
            yield (*map(str, offer.key), *(getattr(row, field) for field in fields))


def _block_rows(offers: Iterable[Offer]) -> Iterator[Sequence[Cell]]:
    """A row per block. Block 0 is the inflexible MW, which has no price."""
    yield (*_KEY, "equipment", "start", "end", "block", "mw", "price")
    for offer in offers:
        for row in offer.offers:
            for block, (mw, price) in enumerate([(row.inflexible_mw, None), *row.blocks]):
                yield (*map(str, offer.key), row.equipment, row.start, row.end, block, mw, price)
