"""Text that begins like a formula stays text, in every export."""

import csv
import io
import re
from codecs import BOM_UTF8

import pytest

from tests.support.command import ROOT
from tests.support.exports import hostile_exports
from tests.support.tables import examine, table
from tests.support.workbooks import opened
from ventanilla.excel import spreadsheets
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.rows import writers
from ventanilla.osinergmin.rows.spool import Spool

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


SEMICOLONS = ["x;=1+5;", 'y;"@A1', "Av. Perú; - piso 2"]


def with_semicolons(writer, for_excel):
    out = io.BytesIO()
    if writer == "rows":
        spreadsheets.write_csv(
            [["a", "b", "c"], *(["a", "b", t] for t in SEMICOLONS)], out, for_excel
        )
    else:
        remarks = table(*(f"COMP|200409|{text}" for text in SEMICOLONS))
        examine(remarks, "sein-obse", spool=(spool := Spool(io.BytesIO())))
        content = writers.Content(forms.form("sein-obse"), None, spool, for_excel=for_excel)
        writers.WRITERS["csv"](content, out)
    return out.getvalue()


@pytest.mark.parametrize("writer", ["rows", "columns"])
class TestSemicolons:
    def test_for_programs_the_text_is_quoted_and_unchanged(self, writer):
        data = with_semicolons(writer, for_excel=False)
        assert b',"x;=1+5;"' in data and not data.startswith(BOM_UTF8)
        assert [row[2] for row in csv.reader(data.decode().splitlines())][1:] == SEMICOLONS

    def test_for_excel_no_cell_is_a_formula_whichever_sign_parts_them(self, writer):
        data = with_semicolons(writer, for_excel=True)
        assert data.startswith(BOM_UTF8) and "Av. Perú; - piso 2".encode() in data
        for sign in ",;":
            rows = csv.reader(data.decode("utf-8-sig").splitlines(), delimiter=sign)
            assert not any(c.startswith(spreadsheets.FORMULA_STARTS) for r in rows for c in r)


def test_no_other_module_writes_for_a_spreadsheet():
    modules = (path for top in ("libs", "services") for path in (ROOT / top).rglob("*.py"))
    writes = re.compile(r"xlsxwriter|csv\.(writer|DictWriter)|\.(write|sink)_(csv|excel)\(")
    assert {path.name for path in modules if writes.search(path.read_text("utf-8"))} == {
        "books.py",
        "clean_text.py",  # The regulation's format, which a constancia certifies byte for byte.
        "exports.py",
        "lists.py",
        "sheets.py",
        "writers.py",
    }, "add the new export to tests/support/exports.py"
