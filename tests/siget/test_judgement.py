"""The server's rules, given its facts as arguments."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

from tests.support.offers import BILATERALS, CONTRACTS, DAY, OFFERS, Raw, contract_file, offer_file
from tests.support.schedules import registry_of
from ventanilla import siget
from ventanilla.findings import Report
from ventanilla.siget.catalogue.market import DROPPED_SECTION, TENFOLD_CHANGE
from ventanilla.siget.comparisons import quoting_only
from ventanilla.siget.judgement import Arrival, Market, judge_withdrawal
from ventanilla.siget.offer import Key
from ventanilla.siget.profile import Limits
from ventanilla.siget.stored import judge, read_to_store, whole_offer

GATE = datetime.fromisoformat("2026-03-14T10:00:00-06:00")
ARRIVAL = Arrival(
    sender="G01",
    received_at=GATE - timedelta(hours=1),
    named=Key(DAY, "G01", "injection"),
    is_authorised=True,
    gate=GATE,
    credentials_expire_at=GATE + timedelta(days=90),
    profile=siget.Profile(severity={"costs-missing": "off", "contracts-missing": "off"}),
)
MARKET = Market(registry_of(G01="U1 U2", D01="T1"), ["G01", "D01"])
FILE = offer_file(OFFERS, "U1 00:00 24:00 0 20 70")


def stored(data):
    return read_to_store(data, ARRIVAL.profile).offer


def judged(data=FILE, market=MARKET, **changes):
    arrival = replace(ARRIVAL, **changes)
    return list(judge(read_to_store(data, arrival.profile), arrival, market).findings)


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
    found = judged(FILE, MARKET._replace(in_force=stored(old)))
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
        ("20 -7", ["price"]),
        ("20 -70", []),
    ],
)
@pytest.mark.parametrize("hours", ["06:00 09:00", "00:00 24:00"])
def test_a_value_ten_times_or_a_tenth_of_yesterdays_is_a_warning(yesterday, fields, hours):
    earlier = stored(offer_file(OFFERS, f"U1 {hours} 0 {yesterday}", day=date(2026, 3, 14)))
    found = judged(FILE, MARKET._replace(previous_day=earlier))
    assert [(f.code, f.field) for f in found] == [("tenfold-change", field) for field in fields]


@pytest.mark.parametrize(
    ("today", "yesterday", "found"),
    [("0.70", "0.07", 1), ("1.10", "11.00", 1), ("99999999.89", "9999999.99", 0)],
)
def test_ten_times_is_exact(today, yesterday, found):
    new, old = (offer_file(OFFERS, f"U1 00:00 24:00 0 5 {price}") for price in (today, yesterday))
    assert codes(new, MARKET._replace(previous_day=stored(old))) == ["tenfold-change"] * found


def test_bilaterals_are_compared_only_in_hours_that_have_one_row():
    market = MARKET._replace(previous_day=stored(offer_file(BILATERALS, "U1 00:00 12:00 5 0")))
    rows = BILATERALS, "U1 00:00 24:00 50 0"
    assert codes(offer_file(*rows, "U1 00:00 12:00 1 0"), market) == []
    assert codes(offer_file(*rows, "U1 00:00 11:00 1 0"), market) == ["tenfold-change"]


@pytest.mark.parametrize(
    ("row", "place"),
    [
        ("U1 00:00 24:00 0 20 700.00", (8, 61, 6)),
        ("U1 00:00 24:00 0 20 $700", (8, 61, 4)),
        (Raw("U1;00:00;24:00;0;20;700.00"), (8, 21, 6)),
    ],
)
def test_the_markets_findings_get_their_columns_without_the_file(row, place):
    found = judged(offer_file(OFFERS, row), MARKET._replace(previous_day=stored(FILE)))
    assert [(f.line, f.column, f.width) for f in found if f.code == "tenfold-change"] == [place]


def test_a_finding_about_the_header_is_placed_on_its_value():
    [finding] = judged(FILE.replace(b"\n15\n", b"\nDIA: 15\n"), received_at=GATE)
    assert (finding.code, finding.line, finding.column) == ("gate-closed", 4, 6)


def test_counterparts_beyond_the_limit_are_stored_but_not_looked_up():
    data = contract_file("G01", DAY, *(f"00:00 24:00 5 {code}" for code in ("D09", "D01", "D02")))
    profile = siget.Profile(limits=Limits(counterparts=2))
    reading = read_to_store(data, profile)
    assert reading.counterparties == "D01 D09"
    assert whole_offer(reading.offer) == siget.read(data)
    assert [(f.code, f.line) for f in judged(data, profile=profile)] == [
        ("unknown-counterpart", 8),
        ("too-many-counterparts", 10),
    ]


def test_contracts_that_do_not_match_say_what_will_be_scheduled():
    mine = contract_file("G01", DAY, "00:00 12:00 50 D01")
    theirs = contract_file(
        "D01", DAY, "02:00 06:00 50 G01", "06:00 14:00 40 G01", "00:00 24:00 99 G05", kind="RETIRO"
    )
    found = judged(mine, MARKET._replace(counterparts=[stored(theirs)]))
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
