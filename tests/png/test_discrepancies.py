"""Tables that agree give nothing, and each planted disagreement gives exactly itself."""

import json
from datetime import date
from decimal import Decimal
from typing import get_args

import pytest

from tests.support.command import succeeds, ventanilla
from tests.support.png import transfer
from tests.support.tables import readings, row, table
from ventanilla.discrepancies import search
from ventanilla.discrepancies.kinds import Kind, Tolerances
from ventanilla.discrepancies.messages import KINDS
from ventanilla.osinergmin.lines import source
from ventanilla.osinergmin.rows.peak_hours import PeakHours
from ventanilla_cli.folders import read_tables

# Every reading is 200.25 kWh. February has 28 x 20 at peak, and 28 x 76 off peak.
SALE = {
    "month": "202602",
    "supply": "CL0153",
    "supply_point": "B0164",
    "peak_mwh": "112.14",
    "off_peak_mwh": "426.132",
    "peak_demand_mw": "0.801",
    "off_peak_demand_mw": "0.801",
    "generation_billed": "45292.38",
}
PURCHASE = {"month": "202602", "bar": "164", "peak_kwh": "112140", "off_peak_kwh": "426132"}
BOUGHT = table(*(f"LDS|202602|B0164|{line.split('|')[3]}|200.25" for line in readings()))


@pytest.fixture
def find(tmp_path):
    def find(peak=None, tolerances=None, **files):
        for name, data in files.items():
            (tmp_path / name).write_bytes(data if isinstance(data, bytes) else table(*data))
        filings = read_tables([tmp_path], search.FORMS, peak or PeakHours())
        found = search.discrepancies(filings, tolerances or Tolerances()).discrepancies
        assert all("{" not in one.to_json("es")["message"] for one in found)
        return [one.to_json("en") for one in found]

    return find


def brief(found):
    """Each one's kind, and then each side's figure and lines."""
    return [(one["kind"], *((s["value"], s["lines"]) for s in one["sides"])) for one in found]


def sale(**changes):
    return row("sicli-5", **SALE | changes)


def test_every_kind_has_its_message():
    assert set(get_args(Kind)) == KINDS.keys()


class TestSales:
    def test_peak_is_the_stamps_from_1815_to_2300(self, find, monkeypatch):
        monkeypatch.setattr(source, "BLOCK_BYTES", 9000)  # So that a series spans many parts.
        lines = readings()
        for stamp, kwh in (
            ("031800", "300.25"),
            ("031815", "250.25"),
            ("042300", "275.25"),
            ("042315", "400.25"),
        ):
            lines = [
                line.replace(f"202602{stamp}|200.25", f"202602{stamp}|{kwh}") for line in lines
            ]

        found = find(tolerances=Tolerances(Decimal(0), Decimal(0)), load=lines, sales=[sale()])

        assert brief(found) == [
            ("off-peak-demand", ("0.801", [1]), ("1.601", [381])),
            ("off-peak-energy", ("426.132", [1]), ("426.432", [1])),
            ("peak-demand", ("0.801", [1]), ("1.101", [380])),
            ("peak-energy", ("112.14", [1]), ("112.265", [73])),
        ]
        assert (found[3]["difference"], found[3]["sides"][1]["last_line"]) == ("-0.125", 2684)

    @pytest.mark.parametrize(
        ("mwh", "count"), [("112.14", 0), ("111.5793", 0), ("111.5792", 1), ("", 0)]
    )
    def test_half_a_percent_is_tolerated_and_a_blank_is_not_compared(self, find, mwh, count):
        assert len(find(load=readings(), sales=[sale(peak_mwh=mwh)])) == count

    def test_sundays_and_holidays_can_be_left_out_of_the_peak(self, find):
        peak = PeakHours(on_sundays=False, holidays=frozenset([date(2026, 2, 2)]))
        # Four Sundays and a holiday move 5 x 20 x 0.20025 MWh.
        assert (
            find(peak, load=readings(), sales=[sale(peak_mwh="92.115", off_peak_mwh="446.157")])
            == []
        )

    def test_a_supply_on_one_side_only(self, find):
        assert brief(find(load=readings("CL0001"), sales=[sale()])) == [
            ("no-readings", ("538.272", [1]), (None, [])),
            ("not-billed", (None, []), ("538.272", [1, 73])),
        ]


