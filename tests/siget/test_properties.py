"""What is written reads back equal, and a repeated line reads as it would by itself."""

import json
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.offers import OFFERS, Raw, offer_file, places
from ventanilla import events, siget
from ventanilla.errors import VentanillaError
from ventanilla.siget import rows
from ventanilla.siget.reader import examine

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


HOURS_CELLS = st.sampled_from(["00:00", "1:00", "02:00", "24:00", "00:59", "2:30", "01:00:00 a.m"])
ENDINGS = st.sampled_from(["0", "0           5           9.5", "1,5", "x", " 0", "0\t1", "0;1", ""])
REPEATING = st.tuples(
    st.sampled_from(["U1", "U2", "TWELVE-CHARS"]), HOURS_CELLS, HOURS_CELLS, ENDINGS
)


@given(st.lists(REPEATING, max_size=25))
@settings(max_examples=300)
def test_a_line_that_repeats_others_reads_as_it_would_by_itself(cells):
    lines = (Raw("".join(cell.ljust(12) for cell in line)) for line in cells)
    data = offer_file(OFFERS, *lines)
    reading = examine(data, siget.Profile())
    with mock.patch.object(rows._Repeats, "learn"):
        slow = examine(data, siget.Profile())
    carried = events.reading_from_message(events.reading_to_message(reading))
    for one in (reading, carried):
        assert one.draft == slow.draft
        assert [row.line for row in one.draft.offers] == [row.line for row in slow.draft.offers]
    assert reading.report == slow.report


def test_a_repeated_fault_in_the_order_of_prices_is_found_on_each_line():
    lines = (f"U1 {hours} 0 1 50 1 40" for hours in ("00:00 12:00", "12:00 24:00"))
    again = (f"U2 {hours} 0 1 50 1 40" for hours in ("00:00 12:00", "12:00 24:00"))
    data = offer_file(OFFERS, *lines, *again)
    assert places(data) == [("prices-fall", line, 85) for line in (8, 9, 10, 11)]
