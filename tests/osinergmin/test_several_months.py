"""A published file has many months and companies. It is checked and converted, but not filed."""

import io

import polars as pl
import pytest

from tests.support.command import succeeds, ventanilla
from tests.support.tables import readings, row, table
from ventanilla import osinergmin
from ventanilla.osinergmin.months import Month

LOAD = [*readings(), *readings(slots=range(31 * 96), month=Month(2026, 3), company="EGEM")]


def test_check_names_the_option_and_then_accepts_it(tmp_path):
    (path := tmp_path / "carga.txt").write_bytes(table(*LOAD))
    done = ventanilla("check", path)
    assert done.returncode == 1 and "--all-months" in done.stdout
    assert "5664 rows; 0 errors, 0 warnings" in succeeds("check", path, "--all-months")
    assert ventanilla("check", path, "--all-months", "--period=202602").returncode == 2


def test_convert_keeps_every_month(tmp_path):
    (path := tmp_path / "carga.txt").write_bytes(table(*LOAD))
    succeeds("convert", path, "--all-months", "--to=parquet", "-o", tmp_path / "out")
    read = pl.read_parquet(io.BytesIO((tmp_path / "out").read_bytes()))
    assert read.equals(osinergmin.read(path, all_months=True).frame) and len(read) == len(LOAD)


def test_a_repeated_key_and_a_gap_are_still_found():
    report = osinergmin.check(table(*LOAD[:-5], LOAD[0]), all_months=True)
    assert {finding.code for finding in report.findings} == {"repeated-key", "series-has-gaps"}


@pytest.mark.parametrize("form", ["png-1", "png-2", "png-5", "sicli-5", "sein-pfir"])
def test_any_monthly_form_may_span_years(form):
    lines = [row(form, month=month) for month in ("201501", "201502", "201712")]
    assert osinergmin.check(table(*lines), form, all_months=True).accepted
