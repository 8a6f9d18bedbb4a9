"""The schedule, on markets small enough to work out in a comment."""

from decimal import Decimal

import pytest

from tests.support.offers import BILATERALS, CONFIRMATIONS, CONTRACTS, OFFERS, UNIT_COSTS
from tests.support.schedules import buys, items_of, registry_of, sells
from ventanilla.siget.allocation import apportion

HOUR = "07:00 08:00"
HOLDERS = {"G01": "U1 U2 U3", "G02": "V1", "D01": "T1 T2", "D02": "S1", "R01": "P1"}
PLAIN = registry_of(**HOLDERS)
HOSTED = registry_of("P1 host D01", "V1 host D01", **HOLDERS)


def figures(items, operator):
    return {
        item["equipment"]: (item["declared_mw"], item["scheduled_mw"], *item["cuts"])
        for item in items
        if item["operator"] == operator
    }


def test_a_whole_market():
    # G01 sells 60 to D01 and 30 to D02. D01 buys only 20, and D02 agrees to its 30.
    #
    # The cut of 40 falls first on the rows that name D01's equipment: U1's 25 go whole. The other
    # 15 fall on the rows that name none, U2's 45 and U3's 20, which keep 65 - 15 = 50:
    #     U2  50 x 45/65 = 34.615 and a remainder of 25/65 of a thousandth
    #     U3  50 x 20/65 = 15.384 and 40/65, so it takes the thousandth that is left over
    # U2's losses of 3 shrink to 3 x 34.615/45 = 2.308.
    #
    # D01's rows place only 12 of its 20, so 8 are at no equipment. D02's 30 are all at S1.
    #
    # R01 bids 5 + 15 + 25 = 45 at P1, of which D01 confirms 10. Its cheapest bid gives way first
    # and whole, and then 10 of the 15 at 150.00.
    offers = [
        sells(
            "G01",
            *(BILATERALS, f"U1 {HOUR} 25 1 T1", f"U2 {HOUR} 45 3", f"U3 {HOUR} 20 0"),
            *(CONTRACTS, f"G01 {HOUR} 60 D01", f"G01 {HOUR} 30 D02"),
            *(OFFERS, f"U1 {HOUR} 0 20.5 70.80"),
            *(UNIT_COSTS, "U1 00:00 24:00 1.20 0.50 0.40 0.10"),
        ),
        buys(
            "D01",
            *(BILATERALS, f"T1 {HOUR} 12", CONTRACTS, f"D01 {HOUR} 20 G01"),
            *(CONFIRMATIONS, "P1 00:00 24:00 10 SUR"),
        ),
        buys("D02", BILATERALS, f"S1 {HOUR} 30 U2", CONTRACTS, f"D02 {HOUR} 30 G01"),
        buys("R01", OFFERS, f"P1 {HOUR} 5 15 150 25 90"),
    ]

    def item(operator, equipment, declared="0", scheduled="0", **rest):
        direction = "injection" if operator == "G01" else "withdrawal"
        named = {"hour": 7, "operator": operator, "direction": direction, "equipment": equipment}
        blank = {"node": None, "confirmed_mw": None, "costs": None, "blocks": [], "cuts": []}
        powers = {"declared_mw": declared, "scheduled_mw": scheduled}
        return named | blank | powers | {"losses_mw": "0", "inflexible_mw": "0"} | rest

    costs = {"transmission": "1.20", "primary_reserve": "0.50", "secondary_reserve": "0.40"}
    differs = ["contract-differs"]
    assert items_of(offers, registry_of("P1 host D01", "U1 node NORTE", **HOLDERS)) == [
        item("D01", None, "8", "8"),
        item("D01", "T1", "12", "12"),
        item("D02", "S1", "30", "30"),
        item("G01", "U1", "25", "0", cuts=differs, node="NORTE")
        | {"blocks": [{"mw": "20.5", "price": "70.80"}], "costs": costs | {"reactive": "0.10"}},
        item("G01", "U2", "45", "34.615", cuts=differs, losses_mw="2.308"),
        item("G01", "U3", "20", "15.385", cuts=differs),
        item("R01", "P1", inflexible_mw="5", confirmed_mw="10", node="SUR")
        | {"blocks": [{"mw": "5", "price": "150.00"}], "cuts": ["exceeds-confirmation"]},
    ]


