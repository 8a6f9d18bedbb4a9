"""Bills against contracts, sales against purchases, and estimates against published prices."""

import json
from decimal import Decimal

import pytest

from tests.support import billing
from tests.support.billing import contract, estimate, sale
from tests.support.command import ventanilla
from tests.support.png import BAR_MAP, purchase, tariffs
from tests.support.tables import readings, row, table
from ventanilla.discrepancies import search
from ventanilla.discrepancies.kinds import Tolerances
from ventanilla.osinergmin.rows.peak_hours import PeakHours
from ventanilla_cli.folders import read_tables


@pytest.fixture
def search_in(tmp_path):
    def search_in(prices=None, **files):
        for name, lines in files.items():
            (tmp_path / name).write_bytes(table(*lines))
        filings = read_tables([tmp_path], search.FORMS, PeakHours())
        found, notes = search.discrepancies(filings, Tolerances(), prices)
        assert all("{" not in one.to_json("es")["message"] for one in (*found, *notes))
        return [one.to_json("en") for one in found], [one.to_json("en") for one in notes]

    return search_in


@pytest.fixture
def kinds(search_in):
    """What one sale gives, under these rows of table 3."""

    def kinds(*contracts, **billed):
        found, _ = search_in(sales=[sale(**billed)], contracts=contracts or [contract()])
        return [one["kind"] for one in found]

    return kinds


class TestAGeneratedMonth:
    def run(self, folder, is_planted):
        for name, data in billing.month("EGAS", is_planted).items():
            (folder / f"{name}.txt").write_bytes(data)
        (folder / "bars.csv").write_bytes(BAR_MAP)
        done = ventanilla("discrepancies", folder, "--bars", folder / "bars.csv", "--json")
        return done.returncode, list(map(json.loads, done.stdout.splitlines()))

    def test_a_sound_one_gives_nothing(self, tmp_path):
        assert self.run(tmp_path, is_planted=False) == (0, [])

    def test_each_kind_planted_gives_exactly_itself(self, tmp_path):
        code, found = self.run(tmp_path, is_planted=True)
        assert (code, billing.brief(found)) == (1, billing.PLANTED)
        assert all(one["clause"] and one["sides"][0]["lines"] for one in found)


class TestPrices:
    def test_both_figures_their_lines_and_the_clause_are_given(self, search_in):
        contracts = [contract(supply="CL0002"), contract()]
        [found], notes = search_in(sales=[sale(peak_energy_price="143")], contracts=contracts)
        assert found["message"] == (
            "CL0001 / B0164: peak energy was billed at 143 ctm/kWh, "
            "and the contract says 14.3 ctm/kWh."
        )
        assert [(s["form"], s["lines"]) for s in found["sides"]] == [
            ("sicli-5", [1]),
            ("sicli-3", [2]),
        ]
        assert ("1.2.3" in found["clause"], found["is_exact"], notes) == (True, True, [])

    @pytest.mark.parametrize(
        ("billed", "count"), [("14.157", 0), ("14.1569", 1), ("14.45", 1), ("", 0)]
    )
    def test_one_percent_is_tolerated(self, kinds, billed, count):
        assert kinds(peak_energy_price=billed) == ["peak-price"] * count

    @pytest.mark.parametrize(
        "written",
        [
            "14,3",
            "14.30",
            "S/ 14.3",
            "14.3 ctm S/./kWh",
            "14.3ctm/kWh",
            "143 S/./MWh",
            "S/ 0.143/kWh",
            "143/MWh",
            "14.3 /kWh",
        ],
    )
    def test_a_price_is_read_as_it_is_typed(self, kinds, written):
        agreed = contract(peak_energy_price=written)
        assert (kinds(agreed), kinds(agreed, peak_energy_price="15")) == ([], ["peak-price"])

    @pytest.mark.parametrize(
        ("terms", "why"),
        [
            ({"has_adjustment": "S"}, "is indexed"),
            ({"peak_energy_price": "14.3*(0.4*IPP/IPP0+0.6)"}, "is a formula"),
            ({"peak_energy_price": "FA x 14,3"}, "is a formula"),
            ({"peak_energy_price": "40.86 US$/MWh"}, "is in dollars"),
            ({"peak_energy_price": "14.3*TC/TC0"}, "is a formula"),
            ({"currency": "D"}, "is in dollars"),
            (
                {
                    "currency": "D",
                    "peak_energy_price": "4.1",
                    "off_peak_energy_price": "3.6",
                    "peak_power_price": "6",
                },
                "is in dollars",
            ),
        ],
    )
    def test_one_that_is_not_exact_says_so_and_is_flagged_only_when_far_off(
        self, search_in, terms, why
    ):
        agreed = [contract(**terms)]
        found, [note] = search_in(sales=[sale(peak_energy_price="25")], contracts=agreed)
        assert (found, note["code"], note["source"]["lines"]) == ([], "inexact-price", [1])
        assert f"could not be compared exactly, since the price {why}" in note["message"]
        for far in ("160", "1.3"):
            [found], _ = search_in(sales=[sale(peak_energy_price=far)], contracts=agreed)
            assert (found["kind"], found["is_exact"], found["difference"]) == (
                "peak-price",
                False,
                None,
            )

    @pytest.mark.parametrize(
        "formula", ["0.95*PB", "PB + 4.5", "95% PB", "MAX(14.3, CMG)", "143*FA/10"]
    )
    def test_a_formula_with_no_base_price_is_only_noted(self, search_in, formula):
        sales, agreed = [sale(peak_energy_price="143")], [contract(peak_energy_price=formula)]
        found, [note] = search_in(sales=sales, contracts=agreed)
        assert found == [] and "no base price" in note["message"]

    def test_a_bar_is_its_number(self, kinds):
        assert (kinds(reference_bar="BARR014"), kinds(reference_bar="B15")) == (
            [],
            ["reference-bar"],
        )


