"""Text that begins like a formula stays text, in every export."""

import csv
import re

import pytest

from tests.support.command import ROOT
from tests.support.exports import hostile_exports
from tests.support.workbooks import opened

EXPORTS = hostile_exports()


@pytest.mark.parametrize("name", [name for name in EXPORTS if name.endswith(".xlsx")])
def test_in_a_workbook_it_is_a_cell_of_text(name):
    data, texts = EXPORTS[name]
    cells = [cell for sheet in opened(data) for row in sheet for cell in row]
    assert [cell.value for cell in cells if cell.data_type == "f"] == []
    assert set(texts) <= {cell.value for cell in cells}


@pytest.mark.parametrize("name", [name for name in EXPORTS if name.endswith(".csv")])
def test_in_a_csv_file_it_has_an_apostrophe(name):
    data, texts = EXPORTS[name]
    cells = {cell for row in csv.reader(data.decode().splitlines()) for cell in row}
    assert {f"'{text}" for text in texts} <= cells and cells.isdisjoint(texts)


def test_no_other_module_writes_for_a_spreadsheet():
    modules = (path for top in ("libs", "services") for path in (ROOT / top).rglob("*.py"))
    writes = re.compile(r"xlsxwriter|csv\.(writer|DictWriter)|\.(write|sink)_(csv|excel)\(")
    assert {path.name for path in modules if writes.search(path.read_text("utf-8"))} == {
        "books.py",
        "clean_text.py",  # The regulation's format, which a constancia certifies byte for byte.
        "exports.py",
        "price_sheets.py",
        "sheets.py",
        "writers.py",
    }, "add the new export to tests/support/exports.py"
