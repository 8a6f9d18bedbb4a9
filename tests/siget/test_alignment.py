"""Where values may stand on their line."""

import pytest

from tests.support.offers import (
    BILATERALS,
    CONTRACTS,
    OFFERS,
    PARTICIPANT_COSTS,
    Raw,
    laid_out,
    offer_file,
    places,
)
from ventanilla import siget
from ventanilla.siget.profile import Limits, Profile

CLEAN = "U1 00:00 24:00 0 20 70.80"


def same(flag, line, clean):
    return siget.read(offer_file(flag, Raw(line))) == siget.read(offer_file(flag, clean))


@pytest.mark.parametrize(
    "line",
    [
        "   U1          00:00           24:00           0     20            70.80",
        "U1          12:00 a.m.  11:59 p.m.  0           20          $ 70.80",
        "U1          12:00:00 AM 11:59:59p.m.0           20          70.80",
        laid_out(CLEAN).replace(" ", "\u00a0"),
        laid_out(CLEAN) + "   \t",
        'U1;00:00;24:00;0;20;"70.80";;;',
        '"U1"\t00:00 \t 24:00\t0\t20\t70.80\t""',
    ],
)
def test_a_value_may_stand_anywhere_in_its_cell(line):
    assert same(OFFERS, line, CLEAN)


def test_a_number_may_touch_a_code_with_a_letter():
    line = "G01                00:00       24:00        60.55NOV"
    assert same(CONTRACTS, line, "G01 00:00 24:00 60.5 5NOV")


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("60", ".5D01"),
        ("60", ",5D01"),
        ("6", "0.5D01"),
        ("60.", "5D01"),
        ("60,", "5D01"),
        ("60", ".D01"),
        ("60", "5 D01"),
    ],
)
def test_a_number_may_not_run_on_into_a_code(left, right):
    line = f"G01         00:00       24:00       {left:>12}{right}"
    found = [place for place in places(offer_file(CONTRACTS, Raw(line))) if "comma" not in place[0]]
    assert found == [("misaligned", 8, 49 - len(left))]


@pytest.mark.parametrize(
    ("flag", "line", "expected"),
    [
        (CONTRACTS, "G01                00:00       24:00        60.5123", ("misaligned", 45)),
        (CONTRACTS, "G01         00:00       24:00       60.5       5NOV", ("two-values", 37)),
        (
            OFFERS,
            "U1          00:00       24:00       0           20.000000000170",
            ("misaligned", 49),
        ),
        (
            OFFERS,
            "U1          00:00       24:00       0           20         -70",
            ("misaligned", 60),
        ),
        (OFFERS, "U1          00:00       24:00       0  20       70.80", ("two-values", 37)),
        (OFFERS, "CERRONGRANDE-U1 00:00   24:00       0", ("code-too-long", 1)),
        (OFFERS, "CERRONGRA-U125:00       24:00       0", ("bad-time", 13)),
        (BILATERALS, laid_out("U1 00:00 24:00 5 0 CERRONGRANDE1"), ("code-too-long", 61)),
        (CONTRACTS, laid_out("G01 00:00 24:00 5 D01 nota"), ("extra-text", 61)),
        (OFFERS, "U1          00:00       24:00", ("value-missing", 37)),
        (OFFERS, "U1", ("value-missing", 13)),
        (
            OFFERS,
            "U1          00:00       24:00                   20          70",
            ("value-missing", 37),
        ),
        (OFFERS, "U1, 00:00, 24:00, 0", ("comma-separated", 3)),
        (OFFERS, "U1|00:00|24:00|0", ("pipe-separated", 3)),
        (PARTICIPANT_COSTS, "ABC 3 0 1 0", ("two-values", 1)),
    ],
)
def test_anything_else_is_one_error_at_its_column(flag, line, expected):
    assert places(offer_file(flag, Raw(line))) == [(expected[0], 8, expected[1])]


def test_an_empty_cell_between_separators_is_an_error():
    data = offer_file(OFFERS, Raw("U1;00:00;24:00;0;;70.80"))
    assert places(data) == [("separators", 8, None), ("value-missing", 8, 18)]


def test_separators_give_one_warning_per_file():
    data = offer_file(OFFERS, Raw("U1;00:00;24:00;0"), Raw("U2\t00:00\t24:00\t0"))
    assert places(data) == [("separators", 8, None)]


@pytest.mark.parametrize(
    "names", ["Unidad      Hora inicial Hora final  Potencia bloque 1 (MW)", "Equipo Inicio Fin MW"]
)
def test_column_names_under_a_flag_are_skipped_with_a_warning(names):
    assert places(offer_file(OFFERS, Raw(names), CLEAN)) == [("column-names-ignored", 8, None)]


def test_words_further_down_are_no_column_names():
    assert not siget.check(offer_file(OFFERS, CLEAN, "Unidad Inicio Fin MW")).accepted


def test_a_line_wrapped_by_excel_names_the_cause():
    cells = ["U1", "00:00", "24:00", "0", *["5", "70.80"] * 9]
    line = cells[0].ljust(12) + "".join(cell.rjust(12) for cell in cells[1:])
    assert places(offer_file(OFFERS, Raw(line[:240]), Raw(line[240:]))) == [
        ("wrapped-line", 9, None)
    ]


def test_a_row_holds_as_many_blocks_as_the_limit():
    def with_blocks(count):
        return offer_file(OFFERS, "U1 00:00 24:00 0" + " 1 50" * count)

    assert len(siget.read(with_blocks(100)).offers[0].blocks) == 100
    assert places(with_blocks(101)) == [("too-many-blocks", 8, None)]
    assert places(with_blocks(101), Profile(limits=Limits(blocks_per_line=101))) == []
