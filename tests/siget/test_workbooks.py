"""An .xlsx is read cell by cell."""

import io
from datetime import time

import openpyxl
import pytest
import xlsxwriter

from tests.support.offers import OFFERS, offer_file, places
from tests.support.workbooks import HEADER, workbook
from ventanilla import siget
from ventanilla.siget.profile import Limits, Profile

CLEAN = siget.read(offer_file(OFFERS, "U1 00:00 24:00 0 20.5 70.80"))


def test_typed_cells_read_like_the_text():
    data = workbook([*HEADER, [], [OFFERS], ["U1", time(0), "24:00", 0, 20.5, 70.8]])
    assert (siget.read(data), places(data)) == (CLEAN, [])


@pytest.mark.parametrize("time_format", ["h:mm", "[h]:mm:ss"])
def test_midnight_and_formulas_read_as_excel_shows_them(time_format):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet, clock = book.add_worksheet(), book.add_format({"num_format": time_format})
        sheet.write_column(0, 0, [cell for [cell] in [*HEADER, [OFFERS], ["U1"]]])
        sheet.write_row(7, 1, [0, 1], clock)
        sheet.write_row(7, 3, [0, 20.5])
        sheet.write_formula(7, 5, "=70.7+0.1", None, 70.80000000000001)
    assert siget.read(file.getvalue()) == CLEAN


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (["U1", time(0), "24:00", 0, 20.5, 70.805], ("too-many-decimals", 8, 6)),
        (["U1", time(0), "24:00", 0, 20.5], ("block-without-price", 8, 6)),
        (["U1", time(0), 1, 0], ("bad-time", 8, 3)),
        (["U1", time(0), "24:00", "0;20;70"], ("bad-number", 8, 4)),
        (["U1"], ("value-missing", 8, 2)),
    ],
)
def test_a_fault_is_placed_by_row_and_cell(row, expected):
    assert places(workbook([*HEADER, [OFFERS], row])) == [expected]


def test_the_offer_is_found_among_other_sheets():
    rows = [*HEADER, [OFFERS], ["U1", "00:00", "24:00", 0, 20.5, 70.8]]
    assert siget.read(workbook([["notas"]], rows)) == CLEAN


def test_an_offer_spread_over_sheets_is_refused():
    assert places(workbook(HEADER, [[OFFERS]])) == [("several-sheets", None, None)]


def test_a_formula_that_was_never_calculated_is_not_taken_for_an_empty_cell():
    data = workbook([*HEADER, [OFFERS], ["U1", "00:00", "24:00", 0, "=1+1", "=2+2"]])
    assert places(data) == [("formula-not-calculated", 8, 5)]


def test_a_damaged_workbook_is_refused():
    assert places(workbook(HEADER)[:-40]) == [("unreadable-workbook", None, None)]


def test_a_small_file_that_stands_for_a_vast_sheet_is_refused():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["XFD1048576"] = 1
    book.save(file)
    profile = Profile(limits=Limits(workbook_bytes=100_000))
    assert places(file.getvalue(), profile) == [("workbook-too-large", None, None)]


def test_a_sheet_that_begins_in_column_b_is_told_so():
    rows = [[None, *row] for row in [*HEADER, [OFFERS], ["U1", "00:00", "24:00", 0, 5, 10]]]
    assert places(workbook(rows)) == [("column-a-empty", None, None)]
