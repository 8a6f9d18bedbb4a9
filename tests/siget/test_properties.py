"""What is written reads back equal, and a clean row reads as the cell reader would read it."""

import json
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from random import Random
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.offers import OFFERS, Raw, offer_file, places
from ventanilla import events, siget
from ventanilla.errors import VentanillaError
from ventanilla.siget import rows
from ventanilla.siget.as_json import as_text
from ventanilla.siget.cells import Line, laid_out
from ventanilla.siget.clean_rows import read_clean_row
from ventanilla.siget.layouts import (
    CODE,
    DIRECTION_WORDS,
    END,
    FLAGS,
    LAYOUTS,
    LOSSES,
    POWER,
    PRICE,
    START,
)
from ventanilla.siget.reader import examine
from ventanilla.siget.stored import read_to_store

codes = st.from_regex(r"[-_.#/]{0,2}[A-Z0-9][A-Z0-9_.#/-]{0,9}", fullmatch=True)
powers = st.builds(lambda n, e: Decimal(n).scaleb(e), st.integers(0, 9999), st.integers(-9, 7))
prices = st.integers(-999_999_999, 9_999_999_999).map(lambda cents: Decimal(cents).scaleb(-2))
periods = st.sets(st.integers(0, 24), max_size=4).map(lambda cuts: list(pairwise(sorted(cuts))))


@st.composite
def offers(draw):
    sells, operator = draw(st.booleans()), draw(codes)

    def rows(make, *values, subjects=codes):
        return tuple(
            make(subject, start, end, *map(draw, values))
            for subject in draw(st.lists(subjects, max_size=2, unique=True))
            for start, end in draw(periods)
        )

    def contract(other, *rest):
        return siget.Contract(*((operator, other) if sells else (other, operator)), *rest)

    losses = st.integers(0, 99).map(Decimal) if sells else st.none()
    blocks = st.lists(st.builds(siget.Block, powers, prices), max_size=12).map(tuple)
    always = siget.Confirmation(draw(codes), 0, 24, draw(powers), draw(codes))
    return siget.Offer(
        "injection" if sells else "withdrawal",
        operator,
        draw(st.dates(date(2000, 1, 1), date(2099, 12, 31))),
        rows(siget.Bilateral, powers, losses, st.none() | codes),
        rows(contract, powers, subjects=codes.filter(lambda code: code != operator)),
        rows(siget.OpportunityOffer, powers, blocks),
        rows(siget.UnitCosts, *[prices] * 4) if sells else (),
        (siget.ParticipantCosts(draw(codes), *(draw(prices) for _ in range(4))),) if sells else (),
        (always,),
    )


@given(offers())
@settings(max_examples=150)
def test_what_is_written_reads_back_equal(offer):
    data = siget.write(offer)
    assert data.isascii()
    assert siget.read(data) == offer


@given(offers())
@settings(max_examples=60)
def test_an_offer_crosses_json_and_protobuf_unchanged(offer):
    assert events.offer_from_message(events.offer_to_message(offer)) == offer
    assert events.offer_from_json(json.loads(json.dumps(siget.to_json(offer)))) == offer
    assert siget.read(as_text(json.dumps(siget.to_json(offer)).encode())) == offer
    stored = read_to_store(siget.write(offer), siget.Profile()).offer
    assert stored == events.offer_to_message(offer).SerializeToString()


@pytest.mark.parametrize(
    "change",
    [
        {"blocks": (siget.Block(Decimal(1), Decimal("1.005")),)},
        {"inflexible_mw": Decimal("123.45")},
        {"equipment": "u1"},
        {"equipment": "U1          00:00       01:00       0\nU2"},
        {"inflexible_mw": 0.1},
    ],
)
def test_the_writer_refuses_what_it_would_have_to_change(change):
    row = replace(siget.OpportunityOffer("U1", 0, 24, Decimal(0)), **change)
    with pytest.raises(VentanillaError):
        siget.write(siget.Offer("injection", "G01", date(2026, 3, 15), offers=(row,)))


# For each kind of cell, texts that are clean and texts that nearly are.
TEXTS = {
    CODE: ("U1 G01 5NOV-U1 12 TOTAL TWELVE-CHARS", "u1 #N/A THIRTEEN-CHAR -"),
    START: ("00:00 09:00 12:00", "24:00 9:00 25:00 09:30"),
    END: ("12:00 19:00 24:00", "00:00 23:59 1:00"),
    LOSSES: ("0 2 99", "100 02 2.0"),
    POWER: ("0 5 20.5 1234 1.255 0.0125", "1.250 12345 123.45 05 5. -1 1,5"),
    PRICE: ("0.00 70.80 -5.25 12345678.00", "-0.00 70.8 1.005 123456789.00 $5"),
}


def some_line(random, layout):
    count = (
        len(layout.columns)
        + random.choice([0, 0, 0, -1, 1])
        + 2 * random.randrange(4) * layout.has_blocks
    )
    kinds = ((layout.column(cell) or layout.columns[-1]).kind for cell in range(count))
    cells = [random.choice(TEXTS[kind][random.random() < 0.05].split()) for kind in kinds]
    text = random.choice([laid_out, laid_out, "\t".join, ";".join])(cells)
    at = random.randrange(len(text))
    return random.choice([text] * 4 + [f"{text[:at]} {text[at:]}", text[:at] + text[at + 1 :]])


@pytest.mark.parametrize(("direction", "section"), [(d, s) for d in LAYOUTS for s in LAYOUTS[d]])
def test_a_clean_row_reads_as_the_cell_reader_would_read_it(direction, section):
    random, layout, clean = Random(1), LAYOUTS[direction][section], 0
    profile = siget.read_profile("limits.blocks_per_line = 2")
    for _ in range(100):
        lines = [Raw(some_line(random, layout)) for _ in range(4)]
        clean += sum(bool(read_clean_row(Line(1, line), layout, 2)) for line in lines)
        data = offer_file(FLAGS[section], *lines, kind=DIRECTION_WORDS[direction])
        quick = examine(data, profile)
        with mock.patch.object(rows, "read_clean_row", return_value=None):
            slow = examine(data, profile)
        assert (quick.report, quick.text_offer) == (slow.report, slow.text_offer), lines
    assert 30 < clean < 370


@pytest.mark.parametrize("kind", TEXTS)
def test_a_text_that_matches_its_kinds_pattern_is_written_back_the_same(kind):
    random = Random(1)
    drawn = ("".join(random.choices("00001259..-", k=random.randint(1, 13))) for _ in range(20_000))
    hours = (f"{hour:02}:00" for hour in range(30))
    clean = list(filter(kind.is_clean, [*drawn, *hours, *" ".join(TEXTS[kind]).split()]))
    assert [kind.write(kind.read(text)) for text in clean] == clean != []


def test_a_repeated_fault_in_the_order_of_prices_is_found_on_each_line():
    lines = (f"U1 {hours} 0 1 50 1 40" for hours in ("00:00 12:00", "12:00 24:00"))
    again = (f"U2 {hours} 0 1 50 1 40" for hours in ("00:00 12:00", "12:00 24:00"))
    data = offer_file(OFFERS, *lines, *again)
    assert places(data) == [("prices-fall", line, 85) for line in (8, 9, 10, 11)]
