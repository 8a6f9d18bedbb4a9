"""The engine, which works on columns and blocks, against reading one line after another."""

import io
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.tables import cells, examine
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.cells import numbers
from ventanilla.osinergmin.cells.codes import identity
from ventanilla.osinergmin.cells.reader import CellReader
from ventanilla.osinergmin.lines import source
from ventanilla.osinergmin.lines.dialect import dialect_of
from ventanilla.osinergmin.lines.preamble import read_preamble
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.frames import whole_frame
from ventanilla.osinergmin.rows.spool import Spool
from ventanilla.reading.text import decode

TABLES = [form for form in forms.forms() if form.kind != "document"]
# These need other rows or fields, and have one implementation only.
NOT_OF_ONE_LINE = {
    *("series-has-gaps", "series-incomplete", "code-not-in-printed-list", "empty-table"),
    *("end-before-start", "outside-programme", "event-outside-period", "field-due"),
    *("terms-incomplete", "value-expected", "value-unexpected", "sum-differs", "amount-differs"),
    *("contract-parties-differ", "day-and-month-swapped", "point-may-be-thousands"),
    *("points-mixed", "run-of-nines", "running-index", "stamped-at-the-start"),
}

SPELT_NUMBERS = st.from_regex(
    r"[-+\u2013]?0{0,2}[0-9]{1,4}([., ][0-9]{3})?([.,][0-9]{0,5}0{0,3})?", fullmatch=True
)
NOISE = st.text("0159.,-+ \t\"|;:/Eaxñ#\x00'=\u2013", max_size=7)


@st.composite
def cell_of(draw, field, example, is_dirty):
    kinds = [st.just(example)] * 3
    if field.type == "number":
        kinds += [
            st.from_regex(r"[0-9]", fullmatch=True),
            st.from_regex(r"[0-9]{1,3}\.[0-9]{2}(0{10}|9{10})[1-9]", fullmatch=True),
            SPELT_NUMBERS if is_dirty else st.just(example.replace(".", ",")),
        ]
    elif field.step:
        kinds += [
            st.sampled_from(["10:00", "10:30", "23:59", "24:00"]).map(lambda t: f"2/3/2026 {t}")
        ] * 3
    elif field.type == "digits":
        kinds += [st.sampled_from(["1", "01", "2"])]
    text = draw(
        st.one_of(*kinds, *[NOISE, st.just("")] * (is_dirty and draw(st.integers(0, 5)) == 0))
    )
    return draw(st.sampled_from([text] * 12 + [f" {text} ", f'"{text}"', f"'{text}", text.lower()]))


@st.composite
def files(draw):
    form = draw(st.sampled_from(TABLES) | st.sampled_from([f for f in TABLES if f.grid]))
    separator, end = draw(st.sampled_from("|\t;,")), draw(st.sampled_from(["\n", "\r\n", "\r"]))
    is_dirty, spare, lines = draw(st.booleans()), draw(st.sampled_from([0, 0, 0, 1])), []
    for _ in range(draw(st.integers(1, 6))):
        row = [
            draw(cell_of(f, text, is_dirty))
            for f, text in zip(form.fields, cells(form.id), strict=True)
        ]
        shapes = [row[:-1], [*row, "x"], [*row, " "], [], [" "] * len(row)] * is_dirty
        lines.append(separator.join(draw(st.sampled_from([row] * 15 + shapes)) + [""] * spare))
    return form, end.join(lines).encode(draw(st.sampled_from(["utf-8", "cp1252", "utf-8-sig"])))


def line_by_line(form, data, period):
    """The findings, and the rows of values."""
    lines = decode(data).split("\n")
    dialect = dialect_of(form, lines, is_workbook=False)
    above, header, warnings = read_preamble(lines, dialect)
    rows = {
        n: dialect.cells(line)
        for n, line in enumerate(lines, start=1)
        if n > above and line != header
    }
    findings = [(f.line, None, f.code) for f in warnings]
    findings += [
        (n, None, dialect.miscount(len(r)).code)
        for n, r in rows.items()
        if len(r) not in (0, dialect.size)
    ]
    rows = {
        n: dict(zip(form.fields, r, strict=True)) for n, r in rows.items() if len(r) == dialect.size
    }
    marks = numbers.marks_shown(
        t for r in rows.values() for f, t in r.items() if f.type == "number"
    )
    reader, keys, values = CellReader(form, period, marks), set(), []
    for number, texts in rows.items():
        read = {field.name: reader.read(field, text) for field, text in texts.items()}
        findings += [
            (number, name, cell.flaw.rule.code) for name, cell in read.items() if cell.flaw
        ]
        if not any(read[name].has_error for name in form.key):
            key = tuple(identity(read[name].value, form[name]) for name in form.key)
            findings += [(number, None, "repeated-key")] * (key in keys)
            keys.add(key)
        values.append((number, *(cell.value for cell in read.values())))
    return findings, values


def comparable(findings):
    return sorted(
        (line, field or "", code)
        for line, field, code in findings
        if line and code not in NOT_OF_ONE_LINE
    )


@given(files(), st.sampled_from([20, 150, 2**20]), st.sampled_from([None, "202603"]))
@settings(max_examples=300)
def test_the_engine_agrees_with_reading_line_by_line(file, block_bytes, period):
    (form, data), spool = file, Spool(io.BytesIO())
    # Rows that span lines are joined before either reading, so they are left out here.
    with (
        patch.object(source, "BLOCK_BYTES", block_bytes),
        patch("ventanilla.osinergmin.lines.wrapped._join"),
    ):
        reading = examine(data, form.id, period, spool=spool)
    findings, rows = line_by_line(form, data, reading.period)

    assert comparable((f.line, f.field, f.code) for f in reading.report.findings) == comparable(
        findings
    )
    assert reading.period == Month(2026, 3) or not (period and form.period)
    if reading.report.accepted:
        assert whole_frame(form, spool).rows() == rows


@given(
    st.binary(max_size=300) | NOISE.map(lambda text: (text * 9).encode()),
    st.sampled_from(TABLES),
    st.sampled_from([b"", b"PK\x03\x04", b"\xff\xfe", b"x\x9c", b"\x28\xb5\x2f\xfd"]),
)
@settings(max_examples=100)
def test_any_bytes_give_a_report(data, form, magic):
    report = examine(magic + data, form.id).report
    assert report.errors == sum(finding.severity == "error" for finding in report.findings)
    assert all(finding.message("es") and finding.message("en") for finding in report.findings)
