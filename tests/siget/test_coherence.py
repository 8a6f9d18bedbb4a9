"""An offer beside the registry, and beside what its counterparts and its host have filed."""

from dataclasses import replace
from decimal import Decimal

import pytest

from tests.siget.test_judgement import ARRIVAL
from tests.support.offers import (
    BILATERALS,
    CONFIRMATIONS,
    CONTRACTS,
    OFFERS,
    UNIT_COSTS,
    offer_file,
    places,
)
from tests.support.schedules import buys, registry_of, sells
from ventanilla.siget.judgement import Market
from ventanilla.siget.stored import judge, judge_again, read_to_store

DAY = "00:00 24:00"
HOLDERS = {"G01": "U1 U2", "G02": "V1", "D01": "T1", "D02": "S1"}


def judged(*lines, facts=(), others=(), holders=HOLDERS, **severity):
    raised = {code.replace("_", "-"): setting for code, setting in severity.items()}
    profile = replace(ARRIVAL.profile, severity={**ARRIVAL.profile.severity, **raised})
    stored = [offer.SerializeToString() for offer in others]
    market = Market(registry_of(*facts, **holders), list(holders), None, None, stored, stored)
    reading = read_to_store(offer_file(*lines), profile)
    return judge(reading, replace(ARRIVAL, profile=profile), market)


def found(*lines, **market):
    return [(finding.code, finding.line) for finding in judged(*lines, **market).findings]


def said(*lines, **market):
    return [finding.message("en") for finding in judged(*lines, **market).findings]


def test_a_unit_may_reach_its_maximum_with_its_transactions_and_its_offer_together():
    lines = BILATERALS, "U1 06:00 09:00 30 0", OFFERS, f"U1 {DAY} 5 15 70"
    assert found(*lines, facts=["U1 max_mw 50"]) == []
    assert found(*lines, facts=["U1 max_mw 49.9"]) == [("over-maximum", 8)]
    assert "In 06:00-09:00" in said(*lines, facts=["U1 max_mw 49.9"])[0]


def test_a_profile_can_make_it_an_error():
    lines, facts = (OFFERS, f"U1 {DAY} 9999"), ["U1 max_mw 50"]
    assert judged(*lines, facts=facts).accepted
    assert not judged(*lines, facts=facts, over_maximum="error").accepted


def test_a_unit_offers_only_in_its_direction():
    lines = OFFERS, f"U1 {DAY} 5"
    assert found(*lines, facts=["U1 direction both"]) == []
    assert found(*lines, facts=["U1 direction withdrawal"]) == [("wrong-direction", 8)]


def test_losses_may_be_half_of_the_power_or_one_mw():
    sound = offer_file(BILATERALS, f"U1 {DAY} 30 15", f"U2 {DAY} 0.5 1")
    assert places(sound) == []
    assert places(offer_file(BILATERALS, f"U1 {DAY} 30 16")) == [("losses-too-high", 8, 49)]


def test_costs_are_for_the_operators_own_units():
    assert found(OFFERS, f"U1 {DAY} 5", UNIT_COSTS, f"U1 {DAY} 1 1 1 1") == []
    assert found(OFFERS, f"U1 {DAY} 5", UNIT_COSTS, f"V1 {DAY} 1 1 1 1") == [
        ("foreign-unit-costs", 10)
    ]


def test_a_suspended_or_retired_participant_may_not_offer():
    assert found(OFFERS, f"U1 {DAY} 5", facts=["G01 standing active"]) == []
    for standing in ("suspended", "retired"):
        report = judged(OFFERS, f"U1 {DAY} 5", facts=[f"G01 standing {standing}"])
        assert ([f.code for f in report.findings], report.errors) == (["participant-suspended"], 1)


def test_a_unit_that_was_later_registered_to_another_is_warned_of():
    holders = {"G01": "U1", "G02": "U1@2026-03-01"}
    assert found(OFFERS, f"U1 {DAY} 5", holders=holders) == [("equipment-taken-over", 8)]


