"""Workbooks as other programs write them, and small ones that stand for vast ones."""

import io
import re
import zipfile
from datetime import date, datetime, time, timedelta
from unittest.mock import patch

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from ventanilla.excel.workbook import parts, read_sheets
from ventanilla.findings import Fault

MIB = 2**20
SHEET, TEXTS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"


def written(value, number_format="General", **options):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, options) as book:
        book.add_worksheet().write(0, 0, value, book.add_format({"num_format": number_format}))
    return file.getvalue()


def with_parts(changed):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(written("uno"))) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name, data in ({name: old.read(name) for name in old.namelist()} | changed).items():
            new.writestr(name, data)
    return file.getvalue()


def sheet(rows):
    return {SHEET: f"<worksheet><sheetData>{rows}</sheetData></worksheet>"}


def lines(data):
    return read_sheets(data, 32 * MIB)["Sheet1"].lines


@pytest.mark.parametrize(
    ("value", "number_format", "typed"),
    [
        (0.1 + 0.2, "General", "0.3"),
        (1.5e-7, "0.00E+00", "0.00000015"),
        (202603010015, "General", "202603010015"),
        (-1250.5, '"S/" #,##0.00;[Red]\\-#,##0.00', "-1250.5"),
        (1250.5, '0.0" kWh"', "1250.5"),
        (153, "000000", "000153"),
        (datetime(2026, 3, 1, 0, 14, 59, 999_000), "d/m/yy h:mm", "2026-03-01 00:15:00"),  # noqa: DTZ001
        (46082, 14, "2026-03-01 00:00:00"),
        (46082, "[$-280A]mmm\\-yy", "2026-03-01 00:00:00"),
        (202603, "dd/mm/yyyy", "202603"),
        (time(6, 30), "h:mm", "06:30"),
        (timedelta(days=1), "[h]:mm", "24:00"),
        (True, "General", "TRUE"),
        (" dos\r\nlíneas\u00a0_x0041_ ", "@", "dos líneas _x0041_"),
    ],
)
def test_a_cell_reads_as_it_would_be_typed(value, number_format, typed):
    assert lines(written(value, number_format)) == [typed]


def test_the_calendar_of_1904_gives_the_same_day():
    data = written(datetime(2026, 3, 1), "d/m/yyyy", date_1904=True)  # noqa: DTZ001
    assert lines(data) == ["2026-03-01 00:00:00"]


def test_prefixes_runs_and_cells_with_no_reference():
    xml = """<x:worksheet xmlns:x="x"><x:sheetData>
      <x:row r="2">
        <x:c r="B2" t="s"> <x:v>0</x:v> </x:c>
        <x:c t="inlineStr"><x:is>
          <x:r><x:t>A &amp;</x:t></x:r> <x:r><x:t> B</x:t></x:r> <x:rPh><x:t>no</x:t></x:rPh>
        </x:is></x:c>
        <x:c t="d"><x:v>2026-03-01T00:15:00</x:v></x:c>
      </x:row>
      <x:row><x:c t="e"><x:f>1/0</x:f><x:v>#DIV/0!</x:v></x:c>
        <x:c t="str"><x:v/></x:c></x:row>
    </x:sheetData></x:worksheet>"""
    assert lines(with_parts({SHEET: xml})) == ["", "\tuno\tA & B\t2026-03-01 00:15:00", "#DIV/0!"]


VALUES = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(-(10**12), 10**12),
    st.decimals(-(10**6), 10**6, places=4).map(float),
    st.integers(0, 2**32).map(lambda seconds: datetime(1960, 1, 1) + timedelta(0, seconds)),  # noqa: DTZ001
    st.text("aZ09ñ€ &<>\"'/:!-]", max_size=12).map(lambda text: f"a{text}z"),
)


def as_typed(value):
    """What calamine gives, as we would."""
    if isinstance(value, date) and not isinstance(value, datetime):
        return f"{value} 00:00:00"
    return (
        str(value).upper()
        if isinstance(value, bool)
        else re.sub(r"^(-?[0-9]+)\.0$", r"\1", str(value))
    )


