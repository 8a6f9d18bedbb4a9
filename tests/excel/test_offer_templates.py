from datetime import date

import pytest

from tests.support import offers
from tests.support.command import succeeds, ventanilla
from tests.support.examples import OFFERS, offer_in_template
from tests.support.workbooks import opened, places, saved
from ventanilla import siget
from ventanilla.siget.document import split
from ventanilla.templates import template

INJECTION = OFFERS["injection"]


def places_in(data):
    return places(siget.check(data).to_json("en")["findings"])


def faults(data):
    return [(f.code, f.line, f.field) for f in siget.check(data).findings if f.code != "separators"]


def first_row(sheet, flag):
    return next(cell.row for cell in sheet["A"] if cell.value == flag) + 2


@pytest.mark.filterwarnings("error:::(xlsxwriter|openpyxl)")
@pytest.mark.parametrize("language", ["es", "en"])
@pytest.mark.parametrize("offer", OFFERS.values(), ids=OFFERS)
def test_filled_in_it_reads_as_the_text_with_no_further_warning(offer, language):
    data = offer_in_template(offer, language)
    assert siget.read(data) == offer
    assert [code for code, *_ in faults(data)] == [code for code, *_ in faults(siget.write(offer))]


def test_codes_and_times_are_text_and_amounts_are_numbers():
    sheet = opened(offer_in_template(INJECTION)).active
    row = sheet[first_row(sheet, offers.OFFERS)]
    assert [cell.data_type for cell in row[:6]] == ["s", "s", "s", "n", "n", "n"]
    assert {cell.number_format for cell in (*row[:3], sheet["B4"])} == {"@"}


def test_rows_may_be_inserted_blocks_added_and_the_sheets_renamed():
    book = opened(offer_in_template(INJECTION))
    sheet = book.active
    sheet.insert_rows(y := first_row(sheet, offers.OFFERS), 40)
    for x, value in enumerate(["U9", "00:00", "24:00", 0, *[5, 10] * 8], start=1):
        sheet.cell(y + 20, x, value)
    sheet.title, book["Help"].title = "Lunes", "siget-offer"
    added, *rest = siget.read(saved(book)).offers
    assert (len(added.blocks), tuple(rest)) == (8, INJECTION.offers)


def test_an_unfilled_one_points_at_the_cells_of_its_header():
    assert places_in(template("siget-offer", "es")) == [
        ("header-value-missing", "siget-offer", cell) for cell in ("B3", "B4", "B5", "B6")
    ]


def test_the_command_fills_in_the_header(tmp_path):
    header = ("--direction", "withdrawal", "--operator", "D01", "--day", "2026-03-05")
    succeeds("template", "siget-offer", *header, "-o", tmp_path / "o.xlsx")
    data = (tmp_path / "o.xlsx").read_bytes()
    assert split(data, siget.Profile()).header.key == (date(2026, 3, 5), "D01", "withdrawal")
    assert places_in(data) == [("no-rows", None, None)]


def test_its_lines_sent_as_text_have_the_same_faults():
    book = opened(offer_in_template(INJECTION))
    y = first_row(book.active, offers.OFFERS)
    book.active.cell(y, 6, 70.805)
    book.active["B4"] = None
    data = saved(book)

    lines = split(data, siget.Profile()).lines

    assert lines[y - 1].split("\t")[5] == "70.805"
    assert faults("\n".join(lines).encode()) == faults(data)
    assert places_in(data)[:2] == [
        ("header-value-missing", "siget-offer", "B4"),
        ("too-many-decimals", "siget-offer", f"F{y}"),
    ]


def test_moved_off_column_a_by_a_program_that_drops_marks_it_is_still_an_offer(tmp_path):
    book = opened(offer_in_template(INJECTION))
    book.active.insert_cols(1)
    for sheet in book:
        sheet.defined_names.clear()
    book.save(tmp_path / "o.xlsx")
    assert "error[column-a-empty]" in ventanilla("check", tmp_path / "o.xlsx").stdout


def test_headings_that_were_swapped_are_refused():
    book = opened(offer_in_template(INJECTION))
    y = first_row(sheet := book.active, offers.OFFERS) - 1
    sheet[f"E{y}"], sheet[f"F{y}"] = sheet[f"F{y}"].value, sheet[f"E{y}"].value
    assert ("columns-swapped", y, "mw") in faults(saved(book))