class TestBothSidesOfAContract:
    def beside(self, row, their_row, **market):
        theirs = buys("D01", BILATERALS, their_row, CONTRACTS, f"D01 {DAY} 30 G01")
        lines = BILATERALS, *row, CONTRACTS, f"G01 {DAY} 30 D01"
        return found(*lines, others=[theirs], **market)

    def test_name_the_same_pair_with_the_same_mw(self):
        assert self.beside([f"U1 {DAY} 10 0 T1", f"U1 {DAY} 20 0 T1"], f"T1 {DAY} 30 U1") == []
        rows = [f"U1 {DAY} 10 0 T1", f"U2 {DAY} 20 0 T1"]
        assert self.beside(rows, f"T1 {DAY} 30 U1") == [("bilateral-differs", 8)]

    @pytest.mark.parametrize(
        ("ours", "anothers", "hours"),
        [
            (f"{DAY} 1", "V1", ["00:00-24:00"]),
            (f"{DAY} 1", "U1", []),
            ("06:00 08:00 1", "V1", ["06:00-08:00"]),
            (f"{DAY} 0", "V1", []),
        ],
    )
    def test_hear_of_no_row_that_may_be_for_another_contract(self, ours, anothers, hours):
        contracts = CONTRACTS, f"D01 {ours} G01", f"D01 {DAY} 37.5 G02"
        theirs = buys("D01", BILATERALS, f"T1 {DAY} 37.5 U1", *contracts)
        lines = BILATERALS, f"U1 {DAY} 1 0 T1", CONTRACTS, f"G01 {DAY} 1 D01"
        report = judged(*lines, others=[theirs], holders=HOLDERS | {"G02": anothers})
        told = [f.params["hours"] for f in report.findings if "37.5" in f.message("en")]
        assert told == hours

    def test_name_no_third_companys_equipment(self):
        assert self.beside([f"U1 {DAY} 30 0 S1"], f"T1 {DAY} 30") == [("third-party-equipment", 8)]

    def test_must_both_be_allowed_to_trade(self):
        barred = self.beside([f"U1 {DAY} 30 0"], f"T1 {DAY} 30", facts=["D01 standing suspended"])
        assert barred == [("counterpart-suspended", 10)]


class TestClause3_5:
    def test_a_confirmation_is_the_hosts_and_of_equipment_that_exists(self):
        def confirming(code, *facts):
            return [code for code, _ in found(CONFIRMATIONS, f"{code} {DAY} 9 N1", facts=facts)]

        assert confirming("V1", "V1 host G01", "V1 node N1") == []
        assert confirming("V1", "V1 host G01", "V1 node N2") == ["node-differs"]
        assert confirming("V1", "V1 host G01", "V1 direction withdrawal") == ["wrong-direction"]
        assert confirming("V1", "V1 host D01") == confirming("V1") == ["not-the-host"]
        assert confirming("U1", "U1 host D01") == ["confirms-own-equipment"]
        assert confirming("X9") == ["confirms-unknown-equipment"]

    def test_the_owner_hears_what_its_host_has_confirmed(self):
        host = sells("D01", CONFIRMATIONS, "U1 00:00 08:00 45 N1", "U1 08:00 20:00 10 N1")
        market = {"facts": ["U1 host D01"], "others": [host]}
        lines = OFFERS, f"U1 {DAY} 5 40 70"
        assert found(*lines, **market) == [("confirmation-exceeded", 8), ("offer-unconfirmed", 8)]
        exceeded, unconfirmed = said(*lines, **market)
        assert "In 08:00-20:00 G01 offers 45 MW at U1 and D01 confirms 10 MW" in exceeded
        assert "In 20:00-24:00" in unconfirmed

    def test_the_host_hears_nothing_of_an_offer_that_was_taken_over(self):
        holders = {"G01": "U1", "G02": "V1", "G03": "V1@2026-03-01"}
        first, later = (sells(code, OFFERS, f"V1 {DAY} 15") for code in ("G02", "G03"))

        def exceeding(*others):
            market = {"facts": ["V1 host G01"], "others": others, "holders": holders}
            report = judged(CONFIRMATIONS, f"V1 {DAY} 10 N1", **market)
            return [finding.params["operator"] for finding in report.findings]

        assert (exceeding(first), exceeding(first, later)) == (["G02"], ["G03"])

    def test_the_host_hears_the_mw_and_no_price(self):
        guest = sells("G02", OFFERS, f"V1 {DAY} 5 40 71.23")
        report = judged(CONFIRMATIONS, f"V1 {DAY} 10 N1", facts=["V1 host G01"], others=[guest])
        assert [finding.code for finding in report.findings] == ["confirmation-exceeded"]
        assert "71.23" not in str(report)


def test_an_offer_in_force_is_judged_again_with_or_without_its_lines():
    reading = read_to_store(offer_file(OFFERS, f"U1 {DAY} 5 40 70"), ARRIVAL.profile)
    capped, moved = replace(ARRIVAL.profile, price_cap=Decimal(60)), Market(registry_of(G02="U1"))
    for report, line in ((reading.report, 8), (None, 0)):
        again = judge_again(reading.offer, report, capped, moved)
        assert [(f.code, f.line) for f in again.findings] == [
            ("price-above-cap", line),
            ("unregistered-equipment", line),
        ]
