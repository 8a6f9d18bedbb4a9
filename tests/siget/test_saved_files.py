"""Offers as editors and spreadsheets save them, and as people type or paste them."""

from decimal import Decimal
from pathlib import Path

import pytest

from tests.support.offers import (
    BILATERALS,
    CONTRACTS,
    OFFERS,
    PARTICIPANT_COSTS,
    Raw,
    findings_in,
    laid_out,
    offer_file,
)
from ventanilla import siget
from ventanilla.siget.profile import Profile

SAVED = Path(__file__).with_name("saved")
SHEET = (SAVED.with_name("cases") / "injection.txt").read_bytes().replace(b"120.25", b"1200.25")
ROW = "5NOV-U1 00:00 24:00 0 20 -70.80"
TEXT = offer_file(OFFERS, ROW).decode()


def errors(*lines, profile=None):
    found = findings_in(offer_file(*lines), profile)
    return [(finding.code, finding.line) for finding in found if finding.severity == "error"]


class TestAsLibreOfficeSavesOneSheet:
    @pytest.mark.parametrize(
        "name",
        [
            "en-tabs-currency.txt",
            "es-semicolons-currency.csv",
            "es-tabs-am-pm.txt",
            "sv-semicolons-am-pm.csv",
        ],
    )
    def test_with_separators_it_reads_as_the_clean_file(self, name):
        assert siget.read((SAVED / name).read_bytes()) == siget.read(SHEET)

    def test_with_fixed_widths_its_flags_are_cut_and_it_is_told_so(self):
        report = siget.check((SAVED / "fixed-width.txt").read_bytes())
        assert [finding.code for finding in report.findings] == ["flag-cut-short"] * 6


@pytest.mark.parametrize(
    "data",
    [
        *[TEXT.replace("-", dash).encode() for dash in "\u2011\u2013\u2212"],
        TEXT.replace("-", "\u2013").encode("cp1252"),
        TEXT.replace("\n", "\u200b\n\u200b").encode(),
        TEXT.replace("20", "\u202d20\u202c").replace("G01", "G\u206001").encode("utf-16"),
        TEXT.replace(" ", "\u2002").encode(),
        TEXT.replace("G01", "\u201cG01\u201d").encode(),
        TEXT.replace("INYECCION", "Inyección").replace("26", "Año: 26").encode("cp850"),
        TEXT.replace("\n", "\r\r\n").encode(),
    ],
)
def test_what_looks_the_same_reads_the_same(data):
    assert (siget.read(data), findings_in(data)) == (siget.read(TEXT.encode()), [])


class TestNoRowIsLostOrTakenForAnother:
    def test_quoted_whole_numbers_are_no_column_names(self):
        data = offer_file(PARTICIPANT_COSTS, Raw('"CEL";"3";"0";"1";"2"'), operator="CEL")
        assert siget.read(data).participant_costs == (siget.ParticipantCosts("CEL", 3, 0, 1, 2),)

    def test_nor_is_a_row_whose_every_value_is_misspelt(self):
        assert errors(OFFERS, "ACAJ 6am 6pm 5MW", ROW)[0] == ("bad-time", 8)

    def test_but_ordinals_may_be(self):
        assert errors(OFFERS, Raw("Unidad;De;A;Mínimo;1er bloque;1er precio"), ROW) == []

    @pytest.mark.parametrize("flag", [f"*{OFFERS}", "3. Ofertas de oportunidad:", f"'{OFFERS}"])
    def test_a_damaged_flag_does_not_leave_its_rows_to_the_section_above(self, flag):
        row = "U1 00:00 24:00 0 20 70.80"  # It would pass for a bilateral with 20 MW of losses.
        assert errors(BILATERALS, Raw(flag), row) == [("unknown-flag", 8)]
        unread = Profile(unread_flags=("[NOTAS]",))
        assert errors("[NOTAS]", Raw(flag), row, profile=unread) == [("unknown-flag", 8)]

    @pytest.mark.parametrize("row", ['"U1";"0:00";"24:00";"5"', "U1\t1:00 a. m.\t2:00 p. m.\t5"])
    def test_a_row_above_the_header_is_no_title_however_it_is_spelt(self, row):
        assert [f.code for f in findings_in(f"{row}\n{TEXT}".encode())] == ["outside-section"]


@pytest.mark.parametrize(
    "names", ["Unidad Inicio Fin Mínimo Precio MW", Raw("Unit;From;To;Min;Price 1;Power 1")]
)
def test_column_names_that_put_the_price_first_are_refused(names):
    assert errors(OFFERS, names, "U1 00:00 24:00 0 70.8 20") == [("columns-swapped", 8)]


def test_long_column_names_say_nothing_of_the_order():
    names = "Unidad Hora inicial Hora final Mínimo Potencia 1 Precio 1".replace(" Precio", "Precio")
    assert names.index("Precio") == 48
    assert errors(OFFERS, Raw(names), ROW) == []


@pytest.mark.parametrize("code", ["#N/A", "#N/D"])
def test_a_failed_look_up_is_no_code(code):
    assert errors(CONTRACTS, f"G01 00:00 24:00 5 {code}") == [("failed-formula", 8)]


class TestTotals:
    @pytest.mark.parametrize(
        "lines",
        [
            (PARTICIPANT_COSTS, "G01 1 1 1 1", "TOTAL 1 1 1 1"),
            (BILATERALS, "U1 00:00 24:00 5 0", Raw("Total:\t\t\t5\t0")),
        ],
    )
    def test_a_row_of_totals_is_one_error(self, lines):
        assert errors(*lines) == [("row-of-totals", 9)]

    def test_a_company_or_a_unit_may_be_called_total(self):
        lines = (OFFERS, "TOTAL 00:00 24:00 5", PARTICIPANT_COSTS, "TOTAL 1 1 1 1")
        offer = siget.read(offer_file(*lines, operator="TOTAL"))
        assert offer.offers[0].equipment == offer.participant_costs[0].participant == "TOTAL"


@pytest.mark.parametrize(
    "line", ["U1\t\t00:00\t24:00\t0\t20\t70", ";U1;00:00;24:00;0", " " * 12 + laid_out(ROW)]
)
def test_an_empty_cell_that_shifts_a_row_is_one_error(line):
    assert errors(OFFERS, Raw(line)) == [("shifted-row", 8)]


def test_commas_are_named_even_between_times_with_spaces():
    assert errors(OFFERS, Raw("U1,12:00:00 AM,6:00:00 PM,0")) == [("comma-separated", 8)]


class TestAPointAmongSemicolons:
    def test_it_could_mark_thousands(self):
        assert errors(OFFERS, Raw("U1;0:00;24:00;0;1.250;70")) == [("ambiguous-number", 8)]

    def test_unless_the_file_shows_a_decimal_point(self):
        [row] = siget.read(offer_file(OFFERS, Raw("U1;0:00;24:00;0;1.250;70.8"))).offers
        assert row.blocks == (siget.Block(Decimal("1.25"), Decimal("70.8")),)