class TestAContractsCut:
    def placed(self, *rows, sold=60, bought=20, registry=PLAIN, **profile):
        lines = (f"{unit} {HOUR} {mw} 0 {other}" for unit, mw, other in rows)
        offers = [sells("G01", BILATERALS, *lines, CONTRACTS, f"G01 {HOUR} {sold} D01")]
        if bought:
            offers.append(buys("D01", CONTRACTS, f"D01 {HOUR} {bought} G01"))
        self.items = items_of(offers, registry, **profile)
        return figures(self.items, "G01")

    def test_is_shared_pro_rata_in_thousandths(self):
        assert self.placed(("U1", 20, "T1"), ("U2", 40, "T2")) == {
            "U1": ("20", "6.667", "contract-differs"),
            "U2": ("40", "13.333", "contract-differs"),
        }

    def test_spares_rows_that_name_nobody_while_others_can_bear_it(self):
        assert self.placed(("U1", 50, "T1"), ("U2", 10, "")) == {
            "U1": ("50", "10", "contract-differs"),
            "U2": ("10", "10"),
        }

    def test_falls_first_on_what_no_row_placed(self):
        assert self.placed(("U1", 40, "T1"), bought=50) == {
            None: ("20", "10", "contract-differs"),
            "U1": ("40", "40"),
        }

    def test_rows_beyond_the_contract_are_cut_for_that(self):
        assert self.placed(("U1", 70, ""), bought=60) == {"U1": ("70", "60", "no-contract")}

    def test_a_row_that_names_a_third_company_takes_only_what_is_left(self):
        assert self.placed(("U1", 30, "S1"), ("U2", 50, ""), bought=60) == {
            "U1": ("30", "10", "no-contract"),
            "U2": ("50", "50"),
        }

    @pytest.mark.parametrize(("bought", "first", "second"), [(20, "20", "0"), (45, "40", "5")])
    def test_falls_on_a_third_companys_row_before_the_others(self, bought, first, second):
        placed = self.placed(("U1", 40, "T1"), ("U2", 20, "S1"), bought=bought)
        assert placed.keys() == {"U1", "U2"}
        assert (placed["U1"][1], placed["U2"]) == (first, ("20", second, "contract-differs"))

    def test_a_third_companys_row_is_not_blamed_on_the_others(self):
        assert self.placed(("U1", 60, ""), ("U2", 20, "S1")) == {
            "U1": ("60", "20", "contract-differs"),
            "U2": ("20", "0", "contract-differs", "no-contract"),
        }

    def test_a_one_sided_contract_schedules_nothing(self):
        assert self.placed(("U1", 60, ""), bought=0) == {"U1": ("60", "0", "contract-one-sided")}

    def test_where_it_stands_the_silent_side_has_an_item_too(self):
        assert self.placed(("U1", 60, ""), bought=0, one_sided="stands") == {"U1": ("60", "60")}
        assert figures(self.items, "D01") == {None: ("0", "60")}

    def test_a_suspended_side_schedules_nothing_for_either(self):
        registry = registry_of("D01 standing suspended", **HOLDERS)
        assert self.placed(("U1", 60, ""), bought=60, registry=registry, one_sided="stands") == {
            "U1": ("60", "0", "counterpart-suspended")
        }
        assert figures(self.items, "D01") == {None: ("60", "0", "suspended")}

    def test_a_unit_that_is_no_longer_registered_leaves_its_mw_unplaced(self):
        registry = registry_of(G01="U2", D01="T1")
        assert self.placed(("U1", 20, ""), ("U2", 40, ""), bought=60, registry=registry) == {
            None: ("0", "20"),
            "U1": ("20", "0", "not-registered"),
            "U2": ("40", "40"),
        }

    def test_a_suspended_seller_declares_its_mw_only_once(self):
        registry = registry_of("G01 standing suspended", **HOLDERS)
        assert self.placed(("U1", 40, ""), registry=registry) == {
            None: ("20", "0", "suspended"),
            "U1": ("40", "0", "suspended"),
        }


def test_a_code_that_two_counterparts_hold_names_neither():
    rows = BILATERALS, f"U1 {HOUR} 30 0 T1", f"U2 {HOUR} 30 0 T1"
    offers = [sells("G01", *rows, CONTRACTS, f"G01 {HOUR} 30 D01", f"G01 {HOUR} 30 D02")]
    offers += [buys(code, CONTRACTS, f"{code} {HOUR} 30 G01") for code in ("D01", "D02")]
    items = items_of(offers, registry_of(G01="U1 U2", D01="T1", D02="T1"))
    assert figures(items, "G01") == {"U1": ("30", "30"), "U2": ("30", "30")}


