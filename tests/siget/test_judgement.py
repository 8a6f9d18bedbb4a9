"""The server's rules, given its facts as arguments."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

from tests.support.offers import BILATERALS, CONTRACTS, DAY, OFFERS, contract_file, offer_file
from ventanilla import siget
from ventanilla.findings import Report
from ventanilla.siget.catalogue.market import DROPPED_SECTION, TENFOLD_CHANGE
from ventanilla.siget.comparisons import quoting_only
from ventanilla.siget.judgement import Arrival, Market, judge_file, judge_withdrawal
from ventanilla.siget.offer import Key
from ventanilla.siget.reader import examine

GATE = datetime.fromisoformat("2026-03-14T10:00:00-06:00")
ARRIVAL = Arrival(
    sender="G01",
    received_at=GATE - timedelta(hours=1),
    named=Key(DAY, "G01", "injection"),
    is_authorised=True,
    gate=GATE,
    credentials_expire_at=GATE + timedelta(days=90),
    profile=siget.Profile(severity={"costs-missing": "off"}),
)
MARKET = Market({"U1", "U2"}, {"U1", "U2", "T1"}, {"G01", "D01"})
FILE = offer_file(OFFERS, "U1 00:00 24:00 0 20 70")


def judged(data=FILE, market=MARKET, **arrival):
    report = judge_file(examine(data, ARRIVAL.profile), replace(ARRIVAL, **arrival), market)
    return list(report.findings)


def codes(*arguments, **arrival):
    return [finding.code for finding in judged(*arguments, **arrival)]


def test_the_gate_admits_the_last_microsecond_before_it():
    assert codes(received_at=GATE - timedelta(microseconds=1)) == []
    assert codes(received_at=GATE) == ["gate-closed"]


def test_a_day_opens_31_days_ahead_by_the_markets_calendar():
    opens = datetime.fromisoformat("2026-02-12T00:00:00-06:00")
    assert codes(received_at=opens) == []
    assert codes(received_at=opens - timedelta(seconds=1)) == ["too-far-ahead"]


def test_a_stranger_learns_nothing_about_the_operator_it_names():
    assert codes(FILE, Market(), sender="G05", is_authorised=False) == ["not-your-operator"]


def test_unregistered_equipment_is_one_error_on_its_first_row():
    data = offer_file(BILATERALS, "T1 00:00 24:00 5 0", OFFERS, "T1 00:00 24:00 0")
    assert [(f.code, f.line) for f in judged(data)] == [("unregistered-equipment", 8)]


def test_unknown_counterparts_are_warnings():
    data = offer_file(BILATERALS, "U1 00:00 24:00 0 0 T9", CONTRACTS, "G01 00:00 24:00 0 D09")
    assert [(f.code, f.params["value"]) for f in judged(data)] == [
        ("unknown-counterpart", "T9"),
        ("unknown-counterpart", "D09"),
    ]


def test_credentials_are_warned_of_for_their_last_30_days():
    assert codes(credentials_expire_at=GATE + timedelta(days=29)) == ["credentials-expire"]


def test_there_must_be_something_to_withdraw():
    assert judge_withdrawal(ARRIVAL, has_offer=True).accepted
    [finding] = judge_withdrawal(ARRIVAL, has_offer=False).findings
    assert finding.code == "nothing-to-withdraw"


def test_what_a_new_version_drops_is_named():
    old = offer_file(
        CONTRACTS, "G01 00:00 24:00 5 D01", OFFERS, "U1 00:00 24:00 0", "U2 00:00 24:00 0"
    )
    found = judged(FILE, replace(MARKET, in_force=siget.read(old)))
    assert [(f.code, f.params.get("equipment")) for f in found] == [
        ("dropped-section", None),
        ("dropped-equipment", "U2"),
    ]


@pytest.mark.parametrize(
    ("yesterday", "fields"),
    [
        ("20 7", ["price"]),
        ("200 700", ["mw", "price"]),
        ("20 7.01", []),
        ("0 0", []),
        ("199 70", []),
    ],
)
def test_a_value_ten_times_or_a_tenth_of_yesterdays_is_a_warning(yesterday, fields):
    earlier = siget.read(offer_file(OFFERS, f"U1 06:00 09:00 0 {yesterday}", day=date(2026, 3, 14)))
    found = judged(FILE, replace(MARKET, previous_day=earlier))
    assert [(f.code, f.field) for f in found] == [("tenfold-change", field) for field in fields]


def test_contracts_that_do_not_match_say_what_will_be_scheduled():
    mine = contract_file("G01", DAY, "00:00 12:00 50 D01")
    theirs = contract_file(
        "D01", DAY, "02:00 06:00 50 G01", "06:00 14:00 40 G01", "00:00 24:00 99 G05", kind="RETIRO"
    )
    found = judged(mine, replace(MARKET, counterparts=[siget.read(theirs)]))
    assert [(f.code, f.params["hours"], f.params["scheduled"]) for f in found] == [
        ("contract-one-sided", "00:00-02:00", "0"),
        ("contract-differs", "06:00-12:00", "40"),
        ("contract-undeclared", "12:00-14:00", "0"),
    ]


def test_hiding_another_days_warnings_hides_those_beyond_the_listed_too():
    sealed = date(2026, 3, 14)
    kept = DROPPED_SECTION.at(flag=OFFERS)
    findings = (TENFOLD_CHANGE.at(day=sealed), kept)
    report = Report("offer", findings, warnings=5, unlisted={"tenfold-change": 3})
    assert quoting_only(report, [sealed]) == report
    assert quoting_only(report, []) == Report("offer", (kept,), warnings=1)
