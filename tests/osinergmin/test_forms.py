"""The definitions, against the regulations' own counts and examples."""

import json

import pytest

from tests.support.command import succeeds, ventanilla
from tests.support.tables import cells, content, converted, examine, found, row, table
from ventanilla.errors import VentanillaError
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.code_lists import printed_list, printed_lists

TABLES = [form.id for form in forms.forms() if form.kind != "document"]

# Where a printed example breaks a rule, it is one that only warns.
EXAMPLE_WARNINGS = {
    "sein-cvar": ["group", "fuel"],
    "sein-comp": ["company"],
    "sein-vcom": ["fuel"],
    "sein-pocc": ["group", "fuel"],
    "png-2": ["total_kwh"],
    "png-5": ["mpg", "mre"],
    "sicli-5": ["total_billed"],
}


@pytest.mark.parametrize(
    ("family", "tables", "fields"), [("sein", 49, 253), ("png", 5, 61), ("sicli", 5, 78)]
)
def test_a_family_has_the_regulations_tables_and_fields(family, tables, fields):
    sizes = [len(form.fields) for form in forms.forms(family) if form.kind != "document"]
    assert (len(sizes), sum(sizes)) == (tables, fields)


def test_annex_c_has_19_lists_and_605_codes():
    sizes = [len(found.codes) for found in printed_lists() if found.id.startswith("sein-")]
    assert (len(sizes), sum(sizes)) == (19, 605)


def test_the_sein_prefixes_are_the_codes_of_list_c15():
    assert {form.prefix for form in forms.forms("sein")} == printed_list("sein-c15").codes.keys()


@pytest.mark.parametrize("form_id", TABLES)
class TestEveryForm:
    def test_its_example_row_is_accepted(self, form_id):
        data = table(row(form_id))
        assert examine(data, form_id).report.accepted
        assert [field for *_, field in found(data, form_id)] == EXAMPLE_WARNINGS.get(form_id, [])

    def test_a_repeated_key_names_the_earlier_line(self, form_id):
        report = examine(table(row(form_id), "", row(form_id)), form_id).report
        [error] = [finding for finding in report.findings if finding.severity == "error"]
        assert (error.code, error.line, error.params["earlier"]) == ("repeated-key", 3, "1")

    def test_each_field_is_held_to_its_type_and_size(self, form_id):
        names = forms.form(form_id).names
        data = table(row(form_id), *(row(form_id, **{name: "9" * 1001}) for name in names))
        report = examine(data, form_id).report
        errors = [(f.line, f.field) for f in report.findings if f.severity == "error" and f.field]
        assert errors == list(enumerate(names, start=2))

    @pytest.mark.parametrize("to", ["txt", "csv", "xlsx"])
    def test_what_is_written_reads_back_equal(self, form_id, to):
        data = table(row(form_id))
        assert content(converted(data, form_id, to), form_id) == content(data, form_id)

    def test_a_row_of_its_printed_names_is_a_header(self, form_id):
        header = "|".join(f.printed or f.label.es for f in forms.form(form_id).fields)
        assert content(table(header, row(form_id)), form_id) == content(
            table(row(form_id)), form_id
        )


@pytest.mark.parametrize("form_id", TABLES)
def test_content_shows_a_png_or_sicli_form_and_no_sein_table_passes_for_one(form_id):
    data = table("\t".join(cells(form_id)))
    if form_id.startswith("sein-"):
        with pytest.raises(VentanillaError, match="which form"):
            examine(data)
    else:
        assert examine(data).report.form == form_id


class TestANewForm:
    DEFINITION = """
title = { es = "Viento", en = "Wind" }
source = "Anexo Z"
prefix = "VIEN"
key = ["time", "mast"]
period = { field = "time", rows = "inside" }
fields = [
  { name = "time", label = { es = "Hora", en = "Time" }, type = "time", step = 10 },
  { name = "mast", label = { es = "Torre", en = "Mast" }, type = "code", size = 3, lists = ["m"] },
  { name = "low", label = { es = "Mínima", en = "Least" }, type = "number", size = "2.1" },
  { name = "high", label = { es = "Máxima", en = "Most" }, type = "number", size = "2.1" },
]
rules = [{ kind = "order", fields = ["low", "high"] }]
"""
    MASTS = 'title = { es = "T", en = "M" }\nsource = "Z"\nclosed = true\ncodes = { T1 = "Norte" }'

    @pytest.fixture
    def env(self, tmp_path):
        for path, text in (("forms/sein-vien", self.DEFINITION), ("lists/m", self.MASTS)):
            (tmp_path / path).parent.mkdir()
            (tmp_path / f"{path}.toml").write_text(text, encoding="utf-8")
        return {"VENTANILLA_FORMS": str(tmp_path)}

    def test_it_is_listed_recognised_checked_and_converted_with_no_code(self, env, tmp_path):
        file, good = tmp_path / "VIEN2603.TXT", "202603010010;t1;3,5;7"
        file.write_bytes(table(good, "202603010015;T2;1;2", "202603010020;T1;9;2", good))
        report = json.loads(ventanilla("check", file, "--json", env=env).stdout)
        assert [(f["line"], f["code"]) for f in report["findings"]] == [
            (2, "off-the-grid"),
            (2, "not-a-choice"),
            (3, "end-before-start"),
            (4, "repeated-key"),
        ]
        file.write_bytes(table(good))
        assert succeeds("convert", file, "--to=txt", env=env) == "202603010010|T1|3.5|7\n"
        assert "Wind" in succeeds("forms", env=env)

    def test_a_slip_in_its_definition_is_named(self, env, tmp_path):
        (tmp_path / "forms/sein-vien.toml").write_text(
            self.DEFINITION.replace('"high"]', '"hi"]'), "utf-8"
        )
        done = ventanilla("forms", "sein-vien", env=env)
        assert (
            done.returncode,
            "sein-vien.toml is not valid (there is no field 'hi')" in done.stderr,
        ) == (2, True)

    @pytest.mark.parametrize("slip", ["closed = ", "close = true"])
    def test_so_is_a_slip_in_its_code_list(self, env, tmp_path, slip):
        (tmp_path / "lists/m.toml").write_text(self.MASTS.replace("closed = true", slip), "utf-8")
        (file := tmp_path / "VIEN2603.TXT").write_bytes(table("202603010010;T1;3,5;7"))
        done = ventanilla("check", file, env=env)
        assert (done.returncode, "m.toml is not valid" in done.stderr) == (2, True)
