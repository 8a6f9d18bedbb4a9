import subprocess
import sys
from dataclasses import replace
from datetime import date

import pytest

from tests.support.command import succeeds, ventanilla
from tests.support.examples import TABLES, table_in_template
from tests.support.tables import cells, content, converted, examine, found, row, table
from tests.support.workbooks import filled_table, opened, places, saved, workbook
from ventanilla import osinergmin
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.code_lists import printed_list
from ventanilla.templates import template


def validation(book, reference):
    rules = book.worksheets[0].data_validations.dataValidation
    return next(rule for rule in rules if reference in rule.sqref)


def drop_down(book, reference):
    """Its codes, and what Excel does about any other."""
    rule = validation(book, reference)
    sheet, cells = rule.formula1.split("!")
    codes = [cell.value for [cell] in book[sheet.strip("'")][cells.replace("$", "")]]
    return codes, (rule.errorStyle or "stop") if rule.showErrorMessage else None


def edition(list_id, year, *codes):
    loaded = {"closed": True, "valid_from": date(year, 1, 1), "codes": dict.fromkeys(codes, "")}
    return replace(printed_list(list_id), **loaded)


# XlsxWriter only warns of what Excel would refuse.
@pytest.mark.filterwarnings("error:::(xlsxwriter|openpyxl)")
@pytest.mark.parametrize("form_id", TABLES)
@pytest.mark.parametrize("language", ["es", "en"])
def test_filled_with_the_example_it_is_recognised_and_reads_as_the_text(form_id, language):
    data, text = table_in_template(form_id, language), table(row(form_id))
    read = osinergmin.read(data)
    assert (read.form, read.frame.rows()) == (form_id, content(text, form_id))
    assert [f.code for f in read.report.findings] == [
        code for code, *_ in found(text, form_id, None, ["edition-in-doubt"])
    ]
    book = opened(data)
    for heading, field in zip(book.worksheets[0][1], forms.form(form_id).fields, strict=True):
        assert heading.value == field.label.of(language)
        assert validation(book, f"{heading.column_letter}500000").prompt


def test_what_excel_would_ruin_goes_in_cells_of_text():
    cost = "1234567890.12345678901234567891"
    typed = {
        "sein-cmar": {"time": "01/09/2004 24:00", "marginal_cost": cost},
        "sicli-4": {"supply": "000153"},
        "sicli-1": {"phone": "014567890"},
    }
    for form_id, changes in typed.items():
        data = table_in_template(form_id, **changes)
        assert content(data, None) == content(table(row(form_id, **changes)), form_id)
        for cell, field in zip(opened(data).active[2], forms.form(form_id).fields, strict=True):
            assert cell.number_format == "@" or field.type == "number"


class TestDropDowns:
    def test_a_forms_own_values_are_the_only_ones(self):
        assert drop_down(opened(template("png-3", "es")), "E2") == (["P", "S"], "stop")

    def test_a_printed_list_of_things_allows_other_codes(self):
        codes, alert = drop_down(opened(template("sein-prod", "es")), "B2")
        assert (codes, alert) == (list(printed_list("sein-c3").codes), None)

    def test_a_list_that_was_never_loaded_gives_none(self):
        assert validation(opened(template("png-3", "es")), "A2").type == "textLength"

    def test_the_newest_loaded_edition_replaces_the_printed_one(self):
        lists = [edition("sein-c5", 2025, "01", "77"), edition("sein-c5", 2020, "01")]
        book = opened(template("sein-prod", "en", lists=lists))
        assert drop_down(book, "E2") == (["01", "77"], "warning")


def test_the_help_has_the_clause_the_fields_an_example_the_key_and_the_rules():
    sheet = opened(template("sein-prod", "en"))["Help"]
    text = " ".join(cell for row in sheet.values for cell in row if cell)
    wanted = ("Anexo B, Tabla 11", "Active power", "00072", "fields 1, 2, 5", "15-minute interval")
    assert [part for part in wanted if part not in text] == []