class TestWhatIsInForce:
    def addendum(self, signed_on, number="01", **changes):
        return contract(
            signed_on=signed_on, addendum=number, **{"peak_energy_price": "16"} | changes
        )

    @pytest.mark.parametrize(
        ("signed_on", "start", "sound"),
        [
            ("20250601", "20200201", ["16"]),
            ("20260215", "20200201", ["14.3", "15.1", "16"]),
            ("20260301", "20200201", ["14.3"]),
            ("20250601", "20260301", ["14.3"]),
            ("20200115", "20200201", ["16"]),
        ],
    )
    def test_an_addendum_holds_from_its_start_or_its_signing(self, kinds, signed_on, start, sound):
        rows = self.addendum(signed_on, start=start), contract()
        tried = ("13", "14.3", "15.1", "16", "17")
        assert [price for price in tried if not kinds(*rows, peak_energy_price=price)] == sound

    @pytest.mark.parametrize(
        ("terms", "found"),
        [
            ({"end": "20260131"}, ["contract-ended"]),
            ({"end": "20260201"}, []),
            ({"end": ""}, []),
            ({"end": "20211231", "renewal": "AUT", "renewal_term": "010000"}, []),
            ({"end": "20211231", "renewal": "AUT", "renewal_term": "000000"}, ["contract-ended"]),
            ({"start": "20260228"}, []),
            ({"start": "20260301"}, ["contract-not-begun"]),
        ],
    )
    def test_a_contract_must_touch_the_month(self, kinds, terms, found):
        assert kinds(contract(**terms)) == found

    def test_an_addendum_may_lengthen_or_shorten_it(self, kinds):
        same = {"peak_energy_price": "14.3"}
        assert kinds(contract(end="20211231"), self.addendum("20211201", **same)) == []
        shorter = self.addendum("20211201", end="20221231", contract="AD-1", **same)
        assert kinds(contract(), shorter) == ["contract-ended"]

    def test_one_that_is_signed_after_the_month_may_still_cover_it(self, kinds):
        rows = (self.addendum("20260310", start=start) for start in ("20260101", "20260301"))
        assert [kinds(contract(end="20251231"), one) for one in rows] == [[], ["contract-ended"]]

    def test_a_later_contract_ends_the_renewals(self, kinds):
        renewed = contract(end="20211231", renewal="AUT", renewal_term="010000")
        later = contract(
            signed_on="20240101", start="20240101", contract="C2", peak_energy_price="16"
        )
        assert (kinds(renewed, later), kinds(renewed, later, peak_energy_price="16")) == (
            ["peak-price"],
            [],
        )

    def test_readings_are_held_to_its_dates_too(self, search_in):
        [found], _ = search_in(load=readings("CL0001"), contracts=[contract(end="20211231")])
        assert found["message"].endswith("has 538.272 MWh, but its contract ended on 2021-12-31.")
        assert found["sides"][0]["where"] == {
            "company": "EGAS",
            "supply": "CL0001",
            "supply_point": "BARR164",
        }