def test_a_bars_purchases_are_summed_against_its_readings(find):
    half = PURCHASE | {"peak_kwh": "56070", "off_peak_kwh": "213066"}
    short_term = row("png-1", month="202602", bar="9", offer="")
    purchases = [row("png-1", **half), short_term, row("png-1", **half, offer="6")]
    assert find(readings=BOUGHT, purchases=purchases) == []
    purchases[2] = row("png-1", **half | {"peak_kwh": "50000"}, offer="6")
    assert brief(find(purchases=purchases)) == [
        ("peak-energy", ("106070", [1, 3]), ("112140", [73]))
    ]


def test_a_payer_against_its_receiver_once_both_have_filed(find):
    paid = [
        transfer("202602", "AAA", "BBB", "A", 100),
        transfer("202602", "AAA", "CCC", "A", 5),
        transfer("202602", "AAA", "BBB", "A", 7, "S"),
    ]
    assert find(a=paid) == []
    found = find(b=[transfer("202602", "BBB", "AAA", "I", "99.5")])
    assert brief(found) == [
        ("transfer", ("100.00", [1]), ("99.50", [1])),
        ("transfer", ("7.00", [3]), (None, [])),
    ]
    assert (found[0]["companies"], found[0]["difference"]) == (["AAA", "BBB"], "0.50")


def test_what_is_cited_must_be_in_the_earlier_tables(find):
    found = find(
        users=[row("sicli-1")],
        supplies=[row("sicli-2", supply="CL0153")],
        more_supplies=[row("sicli-2", supply="CL0002", ruc="20999999990")],
        contracts=[row("sicli-3"), row("sicli-3", supply="CL0003")],
        load=readings(slots=[0]) + readings("CL0002", [0]),
    )
    assert [
        (d["subject"], *(s["form"] for s in d["sides"]), d["sides"][0]["lines"]) for d in found
    ] == [
        ("20504572146 / CL0003", "sicli-3", "sicli-2", [2]),
        ("20999999990", "sicli-2", "sicli-1", [1]),
        ("CL0002 / BARR164", "sicli-4", "sicli-3", [2]),
    ]
    assert found[1]["sides"][0]["file"].endswith("more_supplies")