class TestWhichSheetIsRead:
    EXPECTED = content(table(row("sein-hlag")), "sein-hlag")

    @pytest.fixture
    def book(self):
        return opened(table_in_template("sein-hlag"))

    def test_renaming_moving_and_adding_sheets_changes_nothing(self, book):
        for sheet, name in zip(book, ("Marzo", "Hoja2", "sein-prod"), strict=True):
            sheet.title = name
        book.move_sheet("Marzo", 2)
        book.create_sheet("Notas", 0).append(["pendiente", 1])
        assert content(saved(book), None) == content(saved(book), "sein-hlag") == self.EXPECTED

    def test_without_its_data_sheet_the_help_is_not_read_instead(self, book):
        book.remove(book.worksheets[0])
        assert found(saved(book), None) == [("empty-table", None, None)]

    def test_an_unfilled_one_is_told_so(self):
        [finding] = examine(template("sein-hlag", "es")).report.findings
        assert finding.code == "template-not-filled" and "'sein-hlag'" in finding.message("en")

    def test_one_made_for_another_form_is_refused_until_its_sheet_is_renamed(self, tmp_path):
        book = opened(table_in_template("sein-ps03", time="01/09/2004 00:30"))
        file = tmp_path / "PD030409.xlsx"
        book.save(file)
        assert [f.code for f in osinergmin.check(file).findings] == ["template-of-another-form"]
        book.active.title = "sein-pd03"
        book.save(file)
        assert osinergmin.check(file).accepted

    def test_a_converted_table_is_known_when_renamed_and_its_headings_do_not_warn(self):
        book = opened(converted(table(row("sein-hlag")), "sein-hlag", "xlsx"))
        book.active.title = "Marzo"
        assert (content(saved(book), None), found(saved(book), None)) == (self.EXPECTED, [])


def test_columns_that_were_swapped_with_their_headings_are_refused():
    book = opened(table_in_template("sein-prod"))
    sheet = book.active
    sheet["C1"], sheet["D1"] = sheet["D1"].value, sheet["C1"].value
    assert ("columns-out-of-order", 1, None) in found(saved(book), None)


class TestPlaces:
    def places(self, data, form_id=None):
        return places(examine(data, form_id).report.to_json("en")["findings"])

    def test_a_value_has_its_cell_and_a_row_its_sheet(self):
        rows = [cells("png-3"), cells("png-3"), cells("png-3", direction="I", amount="1.005")]
        assert self.places(filled_table(template("png-3", "es"), *rows)) == [
            ("repeated-key", "png-3", None),
            ("too-many-decimal-digits", "png-3", "G4"),
        ]

    def test_lines_pasted_whole_are_in_column_a(self):
        data = workbook([[row("png-3", amount="x")]])
        assert self.places(data, "png-3") == [("not-a-number", "Sheet", "A1")]

    def test_a_formula_with_no_result_has_its_cell(self):
        data = table_in_template("png-3", amount="=1+1")
        assert self.places(data) == [("formula-not-calculated", "png-3", "G2")]

    def test_text_has_neither(self):
        assert self.places(table(row("png-3", amount="x")), "png-3") == [
            ("not-a-number", None, None)
        ]


class TestTheCommand:
    def test_it_writes_a_workbook_that_check_and_convert_take(self, tmp_path):
        succeeds("template", "PNG-3", "-o", file := tmp_path / "libro.xlsx", "--lang", "es")
        empty = file.read_bytes()
        assert opened(empty).sheetnames == ["png-3", "Ayuda", "Códigos"]
        file.write_bytes(filled_table(empty, cells("png-3", amount="x")))
        assert "libro.xlsx, sheet 'png-3', cell G2" in ventanilla("check", file).stdout
        file.write_bytes(filled_table(empty, cells("png-3")))
        assert succeeds("convert", file, "--to", "txt").split() == cells("png-3")

    @pytest.mark.parametrize(
        ("arguments", "says"),
        [
            (["png-contract"], "is a document, and has no template"),
            (["sicli-44"], "Did you mean sicli-4"),
            (["sicli-4", "--day", "2026-03-15"], "only for the template of siget-offer"),
        ],
    )
    def test_a_wrong_call_writes_nothing(self, tmp_path, arguments, says):
        done = ventanilla("template", *arguments, "-o", tmp_path / "t.xlsx")
        assert (done.returncode, says in done.stderr, list(tmp_path.iterdir())) == (2, True, [])


def test_a_template_needs_no_polars():
    program = (
        "import sys; sys.modules['polars'] = None; "
        "from ventanilla.templates import template; template('sicli-4', 'es')"
    )
    subprocess.run([sys.executable, "-c", program], check=True, timeout=60)