class TestAmounts:
    @pytest.mark.parametrize(
        ("terms", "billed", "count"),
        [
            ({}, {"peak_demand_mw": "8.8"}, 1),
            ({}, {"peak_demand_mw": "8.8", "excess_power_billed": ""}, 1),
            ({}, {"peak_demand_mw": "1.005"}, 0),
            ({}, {"peak_demand_mw": "8.8", "excess_power_billed": "5"}, 0),
            ({"has_excess_penalty": "N"}, {"peak_demand_mw": "8.8"}, 0),
        ],
    )
    def test_an_excess_with_a_penalty_must_be_billed(self, kinds, terms, billed, count):
        assert kinds(contract(**terms), **billed) == ["excess-not-billed"] * count

    def test_contracts_that_hold_together_add_up(self, kinds):
        second = contract(signed_on="20250101", contract="C2", peak_mw="8")
        assert kinds(contract(), second, peak_demand_mw="8.8") == []

    # The energy comes to S/ 70,154.78, and with 1 MW of power to S/ 91,654.78.
    @pytest.mark.parametrize(
        ("soles", "count"),
        [("10", 1), ("56123", 1), ("56124", 0), ("114568", 0), ("114569", 1), ("", 0)],
    )
    def test_a_bill_is_within_a_fifth_of_what_its_figures_allow(self, kinds, soles, count):
        assert kinds(generation_billed=soles) == ["billed-amount"] * count

    @pytest.mark.parametrize(
        ("billed", "count"),
        [
            ({"power_price": "", "generation_billed": "10"}, 1),
            ({"power_price": "", "generation_billed": "9000000"}, 0),
            ({"peak_energy_price": "", "peak_mwh": "0", "generation_billed": "9000000"}, 1),
            ({"peak_mwh": "0", "off_peak_mwh": "0", "generation_billed": "9000000"}, 1),
        ],
    )
    def test_a_blank_or_a_zero_leaves_the_rest_to_go_by(self, kinds, billed, count):
        assert kinds(**billed) == ["billed-amount"] * count

    def test_a_minimum_power_may_be_billed(self, kinds):
        assert kinds(contract(minimum_mw="10"), generation_billed="285154") == []

    def test_it_needs_no_contract(self, search_in):
        [found], _ = search_in(sales=[sale(generation_billed="10")])
        assert [side["value"] for side in found["sides"]] == ["10.00", "87376.28"]

    @pytest.mark.parametrize(("kwh", "count"), [("100", 0), ("625000", 0), ("625001", 1)])
    def test_a_distributor_sells_little_more_than_it_buys(self, search_in, kwh, count):
        sold = row(
            "png-2", month="201903", company="AAA", total_kwh=kwh, peak_kwh="", off_peak_kwh=""
        )
        bought = purchase("201903", "AAA", "14", "1000 100000 400000 25 21 17")
        found, _ = search_in(sold=[sold], bought=[bought])
        assert [one["kind"] for one in found] == ["sold-more-than-bought"] * count


class TestRegulatedPrices:
    def test_each_price_at_a_bar_is_one_discrepancy(self, search_in):
        lines = [estimate(month, png_power_price="1") for month in ("201903", "201904")]
        [found], notes = search_in(tariffs(), estimates201904=lines)
        assert [(s["value"], s["lines"]) for s in found["sides"]] == [("1", [1, 2]), ("22.39", [])]
        assert (found["sides"][1]["file"], found["is_exact"], notes) == (
            "Res. 017-2019-OS/CD",
            True,
            [],
        )

    def test_another_wrong_price_is_another(self, search_in):
        lines = [estimate("201903", png_power_price="16"), estimate("201904", png_power_price="1")]
        found, _ = search_in(tariffs(), estimates201904=lines)
        assert [one["subject"] for one in found] == [
            "B0014 / PPN (2019-03)",
            "B0014 / PPN (2019-04)",
        ]

    @pytest.mark.parametrize("changes", [{"month": "201906"}, {"bar": "B0099"}])
    def test_with_no_price_of_its_own_the_last_quarter_is_a_guide(self, search_in, changes):
        for price, count in (("14", 0), ("1", 1)):
            line = estimate(**{"month": "201903", "png_power_price": price} | changes)
            found, [note] = search_in(tariffs(), estimates201904=[line])
            assert [one["is_exact"] for one in found] == [False] * count
            assert note["code"] == "inexact-price"

    def test_prices_of_years_before_are_none(self, search_in):
        found, [_] = search_in(tariffs(), estimates202604=[estimate("202603", png_power_price="1")])
        assert found == []


def test_an_id_lasts_until_a_figure_changes(search_in):
    def id_of(*sales):
        return search_in(sales=sales, contracts=[contract(), contract(supply="CL0002")])[0][0]["id"]

    first = id_of(sale(peak_energy_price="143"))
    assert first == id_of(sale(supply="CL0002"), sale(peak_energy_price="143.00"))
    assert first != id_of(sale(peak_energy_price="144")) and first.startswith("202602-")


def test_tolerances_are_options(tmp_path):
    (tmp_path / "sales.txt").write_bytes(table(sale(peak_energy_price=Decimal(15))))
    (tmp_path / "contracts.txt").write_bytes(table(contract()))
    codes = (
        ventanilla("discrepancies", tmp_path, f"--price-tolerance={n}").returncode
        for n in (4, 5, "x")
    )
    assert list(codes) == [1, 0, 2]