@pytest.mark.parametrize(
    ("total", "claims", "shares"),
    [
        ("1", "1 1 1", "0.334 0.333 0.333"),
        ("0.0005", "0.0004 0.0004", "0.0003 0.0002"),
        ("5", "1 2", "1 2"),
        ("0", "1 0", "0 0"),
    ],
)
def test_equal_remainders_go_to_the_first_code_and_fine_figures_stay_exact(total, claims, shares):
    claimed, expected = (dict(enumerate(map(Decimal, text.split()))) for text in (claims, shares))
    assert apportion(Decimal(total), claimed) == expected


class TestClause3_5:
    def scheduled(self, offered, confirmed, by="D01", side=sells, **profile):
        operator, unit = ("G02", "V1") if side is sells else ("R01", "P1")
        offers = [side(operator, OFFERS, f"{unit} {HOUR} {offered}")]
        if confirmed is not None:
            offers.append(side(by, CONFIRMATIONS, f"{unit} {HOUR} {confirmed} N1"))
        [item] = items_of(offers, HOSTED, **profile)
        blocks = (f"{block['mw']}@{block['price']}" for block in item["blocks"])
        return " ".join([item["inflexible_mw"], *blocks, *item["cuts"]])

    def test_an_offer_up_to_its_confirmation_is_scheduled_whole(self):
        assert self.scheduled("2 5 10 5 20", 12) == "2 5@10.00 5@20.00"

    def test_the_dearest_injection_gives_way_first_wherever_it_stands(self):
        assert self.scheduled("2 6 20 5 10", 12) == "2 5@20.00 5@10.00 exceeds-confirmation"

    def test_the_cheapest_withdrawal_gives_way_first(self):
        assert self.scheduled("0 5 20 8 10", 12, side=buys) == (
            "0 5@20.00 7@10.00 exceeds-confirmation"
        )

    def test_inflexible_mw_give_way_last(self):
        assert self.scheduled("8 5 10", 6) == "6 exceeds-confirmation"

    def test_with_no_confirmation_it_gets_nothing_unless_the_profile_says(self):
        assert self.scheduled("2 5 10", None) == "0 unconfirmed"
        assert self.scheduled("2 5 10", None, unconfirmed="stands") == "2 5@10.00"

    def test_only_the_hosts_confirmation_counts(self):
        assert self.scheduled("2 5 10", 99, by="D02") == "0 unconfirmed"

    def test_a_distributor_need_not_confirm_its_own(self):
        registry = registry_of("T1 host D01", **HOLDERS)
        [item] = items_of([buys("D01", OFFERS, f"T1 {HOUR} 7")], registry)
        assert (item["inflexible_mw"], item["cuts"]) == ("7", [])

    def test_a_price_over_a_later_cap_stands_unless_the_profile_says(self):
        capped = {"price_cap": Decimal(15)}
        assert self.scheduled("0 5 10 5 20", 12, **capped) == "0 5@10.00 5@20.00"
        assert self.scheduled("0 5 10 5 20", 12, **capped, outside_price_limits="zero") == (
            "0 5@10.00 outside-price-limits"
        )


class TestACodeWithTwoHolders:
    def scheduled_for(self, registry, offering=("G01", "G02")):
        offers = [sells(code, OFFERS, f"U1 {HOUR} 5") for code in offering]
        return [item["operator"] for item in items_of(offers, registry) if not item["cuts"]]

    def test_goes_to_whoever_has_it_from_the_later_day(self):
        assert self.scheduled_for(registry_of(G01="U1@2026-03-01", G02="U1")) == ["G01"]

    def test_stays_with_the_first_while_the_other_does_not_offer_it(self):
        assert self.scheduled_for(registry_of(G01="U1", G02="U1@2026-03-01"), ["G01"]) == ["G01"]

    def test_from_the_same_day_is_two_units_unless_the_registry_describes_it(self):
        assert self.scheduled_for(registry_of(G01="U1", G02="U1")) == ["G01", "G02"]
        assert self.scheduled_for(registry_of("U1 node N1", G01="U1", G02="U1")) == ["G02"]
