"""Encodings, the header (3.1.2) and the flags."""

import gzip
from datetime import date

import pytest

from tests.support.offers import (
    CONFIRMATIONS,
    OFFERS,
    UNIT_COSTS,
    Raw,
    findings_in,
    laid_out,
    offer_file,
    places,
)
from ventanilla import siget
from ventanilla.siget.profile import Limits, Profile

ROW = "U1 00:00 24:00 0 20 70.80"
CLEAN = offer_file(OFFERS, ROW)
TEXT = CLEAN.decode()


def with_header(*lines):
    return "\n".join(["[IDENTIFICACION]", *lines, OFFERS, laid_out(ROW)]).encode()


def lines_of(data, profile=None):
    return [(code, line) for code, line, _ in places(data, profile)]


@pytest.mark.parametrize(
    "data",
    [
        *[TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")],
        TEXT.replace("INYECCION", "Inyección").encode("cp1252"),
        TEXT.replace("INYECCION", "Inyeccio\u0301n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("\n", " \r\n\r\n").encode() + b"\x1a",
        TEXT.replace("\n", ";;;\n;;;\n").encode(),
        TEXT.replace(OFFERS, '" [ Ofertas  de oportunidad ] "').encode(),
        CLEAN + b"[FIN]\n",
        CLEAN.rstrip(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(data):
    assert (siget.read(data), findings_in(data)) == (siget.read(CLEAN), [])


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (b"", "empty-file"),
        (b" \r\n\t\n", "empty-file"),
        (b"hola", "no-header"),
        (b"%PDF-1.7", "not-text"),
        (gzip.compress(CLEAN, mtime=0), "not-text"),
        (CLEAN + "É".encode("cp850"), "broken-encoding"),
        (offer_file(), "no-rows"),
        (offer_file(OFFERS), "no-rows"),
        (CLEAN + b" " * 4 * 2**20, "file-too-large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_with_no_offer_in_it_gets_one_error(data, code):
    assert places(data) == [(code, None, None)]


class TestHeader:
    @pytest.mark.parametrize(
        "lines",
        [
            ("inyección", "g01", "15", "3", "2026"),
            (
                "AÑO: 26",
                "Fecha-Mes=03",
                "FECHA - DÍA\t15",
                "operador G01",
                "TIPO DE OFERTA INYECCION",
            ),
            ('"TIPO DE OFERTA";"INYECCION";', "OPERADOR;G01;;", "15", "03", "26"),
        ],
    )
    def test_values_come_bare_and_in_order_or_labelled_in_any(self, lines):
        assert siget.read(with_header(*lines)).key == (date(2026, 3, 15), "G01", "injection")

    def test_an_operator_may_be_called_like_a_label(self):
        assert siget.read(with_header("RETIRO", "MES", "15", "03", "26")).operator == "MES"

    @pytest.mark.parametrize(
        ("lines", "expected"),
        [
            (("VENTA", "G01", "15", "03", "26"), ("bad-offer-type", 2, 1)),
            (("INYECCION", "OPERADOR: GÓ1", "15", "03", "26"), ("bad-code", 3, 11)),
            (("INYECCION", "G01", "03", "15", "26"), ("bad-date-part", 5, 1)),
            (("INYECCION", "G01", "15", "03", "6"), ("bad-date-part", 6, 1)),
            (("INYECCION", "G01", "29", "02", "26"), ("no-such-date", 4, 1)),
            (("INYECCION", "G01", "15/03/26"), ("header-incomplete", 1, None)),
            (("TIPO RETIRO", "OPERADOR G01", "DIA 15", "MES 3"), ("header-value-missing", 1, 1)),
            (("INYECCION", "G01", "MES 3", "15", "26"), ("header-label-missing", 2, 1)),
            (("TIPO RETIRO", "OPERADOR G01", "DIA 1", "DIA 2"), ("header-value-repeated", 5, 5)),
            (("INYECCION", "G01", "15", "03", "26", laid_out(ROW)), ("outside-section", 7, None)),
        ],
    )
    def test_a_fault_gives_one_error(self, lines, expected):
        assert places(with_header(*lines)) == [expected]

    def test_rows_are_checked_even_under_a_faulty_header(self):
        data = with_header("VENTA", "G01", "15", "03", "26").replace(b"70.80", b"NaN")
        assert lines_of(data) == [("bad-offer-type", 2), ("bad-number", 8)]

    @pytest.mark.parametrize("title", ["Oferta del domingo", "Ofertas de oportunidad", "sep=;"])
    def test_a_title_is_skipped_with_a_warning(self, title):
        assert lines_of(f"{title}\n{TEXT}".encode()) == [("title-ignored", 1)]

    def test_a_row_above_the_header_is_no_title(self):
        assert lines_of(f"{laid_out(ROW)}\n{TEXT}".encode()) == [("outside-section", 1)]

    def test_two_files_in_one_give_one_error(self):
        assert lines_of(CLEAN + TEXT.encode("utf-8-sig")) == [("second-header", 9)]


class TestFlags:
    @pytest.mark.parametrize(
        ("typed", "nearest"),
        [
            ("[OFERTA DE OPORTUNIDADES]", OFFERS),
            ("OFERTAS DE OPORTUNIDAD", OFFERS),
            ("[TOTAL CONTRATOS] G01", "[TOTAL CONTRATOS]"),
        ],
    )
    def test_an_unknown_flag_suggests_the_nearest_and_its_rows_are_skipped(self, typed, nearest):
        [finding] = findings_in(offer_file(OFFERS, ROW, Raw(typed), "not a row at all"))
        assert (finding.code, finding.line, finding.params["nearest"]) == (
            "unknown-flag",
            9,
            nearest,
        )

    def test_a_misspelt_header_flag_is_one_fault(self):
        assert lines_of(CLEAN.replace(b"IDENTIFICACION", b"IDENTIFICATION")) == [
            ("unknown-flag", 1)
        ]

    def test_the_profile_can_keep_a_section_unread(self):
        data = offer_file(OFFERS, ROW, "[Notas]", "anything")
        assert siget.read(data, Profile(unread_flags=("[NOTAS]",))) == siget.read(CLEAN)

    @pytest.mark.parametrize(
        "rest", ["", " DE INYECCIÓN", " DE INYECCION INFORMADA POR EL DISTRIBUIDOR"]
    )
    def test_the_confirmation_has_several_flags(self, rest):
        data = offer_file(CONFIRMATIONS.replace("]", f"{rest}]"), "T1 06:00 18:00 12 SANT")
        assert siget.read(data).confirmations[0].node == "SANT"

    @pytest.mark.parametrize(
        ("flag", "code"),
        [
            (UNIT_COSTS, "forbidden-section"),
            ("[CONFIRMACION DE COMERCIALIZACION DE INYECCION]", "forbidden-section"),
            ("[GGP MVar]", "abolished-section"),
        ],
    )
    def test_a_section_that_does_not_belong_is_one_error_on_its_flag(self, flag, code):
        assert lines_of(offer_file(OFFERS, ROW, flag, "x", "y", kind="RETIRO")) == [(code, 9)]

    def test_a_repeated_section_adds_its_rows_with_a_warning(self):
        data = offer_file(OFFERS, ROW, OFFERS, ROW.replace("U1", "U2"))
        assert (len(siget.read(data).offers), lines_of(data)) == (2, [("repeated-section", 9)])

    def test_nothing_may_follow_the_end(self):
        assert lines_of(offer_file(OFFERS, ROW, "[FIN]", ROW, ROW)) == [("text-after-end", 10)]


def test_a_line_over_the_limit_is_refused():
    assert lines_of(offer_file(OFFERS, Raw("x" * 65537))) == [("line-too-long", 8)]


def test_a_report_lists_so_many_findings_per_rule_and_counts_them_all():
    data = offer_file(OFFERS, *["U1 25:00 24:00 0"] * 7, "U1 00:00 24:00 x")
    report = siget.check(data, Profile(limits=Limits(findings_per_rule=3)))
    assert report.errors == 8
    assert [f.line for f in report.findings if f.severity == "error"] == [8, 9, 10, 15]
