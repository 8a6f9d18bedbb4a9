import io
import zipfile

import pytest

from tests.support.command import ROOT, ventanilla
from tests.support.tables import cells, examine, found, readings, row, table
from tests.support.workbooks import filled_table, opened, saved
from ventanilla import siget
from ventanilla.osinergmin.facts import TableLimits
from ventanilla.osinergmin.faults import faults_workbook
from ventanilla.osinergmin.lines.source import Source
from ventanilla.templates import template

ROWS = [cells("png-3"), cells("png-3", direction="X", amount="12O"), cells("png-3")]
TEXT = table("Transferencias", *map("|".join, ROWS))


def zipped(data):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("tabla", data)
    return file.getvalue()


def faults_of(data, form_id="png-3", limits=TableLimits()):  # noqa: B008
    report = examine(data, form_id, limits=limits).report
    return faults_workbook(report, Source(io.BytesIO(data), "tabla.txt"), "en")


def marked(data, border="thick"):
    """For each line, the values that are marked."""
    rows = opened(data)["Faulty rows"].iter_rows(min_row=2)
    found = {r[0].value: [c.value for c in r if c.border.left.style == border] for r in rows}
    return {line: values for line, values in found.items() if values}


@pytest.mark.parametrize(
    "data",
    [TEXT, zipped(TEXT), filled_table(template("png-3", "es"), *ROWS)],
    ids=["text", "zip", "workbook"],
)
def test_a_faulty_row_has_its_line_its_messages_and_its_cells_marked(data):
    book = faults_of(data)
    assert marked(book) == {3: ["X", "12O"], 4: ROWS[2][:6]}
    [(severity, messages, *values)] = [r[1:] for r in opened(book).active.values if r[0] == 3]
    assert (severity, values, len(messages.splitlines())) == ("error", ROWS[1], 2)
    assert "Field 7 'Amount transferred (S/)'" in messages


def test_a_warning_is_marked_in_another_way():
    book = faults_of(table(row("sein-prod", group="99999")), "sein-prod")
    assert (marked(book), marked(book, "mediumDashed")) == ({}, {1: ["99999"]})


def test_missing_fields_are_marked_and_extra_ones_shown():
    data = table(row("png-3"), "|".join(ROWS[0][:6]), row("png-3") + "|a|b")
    assert marked(faults_of(data)) == {2: [None, None], 3: ["a | b"]}


def test_a_row_of_several_lines_is_shown_whole():
    data = table(row("png-3", amount="x", remarks='"uno\ndos"'))
    assert opened(faults_of(data)).active["K2"].value == "uno dos"


def test_it_has_the_listed_rows_and_the_true_counts():
    data = table(*(line.replace("200.25", "x") for line in readings()))
    book = opened(faults_of(data, "sicli-4", TableLimits(findings_per_rule=5)))
    assert book["Faulty rows"].max_row == 1 + 5
    assert ("not-a-number", "error", 2688, 5) in [r[:4] for r in book["Summary"].values]


def test_a_fault_of_the_whole_file_is_in_the_summary():
    [sheet] = opened(faults_of(zipped(TEXT)[:-30]))
    assert any("The .zip cannot be opened" in (cell.value or "") for cell in sheet["A"])


class TestItCannotBeFiled:
    def test_even_with_its_own_columns_and_its_summary_gone(self):
        book = opened(faults_of(table(row("png-3", amount="x"))))
        book.remove(book["Summary"])
        book.active.delete_cols(1, 3)
        book.active["G2"], book.active.title = 5, "png-3"
        for form_id in (None, "png-3"):
            assert found(saved(book), form_id) == [("faults-workbook", None, None)]

    def test_nor_as_an_offer(self):
        assert [f.code for f in siget.check(faults_of(TEXT)).findings] == ["faults-workbook"]


class TestTheCommand:
    @pytest.fixture
    def file(self, tmp_path):
        (tmp_path / "tabla.txt").write_bytes(TEXT)
        return tmp_path / "tabla.txt"

    def test_check_writes_it_and_refuses_it(self, file):
        out = file.with_name("faults.xlsx")
        assert ventanilla("check", file, "--form", "png-3", "--faults", out).returncode == 1
        assert marked(out.read_bytes()).keys() == {3, 4}
        done = ventanilla("check", out)
        assert (done.returncode, "error[faults-workbook]" in done.stdout) == (1, True)

    def test_it_is_for_one_table_and_never_replaces_it(self, file):
        out, offer = file.with_name("faults.xlsx"), ROOT / "tests/siget/cases/injection.txt"
        for *files, output in ((file, file, out), (offer, out), (file, file)):
            assert ventanilla("check", *files, "--faults", output).returncode == 2
        assert (out.exists(), file.read_bytes()) == (False, TEXT)
