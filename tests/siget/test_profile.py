"""The market profile, and the gates that follow from it."""

from datetime import date, datetime, time
from decimal import Decimal

import pytest

from tests.support.offers import OFFERS, offer_file
from ventanilla import siget
from ventanilla.errors import VentanillaError
from ventanilla.siget import Profile, read_profile
from ventanilla.siget.gate import LoadedProfile, scheduled_gate
from ventanilla.siget.profile import profile_source


def test_a_profile_sets_what_it_names_with_exact_prices():
    profile = read_profile('gate_time = "9:30"\nprice_cap = 250.10\none_sided = "stands"')
    assert profile == Profile(
        gate_time=time(9, 30), price_cap=Decimal("250.10"), one_sided="stands"
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_profile_may_be_pasted_from_a_word_processor(encoding):
    typed = (
        "gate_time =\u00a0\u201c2:30 p.m.\u201d\r\nprice_floor = \u201310\r\none_sided = 'Stands'"
    )
    assert read_profile(profile_source(typed.encode(encoding))) == Profile(
        gate_time=time(14, 30), price_floor=Decimal(-10), one_sided="stands"
    )


@pytest.mark.parametrize(("setting", "counts"), [("error", (1, 0)), ("off", (0, 0))])
def test_an_assumption_can_be_made_an_error_or_turned_off(setting, counts):
    profile = read_profile(f'[severity]\ncosts-missing = "{setting}"')
    report = siget.check(offer_file(OFFERS, "U1 00:00 24:00 0"), profile)
    assert (report.errors, report.warnings) == counts


@pytest.mark.parametrize(
    ("source", "says"),
    [
        ("price_cup = 1", "Did you mean 'price_cap'"),
        ("gate_time = 10", 'such as "10:00"'),
        ("price_cap = nan", "a price such as"),
        ("price_floor = 5\nprice_cap = 4", "no lower than price_floor"),
        ("days_ahead = true", "a whole number"),
        ('holidays = ["04/03/2027"]', "a list of days"),
        ("severity = 1", "a table"),
        ('[severity]\nmisaligned = "off"', 'Write "error"'),
        ('[severity]\ncontract-differs = "error"', '"warning" or "off"'),
        ('[severity]\ndropped-equipment = "off"', '"error" or "warning"'),
        ("[limits]\noffer_bytes = 0", "from 1 to"),
        ("price_cap = 45,10", "line 1"),
        ("price_cap = 1.500", "no thousands separator"),
        ('days_ahead = "5"', "with no quotes"),
        ("[limits]\nprice_cap = 5", "above the first line in brackets"),
        ('prices-fall = "off"', "under [severity]"),
    ],
)
def test_a_bad_profile_says_what_to_write(source, says):
    with pytest.raises(VentanillaError) as raised:
        read_profile(source)
    assert says in raised.value.message("en")


def at(clock):
    return datetime.fromisoformat(f"2026-03-14T{clock}-06:00")


@pytest.mark.parametrize(
    ("loaded", "new_time", "gate"),
    [
        ("08:00", time(11), "11:00"),
        ("08:00", time(9), "09:00"),
        ("09:30", time(9), "10:00"),
        ("10:30", time(11), "10:00"),
    ],
)
def test_a_new_profile_neither_reopens_a_day_nor_closes_it_in_the_past(loaded, new_time, gate):
    history = [
        LoadedProfile(1, at("00:00"), Profile()),
        LoadedProfile(2, at(loaded), Profile(gate_time=new_time)),
    ]
    assert scheduled_gate(date(2026, 3, 15), history) == at(gate)
