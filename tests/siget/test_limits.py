"""A file at its limits: what is refused by name, and what is counted without being listed."""

import pytest

from tests.support.offers import OFFERS, Raw, offer_file, places
from ventanilla import siget
from ventanilla.siget.profile import Limits, Profile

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
