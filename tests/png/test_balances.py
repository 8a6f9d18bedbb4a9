"""The market of tests/support/png.py, worked out by hand.

FA is 1 until 3 March, and 1.02 from 4 March. April's 1.025 is within 1% of it, and does not apply.

PNG (power, peak, off-peak)   February             from 4 March         March: 3 days and 28
  bar 14, Lima                22.39 20.26 16.52    22.84 20.67 16.85    22.80 20.63 16.82
  Trujillo Norte              22.39 20.18 16.11    22.84 20.58 16.43
  bar 6: x 1.01, x 1.02       22.61 20.58 16.43    23.07 20.99 16.76    23.03 20.95 16.73
  bar 57, Cusco               22.39 20.34 16.22    22.84 20.75 16.54    22.80 20.71 16.51

Purchases, each month         kW     peak   off-peak  MRE      MPG Feb     March    April
  AAA, 2015 contract, bar 14  1000  100000   400000   114000      108730   110710   110910
  AAA, 2015 contract, bar 6    500   50000   100000    35000       38025    38720    38790
  AAA, 2018 contract, bar 14   100   10000        0     5000        4265     4343     4351
  AAA                                                 154000      151020   153773   154051
  BBB, bar 6                  2000  200000   600000   166000      184960   188340   188680
  CCC, bar 57                  100   10000    30000     9139        9139     9304     9321

In March BBB pays AAA 3000. A balance is MRE - MPG - net received:

         February    March     April    accumulated by April
  AAA        2980    -2773       -51       156
  BBB      -18960   -19340    -22680    -60980
  CCC           0     -165      -182      -347
"""

import json

import pytest

from tests.support.command import succeeds, ventanilla
from tests.support.png import BAR_MAP, EARLIER, indices, market, purchase, tariffs
from tests.support.tables import table
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.peak_hours import PeakHours
from ventanilla.png.balances import FORMS, balances, compensation
from ventanilla_cli.folders import read_tables

TARIFFS = tariffs(("2019-03", "1.02"), ("2019-04", "1.025"), quarters=[EARLIER])
BY_HAND = {
    "AAA": ["2980.00", "-2773.00", "-51.00"],
    "BBB": ["-18960.00", "-19340.00", "-22680.00"],
    "CCC": ["0.00", "-165.00", "-182.00"],
}


@pytest.fixture
def folder(tmp_path):
    for name, data in market().items():
        (tmp_path / name[:3]).mkdir(exist_ok=True)
        (tmp_path / name[:3] / name).write_bytes(data)
    return tmp_path


def worked_out(folder, known=TARIFFS):
    found = balances(read_tables([folder], FORMS, PeakHours()), known, "en")
    return {(balance["company"], int(balance["period"][-2:])): balance for balance in found}


def test_the_balances_are_those_worked_out_by_hand(folder):
    found = worked_out(folder)
    assert {c: [found[c, month]["balance"] for month in (2, 3, 4)] for c in BY_HAND} == BY_HAND
    assert [found[c, 4]["accumulated"] for c in BY_HAND] == ["156.00", "-60980.00", "-347.00"]
    assert (found["AAA", 2]["missing"], found["AAA", 3]["missing"]) == (["png-3"], [])


def test_a_contracts_prices_are_its_amounts_over_its_quantities(folder):
    older, newer = worked_out(folder)["AAA", 3]["contracts"]
    names = ("power_price", "peak_price", "off_peak_price", "mre", "mpg")
    assert [older[name] for name in names] == ["24.00", "22.00", "16.00", "149000.00", "149430.00"]
    assert newer["off_peak_price"] is None


def test_every_figure_leads_to_its_lines_and_its_working(folder):
    march = worked_out(folder)["AAA", 3]
    older = march["contracts"][0]
    assert (older["source"]["file"][-16:], older["source"]["lines"]) == ("AAA-1-201903.txt", [1, 2])
    assert march["transfers"]["source"]["lines"] == [1]
    row = older["rows"][1]
    assert row["png"] == {"ppn": "23.03", "penp": "20.95", "penf": "16.73"}
    assert "(22.61 * 3 + 23.07 * 28) / 31" in [step["formula"] for step in row["working"]]


def test_estimates_stand_beside_what_was_later_filed(folder):
    # MRE: 2000 x 20 + (200000 x 18 + 500000 x 15) / 100 = 151000
    # MPG: 2000 x 22 x 1.01 + (200000 x 20 + 500000 x 16) / 100 = 164440
    found, names = worked_out(folder), ("review", "mre", "mpg", "mre_error", "mpg_error")
    [february], [april] = found["BBB", 2]["estimates"], found["BBB", 4]["estimates"]
    assert [february[n] for n in names] == [
        "2019-04",
        "151000.00",
        "164440.00",
        "15000.00",
        "20520.00",
    ]
    assert (april["mre"], april["mpg"], april["source"]["lines"]) == ("151001.00", "164441.00", [3])


