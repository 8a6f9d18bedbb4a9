"""The offline commands, on tables."""

import io
import json
import os
import pty
import subprocess
import zipfile
from pathlib import Path

import polars as pl
import pytest

from tests.support import meters
from tests.support.command import COMMAND, ROOT, succeeds, ventanilla
from tests.support.tables import readings, row, table
from ventanilla import siget

OFFER = ROOT / "tests/siget/cases/injection.txt"


def test_a_folder_of_offers_and_tables_is_checked_and_summed_up(tmp_path):
    files = {"oferta.txt": OFFER.read_bytes(), "HLAG0409.TXT": b"200409|1|x", "~$libro.xlsx": b"x"}
    for name, data in (files | {"compras.txt": table(row("png-1")), "otro.txt": b"a;1"}).items():
        (tmp_path / name).write_bytes(data)

    done = ventanilla("check", tmp_path)

    assert (done.returncode, "otro.txt' says which form it is" in done.stderr) == (2, True)
    assert done.stdout.endswith("Accepted: 2. Rejected: 1. Not read: 1.\n")
    reports = map(json.loads, ventanilla("check", tmp_path, "--json").stdout.splitlines())
    assert [report["form"] for report in reports] == ["sein-hlag", "png-1", "siget-offer"]


def test_a_repeated_fault_is_shown_a_few_times_and_counted_truly(tmp_path):
    (tmp_path / "f").write_bytes(table(*readings()).replace(b"200.25", b"1.23456"))
    shown = ventanilla("check", "f", cwd=tmp_path).stdout
    assert shown.count("error[too-many-decimal-digits]") == 3
    assert "2685 more, on lines 4, 5" in shown
    assert (
        " --> f:1:34\n"
        "  | 1....2......3.......4............5.......6...\n"
        "1 | EGAS|CL0153|BARR164|202602010015|1.23456|31.5\n"
        "  |                                  ^^^^^^^\n"
    ) in shown


def test_a_row_that_runs_over_two_lines_is_shown_whole(tmp_path):
    (tmp_path / "f").write_bytes(table(row("sicli-1", name='"Minera\ndel Sur"', ruc="12")))
    shown = ventanilla("check", "f", "--form=sicli-1", cwd=tmp_path).stdout
    assert '"Minera del Sur"' in shown


def test_a_long_file_shows_progress_on_a_terminal_and_nowhere_else(tmp_path):
    (file := tmp_path / ("a long name " * 9)).write_bytes(
        table(*(line for n in range(12) for line in readings(f"S{n}")))
    )
    screen, terminal = pty.openpty()
    env = {**os.environ, "TERM": "xterm"}
    subprocess.run(
        [COMMAND, "check", file],
        stderr=terminal,
        stdout=subprocess.DEVNULL,
        env=env,
        check=True,
    )
    os.close(terminal)
    with os.fdopen(screen, "rb", buffering=0) as shown:
        assert b"%" in shown.read(4096)
    assert ventanilla("check", file).stderr == ""


def test_a_table_may_come_through_a_pipe():
    command = [COMMAND, "convert", "/dev/stdin", "--form=sein-hlag", "--to=txt"]
    assert subprocess.check_output(command, input=b"200409;1;2,50") == b"200409|001|2.5\n"


def test_a_zip_of_exports_may_come_through_a_pipe():
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("CL1.csv", meters.export())
        archive.writestr("CL2.csv", meters.export())
    command = [COMMAND, "import", "/dev/stdin", *meters.flags()]
    lines = subprocess.check_output(command, input=packed.getvalue()).splitlines()
    assert {line.split(b"|")[1] for line in lines} == {b"CL1", b"CL2"}


def test_a_rejected_table_is_not_converted_and_leaves_the_output_alone(tmp_path):
    (tmp_path / "HLAG0409.TXT").write_bytes(b"200410|1|1")
    (tmp_path / "out").write_bytes(b"earlier")
    done = ventanilla("convert", "HLAG0409.TXT", "--to=csv", "-o", "out", cwd=tmp_path)
    assert (done.returncode, "outside the period 2004-09" in done.stderr) == (1, True)
    assert (tmp_path / "out").read_bytes() == b"earlier"


@pytest.mark.parametrize(
    ("flag", "says"),
    [("--form=sein-prd", "Did you mean sein-prod?"), ("--period=2026", "is not a period")],
)
def test_a_wrong_form_or_period_is_a_wrong_call(flag, says):
    done = ventanilla("check", OFFER, flag)
    assert (done.returncode, says in done.stderr) == (2, True)


def test_forms_lists_every_form_and_shows_one():
    listed = json.loads(succeeds("forms", "--json"))
    assert sum(form["kind"] in ("table", "register") for form in listed) == 62
    [prod] = json.loads(succeeds("forms", "SEIN-PROD", "--json"))
    assert (prod["key"], prod["fields"][0]["printed"]) == (["time", "group", "fuel"], "FechaHora")
    assert "Clave: company, supply, supply_point, time" in succeeds("forms", "sicli-4", "--lang=es")


def test_an_offer_converts_to_every_format():
    def to(kind):
        return succeeds("convert", OFFER, "--to", kind, text=False)

    offer = siget.read(OFFER.read_bytes())
    assert siget.read(to("xlsx")) == offer
    rows = pl.read_parquet(io.BytesIO(to("parquet")))
    blocks = rows.filter(pl.col("block") > 0).select("mw", "price").rows()
    assert blocks == [block for line in offer.offers for block in line.blocks] != []
    assert pl.read_csv(to("csv")).shape == rows.shape


@pytest.mark.parametrize(
    "data", [b"hola, mundo", b"U1\t00:00\t24:00\t5", bytes(range(256)), b"%PDF-"]
)
def test_what_is_no_table_gets_an_offers_report_and_a_hint(tmp_path, data):
    (tmp_path / "f").write_bytes(data)
    done = ventanilla("check", tmp_path / "f")
    assert (done.returncode, "If it is a table or a document, give --form" in done.stdout) == (
        1,
        True,
    )


def test_convert_neither_overwrites_its_input_nor_hides_a_full_disk(tmp_path):
    (offer := tmp_path / "f").write_bytes(OFFER.read_bytes())
    assert ventanilla("convert", offer, "--to=json", "-o", offer).returncode == 2
    assert succeeds("convert", offer, "--to=json", "-o", "-", cwd=tmp_path).startswith("{")
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [COMMAND, "convert", offer, "--to=json"], stdout=full, stderr=subprocess.PIPE
        )
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
