"""Days and instants as people type them."""

from datetime import date, datetime

import pytest

from ventanilla.errors import VentanillaError
from ventanilla.reading.dates import read_day, read_instant
from ventanilla.siget.gate import MARKET_ZONE


def refusal(read, *arguments):
    with pytest.raises(VentanillaError) as raised:
        read(*arguments)
    return raised.value


@pytest.mark.parametrize(
    "typed",
    [
        *["2026-03-15", " 2026/3/15 ", "20260315", "\u200b2026\u201303\u201315"],
        *["15/03/2026", "3/15/2026", "15.3.2026", "2026-03-15 00:00:00", "3/15/2026 12:00 AM"],
        *["15-mar-26", "15 de marzo de 2026", "March 15, 2026", "15 Mar. 2026", "2026-MAR-15"],
    ],
)
def test_a_day_may_be_spelt_in_any_way_that_has_one_reading(typed):
    assert read_day(typed) == date(2026, 3, 15)


def test_a_day_that_has_two_readings_is_told_both():
    assert "2026-03-04 or 2026-04-03" in refusal(read_day, "04/03/2026").message("en")
    assert refusal(read_day, "15/03/26").code == "ambiguous-day"
    assert read_day("03/03/2026") == date(2026, 3, 3)


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "2026-02-29",
        "2026-15-03",
        "15/03",
        "31/12/99",
        "46096",
        "2026-03-15 10:00",
        "1999-01-01",
    ],
)
def test_anything_else_is_no_day(typed):
    assert refusal(read_day, typed).code == "bad-day"


@pytest.mark.parametrize(
    "typed",
    [
        *["2026-03-14 13:30", "2026-03-14T13:30:00", "14/03/2026 1:30 p. m.", "14 mar 2026, 13:30"],
        *["2026-03-14T19:30Z", "2026-03-14t13:30:00.000-06:00", "2026-03-14 14:30 -05"],
    ],
)
def test_an_instant_is_in_the_markets_time_unless_it_says_otherwise(typed):
    assert read_instant(typed, MARKET_ZONE) == datetime(2026, 3, 14, 13, 30, tzinfo=MARKET_ZONE)


@pytest.mark.parametrize(
    "typed",
    ["2026-03-14", "13:30", "2026-03-14 24:00", "2026-03-14 13:30.5", "2026-03-14 13:30 pm"],
)
def test_anything_else_is_no_instant(typed):
    assert refusal(read_instant, typed, MARKET_ZONE).code == "bad-instant"