class TestOperation:
    # Group 1 burns gas from 00:00 to 00:30 and from 00:45 to 01:00.
    PROD = tuple(
        f"01/02/2026 {t}|1|{mw}|0|03"
        for t, mw in (("00:15", 5), ("00:30", 5), ("00:45", 0), ("01:00", 5))
    )

    def test_a_marginal_group_must_be_producing(self, find):
        costs = [
            f"01/02/2026 {t}|1|0.1|{g}"
            for t, g in (("00:15", 408), ("00:30", 1), ("00:45", 1), ("01:00", 2))
        ]
        assert brief(find(PROD2602=self.PROD, CMAR2602=costs)) == [
            ("marginal-but-idle", ("0.5", [2]), ("0.25", [1, 3, 4]))
        ]

    def test_output_lies_within_the_operating_hours(self, find):
        def hours(end):
            return [row("sein-hope", group="1", start="31/01/2026 22:00", end=f"01/02/2026 {end}")]

        assert find(PROD2602=self.PROD, HOPE2602=hours("00:46")) == []
        assert brief(find(HOPE2602=hours("00:45"))) == [
            ("output-outside-hours", ("0.75", [4]), ("0.5", [1]))
        ]

    def test_a_group_out_of_service_produces_nothing(self, find):
        def works(end, availability="02"):
            return [
                row(
                    "sein-mant",
                    group="1",
                    availability=availability,
                    start="01/02/2026 00:20",
                    end=f"01/02/2026 {end}",
                )
            ]

        assert (
            find(PROD2602=self.PROD, MANT2602=works("00:59"))
            == find(MANT2602=works("02:00", "01"))
            == []
        )
        assert brief(find(MANT2602=works("01:00"))) == [
            ("output-in-maintenance", ("0.5", [1]), ("0.25", [4]))
        ]
        [found] = find()
        assert found["first_at"] == "2026-02-01T01:00"
        assert found["message"].endswith("the interval that ends at 2026-02-01 01:00.")

    def test_the_link_to_a_long_run_is_narrowed_to_the_intervals_at_fault(self, find):
        run = [
            row("sein-prod", time=f"01/02/2026 0{hour}:{minute:02}", group="1", active_power="5")
            for hour in (1, 2)
            for minute in (0, 15, 30, 45)
        ]
        out = {"group": "1", "start": "01/02/2026 01:15", "end": "01/02/2026 01:45"}
        [found] = find(PROD2602=run, MANT2602=[row("sein-mant", availability="02", **out)])
        where = found["sides"][1]["where"]
        assert (where["from"], where["until"]) == ("2026-02-01T01:30", "2026-02-01T01:45")

    def test_output_burns_fuel_and_a_revision_replaces_its_original(self, find):
        assert brief(find(PROD2602=self.PROD, VCOM2602=["202602|1|01|9"])) == [
            ("output-without-fuel", ("0.75", [1, 4]), (None, []))
        ]
        assert find(VCOM2602R=["202602|1|03|9"]) == []

    def test_a_months_flow_is_the_mean_of_its_days(self, find):
        days = [f"202602{day:02}|1|01|{day}" for day in range(1, 29)]
        assert find(CAUD2602=days, HCUE2602=["202602|1|01|14.5"]) == []
        assert find(CAUD2602=days[1:], HCUE2602=["202602|1|01|20"]) == []
        assert [(d["kind"], d["difference"]) for d in find(CAUD2602=days)] == [("mean-flow", "5.5")]

    def test_a_reservoir_begins_a_day_as_it_ended_the_last(self, find):
        days = ["20260202|1|2|3", "20260201|1|1|2", "20260203|1|4|4", "20260209|1|9|9"]
        assert brief(find(VRES2602=days)) == [("reservoir-jump", ("3", [1]), ("4", [3]))]

    def test_a_difference_keeps_all_thirty_digits(self, find):
        volume = "1234567890.12345678901234567891"
        [found] = find(VRES2602=[f"20260201|1|1|{volume}", "20260202|1|0|0"])
        assert found["difference"] == volume


def test_the_command_says_which_tables_had_nothing_to_be_compared_with(tmp_path):
    (tmp_path / "sales").write_bytes(table(sale()))
    (tmp_path / "paid").write_bytes(table(transfer("202602", "AAA", "BBB", "A", 1)))

    done = ventanilla("discrepancies", ".", cwd=tmp_path)

    assert (done.returncode, done.stderr.splitlines()) == (
        0,
        [
            "warning: paid was not compared with png-3 (BBB): there is none for 2026-02.",
            "warning: sales was not compared with sicli-3: there is none for 2026-02.",
            "warning: sales was not compared with sicli-4: there is none for 2026-02.",
        ],
    )


def test_the_command_shows_both_figures_and_both_lines_and_exits_with_1(tmp_path):
    (tmp_path / "load").write_bytes(table(*readings()))
    (tmp_path / "sales").write_bytes(table(sale(peak_mwh="110")))

    done = ventanilla("discrepancies", ".", cwd=tmp_path)

    assert done.returncode == 1
    assert "110 MWh were billed at peak, and the readings add up to 112.14 MWh." in done.stdout
    assert "  --> sales:1\n  --> load:73..2684\n" in done.stdout
    assert succeeds("discrepancies", tmp_path, "--energy-tolerance=2", "--json") == ""
    assert json.loads(ventanilla("discrepancies", tmp_path, "--json").stdout)["period"] == "2026-02"
