"""A day's offers in force as tables: one to a CSV file, or all in a workbook."""

import io
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from typing import Literal, get_args

import xlsxwriter

from ventanilla.excel.spreadsheets import SHEET_ROWS, TOO_MANY_ROWS, write_csv, write_text
from ventanilla.siget.layouts import FLAGS, LAYOUTS
from ventanilla.siget.matching import Match
from ventanilla.siget.offer import Offer, Section
from ventanilla.siget.stored import whole_offer
from ventanilla.v1 import offer_pb2
from ventanilla_ledger.contracts import Contracts

Table = Literal[Section, "schedule"]

Cell = str | int | Decimal | None
_KEY = ("day", "operator", "direction")


def day_as_csv(
    stored: Sequence[bytes], contracts: Contracts, table: Table, for_excel: bool
) -> bytes:
    write_csv(_rows(stored, contracts, table), file := io.BytesIO(), for_excel)
    return file.getvalue()


def day_as_workbook(stored: Sequence[bytes], contracts: Contracts) -> bytes:
    for table, rows in _counted(stored, contracts).items():
        if rows >= SHEET_ROWS:
            raise TOO_MANY_ROWS(table=table)
    return as_workbook({table: _rows(stored, contracts, table) for table in get_args(Table)})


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


def _rows(stored: Sequence[bytes], contracts: Contracts, table: Table) -> Iterator[Sequence[Cell]]:
    if table == "schedule":
        return chain([Match._fields], contracts.matches())
    offers = map(whole_offer, stored)
    return _block_rows(offers) if table == "offers" else _section_rows(offers, table)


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
