"""The rules between the rows of one file."""

from decimal import Decimal

import pytest

from tests.support.offers import (
    BILATERALS,
    CONFIRMATIONS,
    CONTRACTS,
    OFFERS,
    PARTICIPANT_COSTS,
    UNIT_COSTS,
    findings_in,
    offer_file,
    places,
)
from ventanilla import siget
from ventanilla.siget import Profile


@pytest.mark.parametrize(
    ("flag", "row"),
    [
        (OFFERS, "U1 {} 0"),
        (UNIT_COSTS, "U1 {} 1 1 1 1"),
        (CONFIRMATIONS, "U1 {} 5 SANT"),
        (CONTRACTS, "G01 {} 5 D01"),
    ],
)
class TestOverlap:
    def test_rows_may_meet(self, flag, row):
        assert places(offer_file(flag, row.format("12:00 24:00"), row.format("00:00 12:00"))) == []

    def test_a_shared_hour_is_an_error_on_the_later_row(self, flag, row):
        data = offer_file(flag, row.format("11:00 24:00"), row.format("00:00 12:00"))
        [finding] = findings_in(data)
        assert (finding.code, finding.line) == ("overlap", 9)
        assert "11:00-12:00 on line 8" in finding.message("en")


def test_contracts_with_different_buyers_may_share_hours():
    assert places(offer_file(CONTRACTS, "G01 00:00 24:00 5 D01", "G01 00:00 24:00 5 D03")) == []


def test_a_row_with_a_bad_price_is_still_checked_for_overlap():
    data = offer_file(OFFERS, "U1 00:00 24:00 0", "U1 06:00 07:00 0 5 x")
    assert places(data) == [("overlap", 9, 13), ("bad-number", 9, 61)]


class TestContracts:
    def test_a_withdrawal_file_puts_the_buyer_first(self):
        data = offer_file(CONTRACTS, "D01 00:00 24:00 5 G01", operator="D01", kind="RETIRO")
        [contract] = siget.read(data).contracts
        assert (contract.seller, contract.buyer) == ("G01", "D01")

    def test_the_first_code_is_the_operators(self):
        assert places(offer_file(CONTRACTS, "D01 00:00 24:00 5 G01")) == [
            ("foreign-contract", 8, 1)
        ]

    def test_the_two_codes_differ(self):
        data = offer_file(CONTRACTS, "G01 00:00 24:00 5 G01")
        assert places(data) == [("contract-with-itself", 8, 49)]


class TestBilaterals:
    ROWS = (BILATERALS, "U1 00:00 24:00 0.1 1", "U1 00:00 24:00 0.2 1")

    def test_they_add_up_exactly_and_without_losses(self):
        assert places(offer_file(*self.ROWS, CONTRACTS, "G01 00:00 24:00 0.3 D01")) == []

    def test_totals_that_disagree_name_the_hours(self):
        [finding] = findings_in(offer_file(*self.ROWS, CONTRACTS, "G01 00:00 22:00 0.3 D01"))
        assert (finding.code, finding.severity) == ("totals-disagree", "warning")
        assert finding.params == {"hours": "22:00-24:00", "bilaterals": "0.3", "contracts": "0"}

    def test_with_no_contracts_they_get_a_warning(self):
        [finding] = siget.check(offer_file(*self.ROWS)).findings
        assert (finding.code, finding.severity, finding.line) == ("contracts-missing", "warning", 8)

    def test_a_faulty_contract_is_not_also_a_missing_one(self):
        report = siget.check(offer_file(*self.ROWS, CONTRACTS, "G01 00:00 24:00 x D01"))
        assert [finding.code for finding in report.findings] == ["bad-number"]

    def test_a_faulty_row_does_not_also_spoil_the_totals(self):
        data = offer_file(BILATERALS, "U1 00:00 24:00 x 0", CONTRACTS, "G01 00:00 24:00 5 D01")
        assert places(data) == [("bad-number", 8, 37)]

    def test_an_exact_repeat_is_a_warning(self):
        data = offer_file(BILATERALS, "U1 00:00 24:00 5 0", "U1 0:00 23:59 5.0 0")
        assert places(data) == [("repeated-bilateral", 9, 1)]


class TestPrices:
    @pytest.mark.parametrize("kind", ["INYECCION", "RETIRO"])
    def test_blocks_may_share_a_price(self, kind):
        assert places(offer_file(OFFERS, "U1 00:00 24:00 0 5 40 5 40", kind=kind)) == []

    @pytest.mark.parametrize(
        ("kind", "price", "code"),
        [("INYECCION", "39.99", "prices-fall"), ("RETIRO", "40.01", "prices-rise")],
    )
    def test_one_cent_the_wrong_way_is_a_warning(self, kind, price, code):
        data = offer_file(OFFERS, f"U1 00:00 24:00 0 5 40 5 {price}", kind=kind)
        assert (places(data), siget.check(data).accepted) == ([(code, 8, 85)], True)

    def test_a_floor_and_a_cap_hold_only_if_the_profile_sets_them(self):
        data = offer_file(OFFERS, "U1 00:00 24:00 0 1 -0.01 1 0 1 250 1 250.01")
        bounded = Profile(price_floor=Decimal(0), price_cap=Decimal(250))
        assert places(data) == []
        assert places(data, bounded) == [("price-below-floor", 8, 61), ("price-above-cap", 8, 133)]


def test_uncovered_hours_are_one_warning_per_equipment():
    [finding] = findings_in(offer_file(OFFERS, "U1 01:00 06:00 0", "U1 08:00 24:00 0"))
    assert (finding.code, finding.line) == ("hours-uncovered", 8)
    assert finding.params["hours"] == "00:00-01:00, 06:00-08:00"


class TestCosts:
    def test_injection_offers_without_them_get_one_warning(self):
        report = siget.check(offer_file(OFFERS, "U1 00:00 24:00 0"))
        assert [finding.code for finding in report.findings] == ["costs-missing"]

    def test_withdrawal_offers_need_none(self):
        assert siget.check(offer_file(OFFERS, "U1 00:00 24:00 0", kind="RETIRO")).findings == ()

    def test_another_participants_are_a_warning(self):
        assert places(offer_file(PARTICIPANT_COSTS, "G05 1 1 1 1")) == [("foreign-costs", 8, 1)]

    def test_a_second_row_is_a_warning(self):
        data = offer_file(PARTICIPANT_COSTS, "G01 1 1 1 1", "G01 2 1 1 1")
        assert places(data) == [("repeated-costs", 9, 1)]
