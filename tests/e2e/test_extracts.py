"""A form's rows in force come out as one file, and a filing as it came."""

import io
from datetime import date
from decimal import Decimal

import openpyxl
import polars as pl
import pytest

from tests.support.billing import sale
from tests.support.command import succeeds, ventanilla
from tests.support.tables import readings, row, table
from ventanilla.client import Client


@pytest.fixture(scope="module")
def filed(shared_market):
    """Two companies' sales for three months of 2013. The first's February was corrected."""
    market = shared_market("embedded")
    filers, ids = [market.user("filer") for _ in range(2)], {}
    for filer, month, price in (
        *((f, f"20130{n}", "10") for n in (3, 1, 2) for f in filers),
        (filers[0], "201302", "11.5"),
    ):
        own = {"company": filer.company, "month": month, "peak_energy_price": price}
        data = table(*(sale(supply=f"CL000{n}", **own) for n in (1, 2, 3)))
        ids[filer.company, month] = filer.file(data, "sicli-5")["receipt"]["submission_id"]
    return *filers, market.user("regulator"), ids


def test_each_row_in_force_names_its_filing(filed):
    first, second, regulator, ids = filed
    rows = Client(regulator.folder).rows(
        "sicli-5", first="201302", last="201303", where={"supply": ["cl0003", "CL0002"]}
    )
    shown = (
        "filing_company",
        "filing_period",
        "filing_version",
        "filing_line",
        "peak_energy_price",
    )
    assert rows.select(shown).rows()[:3] == [
        (first.company, date(2013, 2, 1), 2, 2, Decimal("11.5")),
        (first.company, date(2013, 2, 1), 2, 3, Decimal("11.5")),
        (second.company, date(2013, 2, 1), 1, 2, 10),
    ]
    assert {*rows["filing_id"]} == {id for (_, month), id in ids.items() if month > "201301"}
    assert len(rows) == 8


def test_several_companies_may_be_named(filed):
    first, second, regulator, _ = filed
    rows = Client(regulator.folder).rows(
        "sicli-5", company=first.company, where={"company": [second.company]}
    )
    assert {*rows["filing_company"]} == {first.company, second.company}


def test_a_filer_gets_only_its_own(filed):
    first, second, *_ = filed
    client = Client(first.folder)
    assert {*client.rows("sicli-5")["company"]} == {first.company}
    none = client.rows("sicli-5", company=second.company)
    assert (len(none), none.schema) == (0, client.rows("sicli-5").schema)


def test_every_format_has_the_same_rows(filed, tmp_path):
    first, _, regulator, _ = filed
    asked = (
        "export",
        "sicli-5",
        "--company",
        first.company,
        "--where=supply=CL0001",
        "--credentials",
        regulator.folder,
    )
    for suffix in ("parquet", "xlsx"):
        succeeds(*asked, "-o", tmp_path / f"out.{suffix}")
    Client(first.folder).export_rows("sicli-5", tmp_path / "out.csv", where={"supply": "CL0001"})
    assert succeeds(*asked) == (tmp_path / "out.csv").read_text()
    parquet, text = pl.read_parquet(tmp_path / "out.parquet"), pl.read_csv(tmp_path / "out.csv")
    sheet = list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.values)[1:]
    assert parquet.columns == text.columns
    assert list(parquet["filing_id"]) == list(text["filing_id"]) == [one[-3] for one in sheet]
    assert list(text["peak_energy_price"]) == [one[7] for one in sheet] == [10, 11.5, 10]


def test_a_long_table_keeps_its_lines(embedded_market):
    filer = embedded_market.user("filer")
    lines = [line for n in range(40) for line in readings(f"CL{n:04}", company=filer.company)]
    filer.file(table(*lines), "sicli-4")
    assert Client(filer.folder).rows("sicli-4")["filing_line"].to_list() == list(
        range(1, len(lines) + 1)
    )


def test_a_register_gives_the_rows_that_stand_and_text_stays_text(embedded_market):
    filer = embedded_market.user("filer")
    supplies = [
        row("sicli-2", company=filer.company, supply=f"CL000{n}", name="=1+1") for n in (1, 2, 3)
    ]
    filer.file(table(*supplies), "sicli-2")
    filer.file(table(supplies[0]), "sicli-2", retire=True)
    filer.file(table(supplies[2].replace("=1+1", "Mina")), "sicli-2")
    rows = pl.read_csv(io.BytesIO(filer.http.get("/v1/forms/sicli-2/rows").content))
    assert rows.select("supply", "name", "filing_version", "filing_line").rows() == [
        ("CL0002", "'=1+1", 1, 2),
        ("CL0003", "Mina", 3, 1),
    ]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("sicli-5 --where suply=CL1", "'suply' is not valid"),
        ("sicli-5 --where peak_mwh=abc", "'peak_mwh' is not valid"),
        ("sicli-5 --where supply", "a field and its value"),
        ("sicli-5 --period 201301 --from 201301", "a single period"),
        ("sicli-2 --period 201301", "no periods"),
        ("png-contract", "is a document"),
        ("sicli-5 -o out.ods", ".parquet, .csv or .xlsx"),
    ],
)
def test_a_wrong_call_says_why_and_leaves_the_file(filed, tmp_path, arguments, said):
    (tmp_path / "out.csv").write_text("kept")
    done = ventanilla(
        "export",
        "-o",
        "out.csv",
        *arguments.split(),
        "--credentials",
        filed[0].folder,
        cwd=tmp_path,
    )
    assert done.returncode and said in done.stderr
    assert (tmp_path / "out.csv").read_text() == "kept"


def test_filings_are_listed_and_downloaded(filed, tmp_path):
    first, _, regulator, ids = filed
    client, id = Client(regulator.folder), ids[first.company, "201302"]
    found = client.filings(company=first.company, first="201302", in_force=True)
    assert [(one.verdict["period"], one.verdict["version"]) for one in found] == [
        ("2013-03", 1),
        ("2013-02", 2),
    ]
    client.download(id, tmp_path / "a")
    succeeds("filings", "download", id, "-o", tmp_path / "b", "--credentials", first.folder)
    succeeds(
        "filings",
        "download",
        id,
        "--constancia",
        "-o",
        tmp_path / "c",
        "--credentials",
        first.folder,
    )
    original = first.http.get(f"/v1/filings/{id}/file").content
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes() == original
    assert (tmp_path / "c").read_bytes().startswith(b"%PDF")
