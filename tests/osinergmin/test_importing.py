"""From exports to a table: what each option does, and where each fault is said to be."""

import io
import json
import zipfile
from datetime import date, timedelta

import openpyxl
import pytest

from tests.support.command import succeeds, ventanilla
from tests.support.editions import loaded
from tests.support.meters import OPTIONS, export, flags, stamps
from tests.support.tables import converted, row, table
from ventanilla import osinergmin
from ventanilla.errors import VentanillaError
from ventanilla.osinergmin.importing.recipe import Recipe
from ventanilla.osinergmin.importing.run import import_files
from ventanilla.osinergmin.lines import source

FIRST = ["EGAS|CL1|B0047|202602010015|25.125|-0.5", "EGAS|CL1|B0047|202602010030|25.375|-0.5"]
IN_KWH = {"column": {"time": "t", "active_kwh": "e"}, "unit": {}, "stamped": None}
BY_NUMBER = IN_KWH | {"column": {"time": "1", "active_kwh": "2"}}


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Gives the report, and the table's lines if it was written."""
    monkeypatch.chdir(tmp_path)

    def imported(files, **changes):
        files = files if isinstance(files, dict) else {"CL1.csv": files}
        for name, data in files.items():
            (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        (out := tmp_path / "out.txt").unlink(missing_ok=True)
        report = osinergmin.import_table(files, out, **OPTIONS | changes)
        return report, out.read_text().splitlines() if out.exists() else None

    return imported


def faults(report):
    found = (f for f in report["findings"] if f["code"] != "series-has-gaps")
    return [(f["code"], f["file"], f["line"]) for f in found]


def energies(lines):
    return [tuple(line.split("|")[3:5]) for line in lines]


def test_many_files_become_the_clean_text_in_their_order(run):
    report, lines = run({"CL2.csv": export(), "CL1.csv": export()})
    assert lines[2688:2690] == FIRST
    assert lines[2687] == "EGAS|CL2|B0047|202603010000|48.875|-0.5"
    assert (report["findings"], report["period"], report["rows"]) == ([], "2026-02", 5376)
    assert converted(table(*lines), "sicli-4", "txt") == table(*lines)
    assert report["steps"][3:5] == [
        "time: from 'Fecha + Hora', +15 minutes.",
        "active_kwh: from 'kW', converted from kW to kWh (x 1/4).",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Fecha,Hora,kW,kVAr\n2026-02-01,00:00,100.5,-2\n2026-02-01,00:15,101.5,-2",
        'FECHA,hora,kW,kVAr\n1/2/2026,0:00,"100,5",-2\n1/2/2026,0:15,"101,5",-2\n',
        "kVAr\tkW\tHora\tFecha\n-2\t100.5\t12:00 a.m.\t01/02/2026\n"
        "-2\t101.5\t12:15 a.m.\t01/02/2026",
        "Fecha;Hora;kW;kVAr\n;;kW;kVAr\n\n"
        "01/02/2026 00:00:00;00:00;100,5;-2\n1/2/2026 0:00;0:15;101,50;-2",
        "Fecha;Hora;kW;kVAr\n1/2/2026;0:00;100,5;-2\nFecha;Hora;kW;kVAr\n1/2/2026;0:15;101,5;-2",
        "sep=;\nAño: 2026\n"
        "Fecha;Hora;kW;kVAr;\n1/2/2026;0:00;100,5;-2;\n1/2/2026;0:15;101,5;-2;\n;;;;",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_export_reads_the_same_however_it_was_saved(run, text, encoding):
    report, lines = run(text.encode(encoding))
    assert (lines, faults(report)) == (FIRST, [])


def test_a_workbook_and_a_zip_of_many(run):
    book = openpyxl.Workbook()
    book.active.append(["Fecha", "Hora", "kW", "kVAr"])
    for n, at in enumerate(stamps(2)):
        book.active.append([at.date(), at.time(), 100.5 + n, -2])
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("mes/CL1.xlsx", saved.getvalue())
        archive.writestr("mes/CL2.csv", export(2))
        archive.writestr("mes/.DS_Store", "x")
    assert run({"todo.zip": packed.getvalue()})[1] == [
        *FIRST,
        *(x.replace("CL1", "CL2") for x in FIRST),
    ]


def test_a_fault_is_at_its_own_file_and_line_across_blocks(run, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 3000)
    broken = export().replace(b"20/02/2026;00:15;101,5", b"20/02/2026;00:15;1O1")
    report, lines = run({"CL1.csv": export(), "CL2.csv": broken + b"01/03/2026;00:00\r\n"})
    at = [("not-a-number", "CL2.csv", 19 * 96 + 5), ("import-row-shape", "CL2.csv", 2692)]
    assert (lines, faults(report), report["findings"][0]["column"]) == (None, at, 18)


def test_a_fault_of_the_table_is_traced_back_too(run):
    report, _ = run(
        {"CL1 a.csv": export(3), "CL1 b.csv": export(1)},
        set=OPTIONS["set"] | {"supply": "{file.1}"},
    )
    assert faults(report) == [("repeated-key", "CL1 b.csv", 4)]
    assert "line 4 (CL1 a.csv)" in report["findings"][-1]["message"]


@pytest.mark.parametrize(
    ("data", "changes", "code", "line"),
    [
        (export(2).replace(b"Hora", b"Time"), {}, "import-no-column", 3),
        (export(2).replace(b"Estado", b"kW"), {}, "import-two-columns", None),
        (export(2), {"unit": {"reactive_kvarh": "kVAr"}}, "import-unit-needed", 3),
        (export(0), {}, "import-no-rows", None),
        (b"", {}, "import-no-rows", None),
        (export(2), {"period": "202603"}, "import-no-rows", None),
        (export(1).replace(b"100,5", b"100,500"), {}, "import-decimal-mark", 4),
        (export(1).replace(b"01/02", b"02/13"), {}, "import-month-first", 4),
        (export(1).replace(b"100,5", b"100,0001"), {}, "import-needs-rounding", 4),
        (export(1).replace(b"100,5", b"40000000000"), {}, "import-too-big", 4),
        (export(1).replace(b"100,5", b"-4"), {}, "negative-quantity", 4),
        (export(96), {"stamped": None}, "stamped-at-the-start", 4),
        (export(1), {"set": OPTIONS["set"] | {"company": "{file}{file}"}}, "field-too-long", None),
        (export(1), {"decimal": "."}, "import-other-mark", 4),
        (export(1).replace(b"100,5", b"12.5"), {"decimal": ","}, "import-other-mark", 4),
        (b"t;MWh por intervalo\n1/2/2026 0:15;1", BY_NUMBER, "import-unit-needed", 1),
        (b"t;Potencia (W)\n1/2/2026 0:15;1", BY_NUMBER, "import-unit-needed", 1),
        (b"t;kWdel\n1/2/2026 0:15;1", BY_NUMBER, "import-unit-needed", 1),
        (b"t;e\n;Entregada\n;MWh\n1/2/2026 0:15;1", IN_KWH, "import-unit-needed", 1),
        (b"%PDF-1.4", {}, "not-text", None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_could_be_misread_writes_nothing(run, data, changes, code, line):
    report, lines = run(data, **changes)
    assert lines is None
    assert [(c, n) for c, _, n in faults(report)] == [(code, line)]


def test_a_total_and_a_unit_that_the_heading_contradicts_are_warned_of(run):
    report, lines = run(
        export(2) + b"Total;;202;-4\r\n",
        unit={"active_kwh": "W", "reactive_kvarh": "kVAr"},
        round=True,
    )
    assert faults(report) == [
        ("import-unit-differs", "CL1.csv", 3),
        ("import-line-left-out", "CL1.csv", 6),
    ]
    assert energies(lines) == [("202602010015", "0.0251"), ("202602010030", "0.0254")]
    assert "rounded to 4 decimals: 2." in report["steps"][4]


@pytest.mark.parametrize(
    ("value", "changes", "kwh"),
    [
        ("1.2345678", {"unit": {"active_kwh": "MWh"}}, "1234.5678"),
        ("2", {"unit": {"active_kwh": "MW"}}, "500"),
        ("1500", {"unit": {"active_kwh": "Wh"}}, "1.5"),
        ("1.5", {"scale": {"active_kwh": "120"}}, "180"),
        ("0.00005", {"round": True}, "0.0001"),
        ("0.000049", {"round": True}, "0"),
        ("1,250", {"decimal": ","}, "1.25"),
        ("1.250", {"decimal": ","}, "1250"),
        ("1,250", {"decimal": "."}, "1250"),
        ("1.5", {"column": {"time": "t", "active_kwh": "e + f"}}, "3.5"),
    ],
)
def test_a_number_is_converted_exactly(run, value, changes, kwh):
    lines = run(f"t;e;f\n01/02/2026 00:15;{value};2", **IN_KWH | changes)[1]
    assert lines == [f"EGAS|CL1|B0047|202602010015|{kwh}|"]


def test_each_file_has_its_own_decimal_mark(run):
    files = {
        f"{name}.csv": f"t;e\n1/2/2026 0:15;1,250\n1/2/2026 0:30;2{mark}5"
        for name, mark in ("A.", "B,")
    }
    assert [kwh for _, kwh in energies(run(files, **IN_KWH)[1])] == ["1250", "2.5", "1.25", "2.5"]


def test_columns_may_go_by_number_and_dates_have_their_month_first(run):
    changes = {
        "column": {"time": "2+3", "active_kwh": "4", "reactive_kvarh": "5"},
        "month_first": True,
    }
    assert run("M1,02/01/2026,00:00,100.5,-2\nM1,02/01/2026,00:15,101.5,-2", **changes)[1] == FIRST


@pytest.mark.parametrize("above", ["", "Medidor 7\n\nFecha y hora;Energía\n"])
def test_by_number_no_row_passes_for_a_title(run, above):
    lines = run(f"{above}01/02/2026 00:15;4.5\n01/02/2026 00:30;1000.5", **BY_NUMBER)[1]
    assert [kwh for _, kwh in energies(lines)] == ["4.5", "1000.5"]


def test_a_row_above_the_header_is_warned_of(run):
    report, _ = run("01/02/2026 00:15;4.5\nt;e\n01/02/2026 00:30;5", **IN_KWH)
    assert faults(report) == [("import-line-left-out", "CL1.csv", 1)]


def test_a_given_mark_settles_a_workbooks_text_and_leaves_its_numbers(run):
    book = openpyxl.Workbook()
    for cells in (["t", "e"], [stamps(3)[1], "1,250"], [stamps(3)[2], 1.125]):
        book.active.append(cells)
    book.save(saved := io.BytesIO())
    found = {mark: energies(run(saved.getvalue(), **IN_KWH, decimal=mark)[1]) for mark in ".,"}
    assert {mark: [kwh for _, kwh in rows] for mark, rows in found.items()} == {
        ".": ["1250", "1.125"],
        ",": ["1.25", "1.125"],
    }


def test_the_table_is_in_the_edition_of_its_own_month():
    fields = ["company", "supply", "supply_point", "time", "reactive_kvarh", "active_kwh"]
    swapped = f'title = {{ es = "a", en = "a" }}\nforms.sicli-4.fields = {json.dumps(fields)}'
    exports = [("CL1.csv", lambda: io.BytesIO(export(2)))]
    for since, first in (
        (date(2026, 3, 1), FIRST[0]),
        (date(2026, 2, 1), "EGAS|CL1|B0047|202602010015|-0.5|25.125"),
    ):
        known = loaded("sicli-2026", swapped, since)
        assert import_files(exports, Recipe.of(**OPTIONS), io.BytesIO(), known).preview[0] == first


def test_a_period_leaves_out_the_other_months_and_says_so(run):
    report, lines = run(export(28 * 96 + 5), period="202602")
    assert (len(lines), report["steps"][-1]) == (2688, "Rows of other months, left out: 5.")


class TestARunningIndex:
    TOLD = IN_KWH | {"index": ["active_kwh"], "set": OPTIONS["set"] | {"supply": "CL1"}}

    def readings(self, *pairs):
        start = stamps(1)[0]
        return "t;e\n" + "".join(
            f"{start + timedelta(minutes=15 * n):%d/%m/%Y %H:%M};{e}\n" for n, e in pairs
        )

    def test_its_differences_cross_files_in_any_order(self, run):
        files = {
            "b.csv": self.readings((3, 17.5), (2, 13)),
            "a.csv": self.readings((0, 10), (1, 11), (2, 13)),
        }
        report, lines = run(files, **self.TOLD)
        assert energies(lines) == [
            ("202602010045", "4.5"),
            ("202602010030", "2"),
            ("202602010015", "1"),
        ]
        assert report["steps"][-2:] == [
            "Readings that only begin an index: 1.",
            "Repeated readings, left out: 1.",
        ]

    def test_a_gap_is_not_put_into_one_interval(self, run):
        report, lines = run(self.readings((0, 10), (1, 11), (3, 30), (4, 32)), **self.TOLD)
        assert energies(lines) == [("202602010015", "1"), ("202602010100", "2")]
        assert faults(report) == [("import-index-gap", "CL1.csv", 4)]

    def test_one_that_falls_is_an_error(self, run):
        report, _ = run(self.readings((0, 99990), (1, 3)), **self.TOLD)
        assert faults(report) == [("import-index-falls", "CL1.csv", 3)]

    def test_one_that_may_be_negative_is_warned_of_if_it_falls(self, run):
        told = self.TOLD | {
            "column": {"time": "t", "reactive_kvarh": "e"},
            "index": ["reactive_kvarh"],
        }
        report, lines = run(self.readings((0, 99990), (1, 3)), **told)
        assert (faults(report), lines[0][-7:]) == (
            [("import-net-index-falls", "CL1.csv", 3)],
            "|-99987",
        )

    def test_each_series_has_its_own(self, run):
        files = {"A.csv": self.readings((0, 10), (1, 11)), "B.csv": self.readings((2, 50), (3, 53))}
        lines = run(files, **self.TOLD | {"set": OPTIONS["set"]})[1]
        assert [kwh for _, kwh in energies(lines)] == ["1", "3"]


class TestAnyForm:
    def test_a_purchases_month_follows_from_its_time(self, run):
        told = {"form": "png-4", "set": {"company": "LDS", "bar": "{file}"}}
        assert run("t;e\n01/03/2026 00:00;5", **IN_KWH | told)[1] == [
            "LDS|202602|CL1|202603010000|5"
        ]

    def test_a_time_may_be_fixed_too(self, run):
        fixed = {"company": "LDS", "bar": "1", "time": "202602010015", "month": "202602"}
        told = {"form": "png-4", "set": fixed, "column": {"active_kwh": "e"}}
        assert run("e\n5\n", **IN_KWH | told)[1] == ["LDS|202602|1|202602010015|5"]

    def test_a_last_row_with_one_value_is_no_footer(self, run):
        told = {
            "form": "sicli-2",
            "set": {"company": "E"},
            "column": {"supply": "Cod", "name": "Nombre"},
        }
        assert len(run("Cod;Nombre\nCL1;Mina\nCL2;", **IN_KWH | told)[1]) == 2

    def test_fields_find_the_columns_that_bear_their_names(self, run):
        text = "Remarks;Monto;day;counterpart;month\nuna | dos;9.000,50;15/07/2015;elno;jul-15"
        fixed = {"company": "LDS", "transfer_type": "p", "direction": "A"}
        told = {
            "form": "png-3",
            "set": fixed,
            "column": {"amount": "monto"},
            "unit": {},
            "stamped": None,
        }
        assert run(text, **told)[1] == ["LDS\tELNO\t201507\t20150715\tP\tA\t9000.5\tuna | dos"]

    def test_a_grid_that_is_stamped_at_the_start_takes_end_stamps_back(self, run):
        told = {
            "form": "sein-pd03",
            "edition": "coes",
            "set": {"bar": "14"},
            "unit": {},
            "stamped": "end",
        }
        lines = run("t;c\n01/02/2026 00:30;7", **told, column={"time": "t", "marginal_cost": "c"})[
            1
        ]
        assert lines == ["01/02/2026 00:00|00014|7"]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"form": None}, "which form"),
        ({"set": {"suply": "x"}}, "no such field. Its fields are: company, supply"),
        ({"set": ["company"]}, "write FIELD=VALUE"),
        ({"set": {"time": "x"}}, "given already"),
        ({"unit": {"active_kwh": "kVAr"}}, "cannot be converted to kWh"),
        ({"unit": {"active_kwh": "joules"}}, "write a unit"),
        ({"unit": {"time": "kW"}}, "only for a number"),
        ({"scale": {"active_kwh": "1,5"}}, "decimal point"),
        ({"index": ["active_kwh"], "stamped": None}, "index is of energy"),
        ({"index": ["active_kwh"], "unit": {}}, "read at an instant"),
        ({"set": {"time": "202602010015"}, "column": {}}, "the time is read from a column"),
        ({"stamped": "middle"}, "start / end"),
    ],
)
def test_an_option_that_makes_no_sense_is_named(run, changes, said):
    with pytest.raises(VentanillaError, match=said):
        run(export(1), **changes)


class TestTheCommand:
    @pytest.fixture
    def month(self, tmp_path):
        (tmp_path / "mes").mkdir()
        for name in ("CL0001.csv", "CL0002.csv"):
            (tmp_path / "mes" / name).write_bytes(export())
        succeeds(
            "import", "mes", *flags(), "-o", "mes/t4.txt", "--save-map", "m.toml", cwd=tmp_path
        )
        return tmp_path

    def test_a_saved_map_serves_again_and_a_flag_overrides_it(self, month):
        written = (month / "mes/t4.txt").read_text()
        succeeds("import", "mes", "--map", "m.toml", "-o", "mes/t4.txt", cwd=month)
        assert (month / "mes/t4.txt").read_text() == written
        other = succeeds(
            "import", "mes/CL0002.csv", "--map=m.toml", "--set=company=GSUR", cwd=month
        )
        assert other == "".join(written.splitlines(True)[2688:]).replace("EGAS", "GSUR")

    def test_a_fixed_value_takes_the_place_of_a_saved_column_and_its_unit(self, month):
        told = ("import", "mes/CL0001.csv", "--map=m.toml")
        assert succeeds(*told, "--set=reactive_kvarh=0", cwd=month).endswith("|48.875|0\n")
        assert "overwrite" in ventanilla(*told, "--save-map=mes/CL0001.csv", cwd=month).stderr

    def test_a_draft_repeats_the_gaps_of_its_readings(self, month):
        lines = (month / "mes/t4.txt").read_bytes().splitlines()
        (month / "gap.txt").write_bytes(table(*(line.decode() for line in lines[:9] + lines[20:])))
        assert "lacks intervals: 11" in succeeds(
            "import", "gap.txt", "--form=sicli-5", "-o", "5", cwd=month
        )

    @pytest.mark.parametrize("form", [[], ["--form=sicli-4"]])
    def test_check_names_it_for_a_meters_export(self, month, form):
        done = ventanilla("check", "mes/CL0001.csv", *form, cwd=month)
        assert "'ventanilla import'" in " ".join((done.stdout + done.stderr).split())

    def test_a_fault_is_shown_at_its_source_and_the_last_table_is_kept(self, month):
        (month / "mes/CL0002.csv").write_bytes(export().replace(b"101,5", b"x", 1))
        done = ventanilla("import", "mes", "--map=m.toml", "-o", "mes/t4.txt", cwd=month)
        assert (done.returncode, "--> mes/CL0002.csv:5:18" in done.stdout) == (1, True)
        assert len((month / "mes/t4.txt").read_text().splitlines()) == 5376

    def test_table_5s_draft_agrees_with_its_readings(self, month):
        succeeds(
            "import",
            "mes/t4.txt",
            "--form=sicli-5",
            "--set=reference_bar=14",
            "-o",
            "t5.xlsx",
            cwd=month,
        )
        draft = json.loads(succeeds("convert", "t5.xlsx", "--to=json", cwd=month))
        first = {
            name: value
            for name, value in zip(draft["fields"], draft["rows"][0], strict=True)
            if value
        }
        # Each day has 172.5 to 191.5 kW at peak, and 14,208 kW in all its 96 intervals.
        assert first == {
            "company": "EGAS",
            "month": "2026-02",
            "supply": "CL0001",
            "supply_point": "B0047",
            "peak_mwh": "25.48",
            "off_peak_mwh": "73.976",
            "reference_bar": "14",
            "peak_demand_mw": "0.1915",
            "off_peak_demand_mw": "0.1955",
        }
        assert "Discrepancies: 0." in succeeds("discrepancies", "mes/t4.txt", "t5.xlsx", cwd=month)

    def test_check_names_it_when_the_date_and_the_time_are_apart(self):
        apart = table(row("sicli-4", time="25/05/2003|17:00"))
        assert "'ventanilla import'" in osinergmin.check(apart, "sicli-4").findings[0].message("en")
