"""A file at its limits: what is refused by name, and what is counted without being listed."""

import unicodedata

import pytest

from tests.support.offers import DAY, OFFERS, Raw, contract_file, offer_file, places
from ventanilla import siget
from ventanilla.reading.spelling import normalized, unaccented
from ventanilla.siget.profile import Limits, Profile, read_profile

FEW = Limits(findings_per_rule=3)


def test_only_written_lines_count_against_their_limit():
    data = offer_file(OFFERS, Raw(";;;\n\n"), "U1 00:00 24:00 0")
    assert places(data, Profile(limits=Limits(written_lines=8))) == []
    [finding] = siget.check(data, Profile(limits=Limits(written_lines=7))).findings
    assert finding.code == "too-many-lines"
    assert "limit of 7 written lines" in finding.message("en")


def test_the_limit_on_lines_refuses_no_file_in_the_regulations_layout():
    shortest = len(offer_file("U 0:00 1:00 0")) - len(offer_file())
    assert Limits().offer_bytes // shortest < Limits().written_lines


@pytest.mark.parametrize(
    ("blocks", "profile", "code", "count"),
    [
        (";x;x" * 10, Profile(limits=FEW), "bad-number", 20),
        (";;" * 10 + ";1;1", Profile(limits=FEW), "value-missing", 10),
        (";1;" * 10, Profile(limits=FEW), "block-without-price", 10),
        (";1;2;1;1" * 10, Profile(limits=FEW), "prices-fall", 10),
        (";1;9" * 10, Profile(limits=FEW, price_cap=8), "price-above-cap", 10),
    ],
)
def test_faults_beyond_those_listed_are_counted(blocks, profile, code, count):
    report = siget.check(offer_file(OFFERS, Raw(f"U1;0:00;24:00;0{blocks}")), profile)
    assert [finding.code for finding in report.findings].count(code) == 3
    assert report.unlisted == {code: count - 3}
    assert report.errors + report.warnings == count + 2  # Separators, and the missing costs.


def test_a_rule_that_is_off_counts_nothing():
    data = offer_file(OFFERS, "U1 00:00 24:00 0" + " 1 2 1 1" * 10)
    off = dict.fromkeys(["prices-fall", "costs-missing"], "off")
    assert siget.check(data, Profile(severity=off, limits=FEW)).warnings == 0


def test_an_offer_names_at_most_2000_counterparts_however_many_rows_each_has():
    rows = [f"{hours} 5 D{n}" for n in range(2001) for hours in ("00:00 12:00", "12:00 24:00")]
    assert places(contract_file("G01", DAY, *rows[:4000])) == []
    assert places(contract_file("G01", DAY, *rows)) == [("too-many-counterparts", 4008, 49)]
    assert (
        places(contract_file("G01", DAY, *rows), read_profile("limits.counterparts = 2001")) == []
    )


def test_every_one_of_many_unknown_flags_gets_a_suggestion():
    report = siget.check(offer_file(*(f"[TOTAL CONTRATO {n}]" for n in range(30))))
    assert [f.params["nearest"] for f in report.findings] == ["[TOTAL CONTRATOS]"] * 30


def test_a_long_run_of_accents_is_never_normalized_whole():
    text = "a" + "\u0301" * 3000 + "\u0316" * 3000 + "ñ"
    assert unaccented(text) == "an"
    assert normalized("NFD", text).startswith("a\u0301")  # Whole, it would put U+0316 first.


def test_ordinary_text_is_normalized_as_a_whole_would_be():
    text = "Compan\u0303i\u0301a Ele\u0301ctrica " * 50
    assert normalized("NFC", text) == unicodedata.normalize("NFC", text) != text
