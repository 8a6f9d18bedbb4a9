import io
import json
from datetime import datetime
from decimal import Decimal

import openpyxl
import polars as pl
import pytest

from tests.support.tables import content, converted, row, table
from ventanilla import osinergmin
from ventanilla.findings import Rejected

CMAR = table("1/3/2026 0:15;1;123,40209202450013692123;408", "1/3/2026 0:30;1;-100,00;408")
HOSTILE = [
    '=HYPERLINK("x")',
    "@SUM(1)",
    "<r><t>x</t></r>",
    '"El Ejemplo"',
    "a|b;c,d",
    "_x0041_",
    "0012",
]


def remarks(texts):
    return table(*('COMP|200409|"' + text.replace('"', '""') + '"' for text in texts))


def test_the_clean_text_never_changes_since_constancias_certify_its_hash():
    assert converted(CMAR, "sein-cmar", "txt") == (
        b"01/03/2026 00:15|00001|123.40209202450013692123|00408\n"
        b"01/03/2026 00:30|00001|-100|00408\n"
    )
    assert converted(table(row("png-3", amount="0,50", remarks="")), "png-3", "txt") == (
        b"LDS\tELNO\t201507\t20150715\tP\tA\t0.5\t\n"
    )


def test_json_has_exact_strings_and_null_for_a_blank():
    assert json.loads(converted(table(row("png-3", remarks="")), "png-3", "json")) == {
        "form": "png-3",
        "edition": "png-2015",
        "period": "2015-07",
        "fields": [
            "company",
            "counterpart",
            "month",
            "day",
            "transfer_type",
            "direction",
            "amount",
            "remarks",
        ],
        "rows": [["LDS", "ELNO", "2015-07", "2015-07-15", "P", "A", "803704.5", None]],
    }


def test_the_frame_and_parquet_are_typed_and_exact():
    read = osinergmin.read(CMAR, "sein-cmar")
    assert read.frame.schema["marginal_cost"] == pl.Decimal(30, 20)
    assert read.frame.row(0) == (
        datetime.fromisoformat("2026-03-01T00:15"),
        "00001",
        Decimal("123.40209202450013692123"),
        "00408",
    )
    assert pl.read_parquet(converted(CMAR, "sein-cmar", "parquet")).equals(read.frame)


def test_a_rejected_table_gives_no_frame():
    with pytest.raises(Rejected) as rejection:
        osinergmin.read(CMAR + CMAR, "sein-cmar")
    assert rejection.value.report.errors == 2


def test_a_workbook_keeps_the_digits_that_excel_would_round():
    assert content(converted(CMAR, "sein-cmar", "xlsx"), None) == content(CMAR, "sein-cmar")


@pytest.mark.parametrize("to", ["txt", "csv", "xlsx"])
def test_any_text_reads_back_as_it_was(to):
    written = converted(remarks(HOSTILE), "sein-obse", to)
    assert [text for *_, text in content(written, "sein-obse")] == HOSTILE


def test_no_text_becomes_a_formula():
    book = openpyxl.load_workbook(io.BytesIO(converted(remarks(HOSTILE), "sein-obse", "xlsx")))
    assert {cell.data_type for cell in book.active["C"]} == {"s"}
    as_csv = pl.read_csv(converted(remarks(HOSTILE), "sein-obse", "csv"))
    assert as_csv["remarks"].to_list()[:2] == ["'" + text for text in HOSTILE[:2]]