def test_the_compensation_balance_adds_three_estimates_to_what_was_accumulated(folder):
    rows = (folder / "BBB/BBB-5-201904.txt").read_bytes()
    for old, new in ((b"201902", b"201905"), (b"201903", b"201906"), (b"201904", b"201907")):
        rows = rows.replace(old, new)
    (folder / "BBB/BBB-5-201907.txt").write_bytes(rows)
    found = list(worked_out(folder).values())

    everyone = compensation(found, Month(2019, 7))
    own = compensation(
        [balance for balance in found if balance["company"] == "BBB"], Month(2019, 7)
    )

    assert own["balance"] == "-101300.00"  # -60980 + 3 x (151000 - 164440)
    assert (everyone["balance"], everyone["companies"][0]["estimated"]) == (None, None)


def test_a_distributor_that_begins_later_leaves_an_earlier_review_as_it_was(folder):
    (folder / "late.txt").write_bytes(table(purchase("201905", "DDD", "14", "1 1 1 1 1 1")))
    found = [b for b in worked_out(folder).values() if b["company"] in ("BBB", "DDD")]
    assert compensation(found, Month(2019, 4))["balance"] == "-40320.00"  # 3 x -13440


def test_a_row_that_cannot_be_priced_is_listed_and_never_counted_as_zero(folder):
    with (folder / "CCC/CCC-1-201903.txt").open("ab") as file:
        file.write(table(purchase("201903", "CCC", "99", "1 1 1 1 1 1")))
    found = worked_out(folder)
    march = found["CCC", 3]
    assert [(row["code"], row["source"]["lines"]) for row in march["unpriced"]] == [
        ("unmapped-bar", [2])
    ]
    assert (march["mre"], march["mpg"], march["balance"]) == ("9140.02", None, None)
    assert (found["CCC", 4]["balance"], found["CCC", 4]["accumulated"]) == ("-182.00", None)


def test_a_month_that_no_quarter_covers_whole_cannot_be_priced(folder):
    [row] = worked_out(folder, tariffs())["CCC", 2]["unpriced"]
    assert "covers 2019-02-01" in row["message"]


def test_nothing_accumulates_across_a_month_that_was_not_filed(folder):
    (folder / "CCC/CCC-1-201903.txt").unlink()
    assert worked_out(folder)["CCC", 4]["accumulated"] is None


class TestTheCommand:
    @pytest.fixture
    def call(self, folder):
        (folder / "bars.csv").write_bytes(BAR_MAP)
        (folder / "earlier.toml").write_text(EARLIER, encoding="utf-8")
        return [
            "png",
            "balance",
            folder,
            "--bars",
            folder / "bars.csv",
            "--quarter",
            folder / "earlier.toml",
        ]

    def test_it_works_a_folder_out_offline(self, call):
        [found] = succeeds(*call, "--company=aaa", "--period=201902", "--json").splitlines()
        assert json.loads(found)["balance"] == "2980.00"
        shown = succeeds(*call, "--company=AAA", "--working")
        assert "154 000.00" in shown and "MPG = kW * P" in shown and "is an estimate" in shown

    def test_with_the_months_indices_it_needs_no_server_for_fa(self, folder, call):
        months = (("201903", "1.02"), ("201904", "1.025"))
        rows = ("|".join([month, *indices(fa).values()]) for month, fa in months)
        (file := folder / "indices.txt").write_bytes(table(*rows))
        done = ventanilla(*call, "--indices", file, "--json")
        found = [json.loads(line)["balance"] for line in done.stdout.splitlines()]
        assert (found, done.stderr) == ([b for own in BY_HAND.values() for b in own], "")
        assert "FA is taken to be 1" in ventanilla(*call).stderr

    def test_a_file_that_is_named_twice_counts_once(self, folder, call):
        assert succeeds(*call, folder / "AAA") == succeeds(*call)

    def test_a_review_that_is_not_known_says_what_it_lacks(self, folder, call):
        (folder / "BBB/BBB-5-201904.txt").rename(folder / "estimates.txt")
        (folder / "CCC/CCC-1-201903.txt").unlink()
        done = ventanilla(*call, "--review=201907")
        assert "It is not known which review" in done.stderr
        assert "CCC: up to 2019-04, some month has no png-1" in done.stdout
        assert "BBB: no png-5 for that review has the months 2019-05 to 2019-07" in done.stdout
        assert done.stdout.endswith("not known\n")

    def test_a_faulty_table_or_two_for_a_month_give_no_figures(self, folder, call):
        (folder / "copy.txt").write_bytes(market()["AAA-1-201902.txt"])
        twice = ventanilla(*call)
        (folder / "copy.txt").write_bytes(market()["AAA-1-201902.txt"] * 2)
        faulty = ventanilla(*call)
        assert (twice.returncode, "are both AAA, png-1, 2019-02" in twice.stderr) == (2, True)
        assert (faulty.returncode, faulty.stdout, "repeated-key" in faulty.stderr) == (1, "", True)
