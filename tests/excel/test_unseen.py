"""What a sheet holds that its values do not show, in each kind of workbook."""

import io
from datetime import datetime

import pytest
import xlsxwriter

from tests.support.libreoffice import resaved
from tests.support.offers import OFFERS, findings_in
from tests.support.tables import content, found, table
from tests.support.workbooks import HEADER
from ventanilla import siget
from ventanilla.client.outgoing import Outgoing
from ventanilla.errors import VentanillaError
from ventanilla.excel.workbook import read_sheets
from ventanilla.findings import Fault
from ventanilla_registry.spreadsheet import read_registry

DAYS = [datetime(2026, 2, day) for day in (15, 16)]  # noqa: DTZ001
TRANSFERS = [["LDS", "ELC", 202602, day, "P", "A", 100.23, "cuota ñ"] for day in DAYS]
CLEAN = table(*(f"LDS|ELC|202602|{day:%Y%m%d}|P|A|100.23|cuota ñ" for day in DAYS))
OFFER = [*HEADER, [OFFERS], *([unit, "00:00", "24:00", 0, 20, 70.8] for unit in ("U1", "U2"))]


def book(rows=TRANSFERS, change=lambda sheet, formats: None, sheets=("png-3",)):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"default_date_format": "d/m/yyyy"}) as made:
        for sheet in map(made.add_worksheet, sheets):
            for y, values in enumerate(rows):
                sheet.write_row(y, 0, values)
            change(sheet, lambda shown: made.add_format({"num_format": shown}))
    return file.getvalue()


def with_cell(place, value, shown="General"):
    return book(change=lambda sheet, formats: sheet.write(place, value, formats(shown)))


def hiding(y):
    return lambda sheet, _: sheet.set_row(y, options={"hidden": True})


BOOKS = {
    "plain": book(),
    "offer": book(OFFER),
    "bare-serial": with_cell("D1", 46068),
    "hidden": book(change=hiding(1)),
    "merged": book(change=lambda sheet, _: sheet.merge_range("H1:H2", "cuota ñ")),
    "copy": book(sheets=("png-3", "corregida")),
    "error": book(change=lambda sheet, _: sheet.write_formula("H2", "=1/0", None, "#DIV/0!")),
    "zeros": with_cell("H1", 42, "00000"),
    "sparse": with_cell("IV60000", 1),
}


@pytest.fixture(scope="module", params=["xlsx", "ods", "xls"])
def books(request, tmp_path_factory):
    if request.param == "xlsx":
        return BOOKS
    files = {f"{name}.xlsx": data for name, data in BOOKS.items()}
    saved = resaved(files, tmp_path_factory.mktemp(request.param), request.param)
    return {name.removesuffix(".xlsx"): data for name, data in saved.items()}


@pytest.mark.parametrize("name", ["plain", "bare-serial"])
def test_a_table_reads_as_its_text(books, name):
    assert (content(books[name], "png-3"), found(books[name], "png-3")) == (
        content(CLEAN, "png-3"),
        [],
    )


def test_an_offer_reads_as_from_any_workbook(books):
    assert siget.read(books["offer"]) == siget.read(BOOKS["offer"])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("hidden", ("hidden-row", 2)),
        ("merged", ("merged-cells", 2)),
        ("copy", ("sheet-not-read", None)),
        ("error", ("spreadsheet-error", 2)),
    ],
)
def test_it_is_named(books, name, expected):
    assert [finding[:2] for finding in found(books[name], "png-3")] == [expected]


def test_a_format_that_keeps_zeros_keeps_them(books):
    assert content(books["zeros"], "png-3")[0][-1] == "00042"


def test_a_far_cell_takes_no_memory_for_those_before_it(books):
    if books is BOOKS:
        assert len(read_sheets(books["sparse"], 2**20)["png-3"].lines) == 60_000
    else:
        with pytest.raises(Fault) as fault:
            read_sheets(books["sparse"], 2**29)
        assert fault.value.finding.code == "workbook-too-large"


@pytest.mark.parametrize(
    ("shown", "warnings"), [("S/ #,##0.00", []), ("dd/mm/yyyy", ["number-shown-as-date"])]
)
def test_an_amount_is_a_number_whatever_its_format(shown, warnings):
    data = with_cell("G1", 100.23, shown)
    assert content(data, "png-3") == content(CLEAN, "png-3")
    assert [code for code, *_ in found(data, "png-3")] == warnings


def test_a_hidden_column_is_named_and_a_merged_title_is_not():
    def change(sheet, _):
        sheet.merge_range("A1:H1", "Transferencias del mes")
        sheet.set_column("G:G", options={"hidden": True})

    codes = [code for code, *_ in found(book([[], *TRANSFERS], change), "png-3")]
    assert codes == ["table-title-ignored", "hidden-column"]


def test_an_offers_hidden_row_is_named_also_when_it_is_sent_as_text():
    data = book(OFFER, hiding(len(OFFER) - 1))
    assert [(f.code, f.line) for f in findings_in(data)] == [("hidden-row", len(OFFER))]
    verdict = {"findings": [], "counts": {"error": 0, "warning": 0}}
    shown = Outgoing.of("offer.xlsx", data, siget.Profile()).placed(verdict)
    assert (shown["findings"][0]["code"], shown["counts"]["warning"]) == (
        "hidden-row",
        len(shown["findings"]),
    )


def test_dates_in_text_that_nothing_puts_in_order_are_doubted():
    data = book([[*TRANSFERS[0][:3], "03/02/2026", *TRANSFERS[0][4:]]])
    stamped = book([["EGAS", "CL0153", "B1", "03/01/2026 00:15", 1, 1]], sheets=["sicli-4"])
    assert found(data, "png-3") == []
    assert found(stamped, "sicli-4") == [("day-and-month-swapped", 1, "time")]


def test_the_registry_loads_nothing_with_a_hidden_row():
    with pytest.raises(VentanillaError, match=r"Row 3 .* is hidden"):
        read_registry(book([["participante", "equipo"], ["G01", "U1"], ["G02", "U2"]], hiding(2)))
