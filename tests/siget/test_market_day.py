"""Matching, the crossing and the comparison of versions, each against brute force."""

from decimal import Decimal
from itertools import pairwise, product

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.offers import BILATERALS, DAY, OFFERS, offer_file, stored
from ventanilla import siget
from ventanilla.siget import Block, Contract, Offer, OpportunityOffer, Profile
from ventanilla.siget.changes import changes
from ventanilla.siget.merit_order import merit_order
from ventanilla_ledger.contracts import Contracts, Declaration

PARTIES = ("A", "B", "C")
HALF = Decimal("0.5")
halves = st.integers(0, 6).map(lambda count: count * HALF)
periods = st.sets(st.sampled_from([0, 1, 7, 23, 24])).map(lambda cuts: list(pairwise(sorted(cuts))))


@st.composite
def contract_books(draw):
    return [
        Offer(
            direction,
            own,
            DAY,
            contracts=tuple(
                Contract(
                    *((own, other) if direction == "injection" else (other, own)),
                    *hours,
                    draw(halves),
                )
                for other in PARTIES
                if other != own
                for hours in draw(periods)
            ),
        )
        for own, direction in product(PARTIES, ("injection", "withdrawal"))
    ]


@given(contract_books(), st.sampled_from(["zero", "stands"]))
def test_matching_agrees_with_looking_up_every_pair_and_hour(book, one_sided):
    def declared(who, direction, seller, buyer, hour):
        [offer] = [o for o in book if (o.operator, o.direction) == (who, direction)]
        for row in offer.contracts:
            if (row.seller, row.buyer) == (seller, buyer) and row.start <= hour < row.end:
                return row.mw
        return None

    expected = []
    for at in product(PARTIES, PARTIES, range(24)):
        sold, bought = declared(at[0], "injection", *at), declared(at[1], "withdrawal", *at)
        sides = [mw for mw in (sold, bought) if mw is not None]
        if len(sides) == 2:
            status = "matched" if sold == bought else "differs"
            expected.append((*at, sold, bought, sorted(sides)[0], status))
        elif sides:
            expected.append(
                (*at, sold, bought, sides[0] if one_sided == "stands" else 0, "one-sided")
            )
    sides = [Declaration(offer.operator, offer.direction, True, stored(offer)) for offer in book]
    assert list(Contracts(sides, Profile(one_sided=one_sided)).matches()) == expected


blocks = st.lists(st.builds(Block, halves, st.integers(-2, 3).map(Decimal)), max_size=4).map(tuple)
rows = st.builds(
    OpportunityOffer,
    st.just("U"),
    st.integers(0, 1),
    st.just(2),
    st.just(Decimal(0)) | halves,
    blocks,
)
books = st.lists(
    st.builds(
        Offer,
        st.sampled_from(["injection", "withdrawal"]),
        st.sampled_from(PARTIES),
        st.just(DAY),
        offers=st.tuples(rows),
    ),
    max_size=6,
)


@given(books)
@settings(max_examples=400)
def test_the_crossing_agrees_with_pairing_off_every_half_megawatt(book):
    def slices(direction, any_price):
        return [
            price
            for offer in book
            for row in offer.offers
            if offer.direction == direction and row.start == 0
            for mw, price in [(row.inflexible_mw, any_price), *row.blocks]
            for _ in range(int(mw / HALF))
        ]

    asks = sorted(slices("injection", Decimal("-Infinity")))
    bids = sorted(slices("withdrawal", Decimal("Infinity")), reverse=True)
    traded = [ask for ask, bid in zip(asks, bids, strict=False) if bid >= ask]

    found = merit_order(book, hour=0)

    assert sum(Decimal(step["mw"]) for step in found["supply"]) == len(asks) * HALF
    if traded:
        assert Decimal(found["crossing"]["mw"]) == len(traded) * HALF
        assert found["crossing"]["price"] == (
            f"{traded[-1]:.2f}" if traded[-1].is_finite() else None
        )
    else:
        assert found["crossing"] is None


def changed(old, new):
    return list(changes(siget.read(offer_file(*old)), siget.read(offer_file(*new))))


def test_cutting_or_ordering_rows_differently_changes_nothing():
    old = (OFFERS, "U1 00:00 24:00 0 5 70", BILATERALS, "U1 00:00 24:00 1 0", "U1 00:00 24:00 2 0")
    new = (
        BILATERALS,
        "U1 00:00 24:00 2 0",
        "U1 00:00 24:00 1 0",
        OFFERS,
        "U1 09:00 24:00 0 5 70.00",
        "U1 00:00 09:00 0 5 70",
    )
    assert changed(old, new) == []


def test_changes_name_the_hours_and_both_values():
    old = (OFFERS, "U1 00:00 24:00 0 5 70", "U2 00:00 24:00 3")
    new = (OFFERS, "U1 00:00 18:00 0 5 70", "U1 18:00 20:00 0 5 99", "U3 00:00 24:00 1")
    found = changed(old, new)
    assert [(c["subject"], c["start"], c["end"], c["change"]) for c in found] == [
        ("U1", 18, 20, "changed"),
        ("U1", 20, 24, "removed"),
        ("U2", 0, 24, "removed"),
        ("U3", 0, 24, "added"),
    ]
    assert (found[0]["before"][0]["price_1"], found[0]["after"][0]["price_1"]) == ("70.00", "99.00")
