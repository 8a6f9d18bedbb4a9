"""A workbook that a real spreadsheet program has opened and saved still reads the same."""

import pytest

from tests.support.examples import OFFERS, TABLES, offer_in_template, table_in_template
from tests.support.exports import hostile_exports, written
from tests.support.libreoffice import resaved
from tests.support.tables import content, converted, found, row, table
from tests.support.workbooks import opened, saved
from ventanilla import siget
from ventanilla.siget.sheets import write_xlsx
from ventanilla.templates import template

EXPORTS = hostile_exports()
KINDS = ("template", "converted")
FRAGILE = {"time": "01/09/2004 24:00", "marginal_cost": "1234567890.12345678901234567891"}


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    files = {name: data for name, (data, _) in EXPORTS.items()}
    for form_id in TABLES:
        files[f"template-{form_id}.xlsx"] = table_in_template(form_id, "es")
        files[f"converted-{form_id}.xlsx"] = converted(table(row(form_id)), form_id, "xlsx")
    for direction, offer in OFFERS.items():
        files[f"template-{direction}.xlsx"] = offer_in_template(offer, "es")
        files[f"converted-{direction}.xlsx"] = written(write_xlsx, offer)
    renamed = opened(table_in_template("sein-cmar", **FRAGILE))
    renamed.active.title = "Costos de l'año"
    files |= {"renamed.xlsx": saved(renamed), "unfilled.xlsx": template("sicli-4", "es")}
    return resaved(files, tmp_path_factory.mktemp("libreoffice"))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("form_id", TABLES)
def test_a_table_reads_equal(books, kind, form_id):
    data, text = books[f"{kind}-{form_id}.xlsx"], table(row(form_id))
    assert content(data, None) == content(text, form_id)
    assert [code for code, *_ in found(data, None)] == [code for code, *_ in found(text, form_id)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("direction", OFFERS)
def test_an_offer_reads_equal(books, kind, direction):
    offer = OFFERS[direction]
    assert siget.read(written(write_xlsx, offer)) == offer
    assert siget.read(books[f"{kind}-{direction}.xlsx"]) == offer


def test_a_renamed_sheet_keeps_its_form_its_midnight_and_its_thirty_digits(books):
    expected = content(table(row("sein-cmar", **FRAGILE)), "sein-cmar")
    assert content(books["renamed.xlsx"], None) == expected


def test_an_unfilled_template_and_a_workbook_of_faults_are_still_refused(books):
    assert found(books["unfilled.xlsx"], None) == [("template-not-filled", None, None)]
    assert found(books["faults.xlsx"], None) == [("faults-workbook", None, None)]


@pytest.mark.parametrize("name", EXPORTS)
def test_no_text_of_an_export_has_become_a_formula(books, name):
    book = opened(books[name])
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert [cell.value for cell in cells if cell.data_type == "f"] == []
    assert set(EXPORTS[name][1]) <= {str(cell.value).removeprefix("'") for cell in cells}