@given(st.lists(st.lists(VALUES, max_size=6), min_size=1, max_size=8), st.booleans(), st.booleans())
@settings(max_examples=60)
def test_every_sheet_reads_as_it_does_with_calamine(rows, is_inline, is_indented):
    options = {"constant_memory": is_inline, "default_date_format": "d/m/yy h:mm"}
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        tab = book.add_worksheet()
        for y, row in enumerate(rows):
            tab.write_row(y, int(is_indented), row)
    theirs = CalamineWorkbook.from_filelike(io.BytesIO(file.getvalue())).get_sheet_by_index(0)
    expected = ["\t".join(map(as_typed, row)).rstrip("\t") for row in theirs.to_python(False)]
    with patch.object(parts, "_PIECE_BYTES", 97):
        assert lines(file.getvalue()) == expected


@pytest.mark.parametrize(
    ("cell", "typed"),
    [
        ('<c t="inlineStr"><v>9000</v><is><t>9000</t></is></c>', "9000"),
        ("<c t='inlineStr' r='A1'><is><t><![CDATA[a <c> b]]></t></is></c>", "a <c> b"),
        ('<c t="d"><v>15:59:59.9999999999968050</v></c>', "16:00"),
        ('<c t="d"><v>PT24H0M0.000S</v></c>', "24:00"),
        ('<c t="d"><v>1899-12-30T06:00:00</v></c>', "06:00"),
        ("<c><f>1-1</f><v>0.0</v></c>", "0"),
    ],
)
def test_a_cell_as_other_programs_write_it(cell, typed):
    assert lines(with_parts(sheet(f"<row>{cell}</row>"))) == [typed]


def test_a_row_inside_a_comment_is_not_read():
    one, two = (f'<row r="{n}"><c r="A{n}"><v>{n}</v></c></row>' for n in (1, 2))
    assert lines(with_parts(sheet(f"{one}<!-- </row>{two} -->"))) == ["1"]


def test_empty_rows_and_cells_that_only_have_a_format_cost_nothing():
    rows = '<row r="1"><c r="A1"><v>1</v></c><c r="XFD1" s="0"/></row><row r="1048576"/>'
    assert lines(with_parts(sheet(rows))) == ["1"]


ONE, TEXT = "<c><v>1</v></c>", '<c t="s"><v>0</v></c>'
REFUSED = {
    "rows-out-of-order": (
        sheet(f'<row r="2">{ONE}</row><row r="1">{ONE}</row>'),
        "unreadable-workbook",
    ),
    "a-cell-twice": (
        sheet("<row>" + '<c r="A1"><v>1</v></c>' * 2 + "</row>"),
        "unreadable-workbook",
    ),
    "text-never-calculated": (
        sheet('<row><c t="str"><f>B1</f></c></row>'),
        "formula-not-calculated",
    ),
    "cut-short": ({SHEET: f"<worksheet><sheetData><row>{ONE}</row>"}, "unreadable-workbook"),
    "entities": ({SHEET: '<!DOCTYPE a [<!ENTITY b "c">]><worksheet/>'}, "unreadable-workbook"),
    "an-open-cell": (sheet(f"<row><c><v>1</v>{ONE}</row>"), "unreadable-workbook"),
    "an-open-comment": (sheet(f"<!-- <row>{ONE}</row>"), "unreadable-workbook"),
    "wide-rows": (sheet('<row><c r="XFD1"><v>1</v></c></row>' * 2100), "workbook-too-large"),
    "a-vast-cell": (sheet(f"<row><c><v>{'1' * 5 * MIB}</v></c></row>"), "workbook-row-too-long"),
    "one-text-many-times": (
        sheet(f"<row>{TEXT * 5}</row>") | {TEXTS: f"<sst><si><t>{'a' * MIB}</t></si></sst>"},
        "workbook-row-too-long",
    ),
    "vast-texts": ({TEXTS: " " * 17 * MIB}, "workbook-part-too-large"),
    "many-members": (dict.fromkeys((f"{n:01000}" for n in range(1100)), ""), "zip-index-too-large"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_it_is_refused_with_the_cause(name):
    changed, code = REFUSED[name]
    with pytest.raises(Fault) as fault:
        lines(with_parts(changed))
    assert fault.value.finding.code == code


def test_the_zero_that_stands_for_a_formulas_result_is_not_read():
    with pytest.raises(Fault) as fault:
        lines(written("=1+1"))
    assert (fault.value.finding.code, fault.value.finding.reference) == (
        "formula-not-calculated",
        "A1",
    )
