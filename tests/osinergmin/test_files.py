"""A table as people really save it reads like the clean file, or is refused with the cause."""

import io
import zipfile
from datetime import datetime

import openpyxl
import pytest

from tests.support.tables import FEBRUARY, PDF, content, examine, found, readings, row, table
from tests.support.workbooks import workbook
from ventanilla import osinergmin
from ventanilla.errors import VentanillaError
from ventanilla.osinergmin import documents, forms, recognition
from ventanilla.osinergmin.facts import TableLimits
from ventanilla.osinergmin.lines import source

LINES = readings(slots=range(3))
TEXT = "\n".join(LINES) + "\n"
CLEAN = TEXT.encode()
HEADER = "Empresa|Suministro|Barra|Fecha (AAAAMMDDHHMM)|Energía activa kWh|kVArh\n"
SHEET = [["EGAS", "CL0153", "BARR164", 202602010015 + 15 * n, 200.25, 31.5] for n in range(3)]


def zipped(method=zipfile.ZIP_DEFLATED, **members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def each_line(change):
    return "".join(change(line) + "\n" for line in LINES)


SAVED = {
    "tabs": TEXT.replace("|", "\t"),
    "commas": TEXT.replace("|", ","),
    "spanish-excel": TEXT.replace("|", ";").replace(".", ",").replace("\n", "\r\n") + ";;;;;\r\n",
    "commas-and-quoted-decimal-commas": TEXT.replace("|", ",")
    .replace("200.25", '"200,25"')
    .replace("31.5", '"31,5"'),
    "everything-quoted": each_line(lambda line: '"' + line.replace("|", '"|"') + '"'),
    "padded": each_line(lambda line: " " + line.replace("|", " \u00a0| ") + "\t"),
    "lower-case": TEXT.lower(),
    "spare-separators": each_line(lambda line: line + "||"),
    "lines-that-excel-held-in-one-cell": each_line(lambda line: f'"{line}"').replace(".", ","),
    "single-quotes": each_line(lambda line: "'" + line.replace("|", "'|'") + "'"),
    "curly-quotes": each_line(
        lambda line: "\u201c" + line.replace("|", "\u201d|\u201c") + "\u201d"
    ),
    "kept-from-excel": each_line(lambda line: '="' + line.replace("|", '";="') + '"'),
    "characters-of-no-width": "\u200b\n" + TEXT.replace("|", "\u200b|\u202a"),
    "remarks": "# Exportado: 2026-03-02\nPeriodo: 02/2026\n" + HEADER + "---|---|-|-|-|-\n" + TEXT,
    "old-mac": TEXT.replace("\n", "\r"),
    "no-last-line-feed": TEXT.rstrip(),
    "ctrl-z": TEXT + "\x1a",
    "blank-lines": "\n\n" + TEXT.replace("\n", "\n  \n|||||\n"),
    "header": HEADER + TEXT,
    "titles-and-header": "DATOS DE CARGA 202602|||||\nEmpresa:|EGAS\n\n" + HEADER + TEXT,
    "header-with-figures": "1. Emp|Código|Código|Fecha 2026|Activa (10.4)|kVArh marzo 2026\n"
    + TEXT,
    "header-and-units": HEADER + "||||kWh|kVArh\n" + TEXT,
    "labels": "Periodo:|202602||||\nEmpresa:|EGAS\n" + TEXT,
    "title": "Datos de carga, febrero de 2026\n" + TEXT,
    "sep-line": "sep=;\n" + TEXT.replace("|", ";"),
    "joined-files": each_line(lambda line: "\ufeff" + HEADER + line),
    "utf-16": (HEADER + TEXT).encode("utf-16"),
    "utf-16-with-no-mark": TEXT.encode("utf-16-be"),
    "windows-1252": (HEADER + TEXT).encode("cp1252"),
    "zip": zipped(**{"carga.txt": CLEAN, "__MACOSX/._carga.txt": b"x"}),
    "xlsx": workbook([HEADER.strip().split("|"), *SHEET], []),
    "xlsx-with-real-dates": workbook(
        [[*r[:3], datetime.strptime(f"{r[3]}", "%Y%m%d%H%M"), *r[4:]] for r in SHEET]  # noqa: DTZ007
    ),
    "xlsx-with-lines-pasted-in-column-a": workbook([[line] for line in LINES]),
    "zipped-xlsx": zipped(**{"carga.xlsx": workbook(SHEET)}),
}


@pytest.mark.parametrize("name", SAVED)
@pytest.mark.parametrize("form_id", ["sicli-4", None])
def test_it_reads_like_the_clean_file(name, form_id):
    data = SAVED[name].encode() if isinstance(SAVED[name], str) else SAVED[name]
    assert content(data, form_id) == content(CLEAN, "sicli-4")


def test_what_is_left_unread_is_warned_of_and_lines_keep_their_numbers():
    data = ("Datos de carga\n\n" + HEADER + TEXT + "\nTotal||||600.75|94.5\n").encode()
    assert [(code, line) for code, line, _ in found(data, "sicli-4")][:3] == [
        ("table-title-ignored", 1),
        ("table-header-ignored", 3),
        ("table-totals", 8),
    ]


@pytest.mark.parametrize(
    "first",
    [
        "EGAS|CL0153|B0047|n/d|n/d|n/d",
        "EGAS|CL0153|B0047|ayer|mucho|poco",
        "EGAS|CL0153",
        "EGAS CL0153 B0047 202602010100 200.1 31.5",
        "EGAS;CL0153;B0047;202602010100;200.1;31.5",
        "202602010100",
        "#N/A|#N/A|#N/A|#N/A|#N/A|#N/A",
    ],
)
def test_a_faulty_first_row_is_never_taken_for_a_header_or_a_title(first):
    report = examine(table(first, *LINES), "sicli-4").report
    assert {finding.line for finding in report.findings if finding.severity == "error"} == {1}


@pytest.mark.parametrize(
    ("form_id", "first"),
    [
        ("sicli-1", "EGAS|PENDIENTE|Minera Sur|Av. Lima|sin teléfono|Ana|Gerente|no tiene|ninguno"),
        ("sein-obse", "PROD|mar/26|Sin datos"),
        ("sein-cita", "marzo|EGAS|ELP|mucho"),
        ("sein-cost", "ayer|S/ 50"),
    ],
)
def test_nor_is_one_that_is_nearly_all_words(form_id, first):
    report = examine(table(first, row(form_id)), form_id).report
    assert {finding.line for finding in report.findings if finding.severity == "error"} == {1}


def test_a_row_above_a_header_is_no_title():
    header = "|".join(forms.form("sicli-1").names)
    data = table("EGAS|20504572146|Minera Sur||||||", header)
    assert ("field-blank", 1, "address") in found(data, "sicli-1")


@pytest.mark.parametrize(
    "swapped",
    [
        "Energía reactiva|Energía activa",
        "kVArh|kWh",
        "Registro de Energía Reactiva en kVarh|Registro de Energía Activa en kW.h",
    ],
)
def test_a_swap_is_noticed_in_other_words_too(swapped):
    data = table(f"Empresa|Suministro|Barra|Fecha|{swapped}", *LINES)
    assert found(data, "sicli-4").count(("columns-out-of-order", 1, None)) == 2


def test_a_hidden_sheet_is_passed_over():
    book, file = openpyxl.load_workbook(io.BytesIO(workbook(SHEET, [["listas"]]))), io.BytesIO()
    book.worksheets[1].sheet_state = "hidden"
    book.save(file)
    assert content(file.getvalue(), None) == content(CLEAN, "sicli-4")


def test_a_header_that_shows_the_columns_swapped_is_an_error():
    header = "FechaHora|CodigoGrupo|PotenciaReactiva|PotenciaActiva|CodigoTipoCombust"
    assert (
        found(table(header, row("sein-prod")), "sein-prod").count(("columns-out-of-order", 1, None))
        == 2
    )


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (b"", "empty-table"),
        (HEADER.encode() + b"|||||\n", "empty-table"),
        (table("EGAS|CL0153|B1|202602010015|1"), "too-few-fields"),
        (table("EGAS|CL0153|B1|202602010015|1|2|3"), "too-many-fields"),
        (table("EGAS,CL0153,B1,202602010015,200,25,"), "too-many-fields"),
        (PDF, "not-text"),
        (CLEAN + "É".encode("cp850"), "broken-encoding"),
        (zipped(a=CLEAN, b=CLEAN), "zip-not-one-file"),
        (zipped(a=CLEAN)[:-30], "unreadable-zip"),
        (zipped(a=zipped(b=CLEAN)), "unreadable-workbook"),
        (zipped(**{"word/document.xml": ""}), "not-text"),
        (b"<html><table><tr><td>EGAS</td></tr></table>", "not-text"),
        (zipped(zipfile.ZIP_BZIP2, a=CLEAN), "zip-method"),
        (table("Empresa|Suministro|Barra|Fecha|Activa|active_kwh", *LINES), "columns-out-of-order"),
        (workbook(SHEET, SHEET), "which-sheet"),
        (workbook([[None, *r] for r in SHEET]), "column-a-empty"),
        (workbook([[*SHEET[0][:5], "=1+1"]]), "formula-not-calculated"),
        (table("x^" + LINES[0]), "field-too-long"),
        (table("x\u0680" + LINES[0]), "field-too-long"),
        (zipped(aaaa=CLEAN).replace(b"aaaa", b"\0aaa"), "zip-not-one-file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_it_is_refused_with_the_cause(data, code):
    errors = [f.code for f in examine(data, "sicli-4").report.findings if f.severity == "error"]
    assert errors == [code]


def test_of_several_sheets_the_one_named_after_the_form_is_read():
    book, file = openpyxl.load_workbook(io.BytesIO(workbook([["notas"]], SHEET))), io.BytesIO()
    book.worksheets[1].title = "SICLI-4"
    book.save(file)
    assert content(file.getvalue(), None) == content(CLEAN, "sicli-4")


@pytest.mark.parametrize(
    ("data", "cause", "advice"),
    [
        (b"a;1", "which form it is.", "lists them all."),
        (b"25/03/2026;18:30;5", "as a meter does.", "with 'ventanilla import'."),
        (b"\x81\x8d\xff;1", "give its encoding.", "for MS-DOS text."),
    ],
)
def test_an_unknown_file_gets_its_cause_in_the_message_and_commands_in_the_hint(
    data, cause, advice
):
    with pytest.raises(VentanillaError) as raised:
        osinergmin.check(data)
    text, hint = raised.value.text.en, raised.value.hint("en")
    assert text.endswith(cause) and "--" not in text
    assert hint.startswith("Give it with --form") and hint.endswith(advice)


class TestQuotes:
    def remarks(self, *lines):
        found = osinergmin.read(table(*lines), "sein-obse")
        return list(zip(found.lines, found.frame["remarks"], strict=True))

    @pytest.mark.parametrize(
        ("written", "text"),
        [
            ('"a;b ""c"""', 'a;b "c"'),
            ('tubo de 5" roto', 'tubo de 5" roto'),
            ('"A" y "B"', '"A" y "B"'),
            ('"nunca cierra', '"nunca cierra'),
        ],
    )
    def test_only_quotes_around_a_whole_value_are_excels(self, written, text):
        assert self.remarks(f"COMP;200409;{written}") == [(1, text)]

    def test_a_line_break_in_a_cell_is_a_space(self):
        lines = ('COMP;200409;"uno', 'dos"', "CMAR;200409;tres")
        assert self.remarks(*lines) == [(1, "uno dos"), (3, "tres")]

    def test_quotes_do_not_move_the_line_at_which_reading_stopped(self):
        data = table('COMP;200409;"uno"', "CMAR;200409;dos", "x" * 70_000)
        assert found(data, "sein-obse") == [("row-too-long", 3, None)]

    def test_an_open_quote_never_swallows_a_later_row(self):
        lines = ('COMP;200409;"uno', 'CMAR;200409;de 5"')
        assert self.remarks(*lines) == [(1, '"uno'), (2, 'de 5"')]

    def test_nor_a_later_field(self):
        data = table(row("sicli-1", name='"Minera', address='tubo de 5"'))
        assert content(data, "sicli-1")[0][2:4] == ('"Minera', 'tubo de 5"')


def test_a_semicolon_in_the_text_of_a_file_with_commas_is_no_separator():
    data = table('COMP,200409,"uno; dos"', "CMAR,200409,tres; cuatro")
    assert [remarks for *_, remarks in content(data, "sein-obse")] == ["uno; dos", "tres; cuatro"]


def test_a_finding_points_at_the_character_or_the_cell():
    [in_text] = examine(table("ÑU | CL0153|B1|202602010015|  1e3 |2"), "sicli-4").report.findings[
        1:
    ]
    [in_book] = examine(workbook([[*SHEET[0][:4], "x", 1]]), "sicli-4").report.findings[1:]
    assert (in_text.column, in_text.width, in_book.column) == (31, 3, 5)


@pytest.mark.parametrize(
    ("name", "is_revision"),
    [
        ("PROD0412.TXT", False),
        ("prod0412r.txt", True),
        ("PROD0412-R.zip", True),
        ("C:\\x\\PROD0412.xlsx", False),
    ],
)
def test_a_sein_name_gives_the_form_and_the_period(name, is_revision):
    _, form, period, revises = recognition.recognise(io.BytesIO(), name)
    assert (form.id, str(period), revises) == ("sein-prod", "2004-12", is_revision)


def test_the_name_inside_a_zip_counts_too():
    assert examine(zipped(**{"PROD0409.TXT": row("sein-prod")})).report.form == "sein-prod"


class TestLimits:
    @pytest.mark.parametrize(
        ("data", "limits", "code", "line"),
        [
            (CLEAN, TableLimits(table_bytes=100), "table-too-large", None),
            (zipped(a=CLEAN * 100), TableLimits(table_bytes=1000), "table-too-large", None),
            (workbook(SHEET), TableLimits(workbook_bytes=1000), "workbook-too-large", None),
            (CLEAN + b"x" * 70_000 + b"\n" + CLEAN, TableLimits(), "row-too-long", 4),
            (CLEAN + CLEAN.replace(b"CL0", b"CL1"), TableLimits(series=1), "too-many-series", None),
        ],
        ids=lambda value: value if isinstance(value, str) else "",
    )
    def test_each_is_named(self, data, limits, code, line):
        assert found(data, "sicli-4", limits=limits) == [(code, line, None)]

    def test_a_limit_that_depends_on_the_period_does_not_make_it_read_for_ever(self, monkeypatch):
        monkeypatch.setattr(source, "BLOCK_BYTES", 2000)
        march = [readings(f"S{n}", [0], month=FEBRUARY.plus(1))[0] for n in range(400)]
        data = table(*readings(slots=range(200)), *march)
        assert ("too-many-series", None, None) in found(
            data, "sicli-4", limits=TableLimits(series=2)
        )

    def test_rows_are_limited_where_there_is_no_grid(self):
        data = table(row("sein-hlag"), row("sein-hlag", lake="2"))
        assert found(data, "sein-hlag", limits=TableLimits(rows=1)) == [
            ("too-many-table-rows", None, None)
        ]

    def test_the_first_findings_are_listed_and_all_are_counted(self):
        data = table(*readings()).replace(b"200.25|31.5", b"1.23456|1.23456")
        report = examine(data, "sicli-4").report
        assert [finding.line for finding in report.findings] == [n // 2 + 1 for n in range(1000)]
        assert (report.errors, report.unlisted) == (5376, {"too-many-decimal-digits": 4376})


@pytest.mark.parametrize(
    ("form_id", "data", "expected"),
    [
        ("sicli-diagram", PDF, []),
        ("png-contract", b"\xff\xd8\xff\xe0 a scan", []),
        ("sicli-diagram", b"\xff\xd8\xff\xe0 a scan", ["wrong-document-format"]),
        ("png-contract", b"", ["wrong-document-format"]),
        ("png-contract", PDF[:-7], ["pdf-cut-short"]),
        ("png-contract", PDF * 9, ["document-too-large"]),
    ],
)
def test_a_document_is_checked_for_its_kind_and_size(form_id, data, expected):
    limits = TableLimits(document_bytes=100)
    report = documents.check_document(io.BytesIO(data), forms.form(form_id), limits=limits)
    assert [finding.code for finding in report.findings] == expected
