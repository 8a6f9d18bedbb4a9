"""How each kind of value is read, on both sides of every boundary."""

from decimal import Decimal

import pytest

from tests.support.offers import BILATERALS, OFFERS, Raw, findings_in, offer_file
from ventanilla import siget


def row(equipment="U1", start="00:00", end="24:00", mw="20", price="70.80"):
    return offer_file(OFFERS, Raw("\t".join([equipment, start, end, "0", mw, price])))


def read(**cells):
    return siget.read(row(**cells)).offers[0]


def fault(data):
    [error] = [finding for finding in findings_in(data) if finding.severity == "error"]
    return error.code


@pytest.mark.parametrize("code", ["5NOV-U1", "w/hoe#2", "A.B_C", "123", "CERRONGRA-U1", "-1"])
def test_a_code_is_upper_cased(code):
    assert read(equipment=code).equipment == code.upper()


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        *[(code, "bad-code") for code in ("---", "CAÑA", "straße", "U\x001", "=1+1", "U\u202e1")],
        ("CERRONGRAN-U1", "code-too-long"),
        ("U 1", "two-values"),
    ],
)
def test_other_codes_are_errors(code, expected):
    assert fault(row(equipment=code)) == expected


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("0:00", "1:00", (0, 1)),
        ("06:00:00", "24:00:00", (6, 24)),
        ("18:00", "00:00", (18, 24)),
        ("00:00", "00:59", (0, 1)),
        ("00:00", "23:59:59", (0, 24)),
        ("12:00 a.m.", "12:00 p.m.", (0, 12)),
        ("1:00:00 p. m.", "11:59 PM", (13, 24)),
        ("6:00PM", "12:00AM", (18, 24)),
    ],
)
def test_times_become_hours_with_the_end_excluded(start, end, hours):
    found = read(start=start, end=end)
    assert (found.start, found.end) == hours


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("00:00", "0:00", "midnight-to-midnight"),
        ("06:00", "06:00", "end-not-after-start"),
        ("22:00", "02:00", "end-not-after-start"),
        ("24:00", "00:00", "end-not-after-start"),
        ("00:30", "02:00", "off-the-hour"),
        ("00:59", "02:00", "off-the-hour"),
        ("00:00", "01:00:30", "off-the-hour"),
        ("0", "24:00", "bad-time"),
        ("00:00", "24:59", "bad-time"),
        ("00:00", "13:00 pm", "bad-time"),
        ("00:00", "1/1/1900 0:00", "time-saved-as-date"),
    ],
)
def test_other_times_are_errors(start, end, expected):
    assert fault(row(start=start, end=end)) == expected


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (".5", "0.5"),
        ("45.", "45"),
        ("+45", "45"),
        ("$45.10", "45.1"),
        ("-$45.10", "-45.1"),
        ("$ -45.10", "-45.1"),
        ("\u221245", "-45"),
        ("1,250.50", "1250.5"),
        ("1,250,000", "1250000"),
        ("45,10", "45.1"),
        ("1.250,50", "1250.5"),
        ("70.8000", "70.8"),
        ("0", "0"),
    ],
)
def test_a_price_is_read_as_typed(typed, meant):
    assert read(price=typed).blocks[0].price == Decimal(meant)


def test_minus_zero_is_plain_zero():
    [offer] = siget.to_json(siget.read(row(mw="-0", price="-0.00")))["offers"]
    assert offer["blocks"] == [{"mw": "0", "price": "0.00"}]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        *[(text, "bad-number") for text in ("1e3", "NaN", "inf", "1_0", "١٢", "1.2.3", ".")],
        *[(text, "minus-not-in-front") for text in ("45-", "(4)")],
        *[(text, "bad-number") for text in ("12,34.5", "--1", "#N/A", "####", "45%")],
        ("1,250", "ambiguous-number"),
        ("-$1,250", "ambiguous-number"),
        ("1 250", "two-values"),
        ("70.801", "too-many-decimals"),
        ("1." + "0" * 30 + "1", "too-many-decimals"),
        ("123456789", "number-too-long"),
    ],
)
def test_other_prices_are_errors(typed, expected):
    assert fault(row(price=typed)) == expected


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("100.00", "100"), ("12340", "12340"), ("0,125", "0.125"), ("1.250", "1.25")],
)
def test_power_has_up_to_four_figures_in_its_value(typed, meant):
    assert read(mw=typed).blocks[0].mw == Decimal(meant)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("123.45", "too-many-figures"),
        ("10001", "too-many-figures"),
        ("-1", "negative-power"),
        ("$20", "price-for-power"),
    ],
)
def test_other_powers_are_errors(typed, expected):
    assert fault(row(mw=typed)) == expected


def test_beside_a_decimal_comma_a_point_could_mark_thousands():
    assert fault(row(mw="1.250", price="70,80")) == "ambiguous-number"


def test_decimal_commas_give_one_warning_per_file():
    data = offer_file(OFFERS, "U1 00:00 24:00 0,5 2,5 70,80", "U2 00:00 24:00 0 2,5 70,80")
    assert [(f.code, f.line, f.column) for f in findings_in(data)] == [("decimal-comma", 8, 37)]


@pytest.mark.parametrize(("typed", "meant"), [("0", 0), ("2.00", 2), ("99", 99)])
def test_losses_are_whole_numbers_to_99(typed, meant):
    data = offer_file(BILATERALS, f"U1 00:00 24:00 5 {typed}")
    assert siget.read(data).bilaterals[0].losses_mw == meant


@pytest.mark.parametrize("typed", ["100", "2.5", "-1"])
def test_other_losses_are_errors(typed):
    assert fault(offer_file(BILATERALS, f"U1 00:00 24:00 5 {typed}")) == "bad-losses"
