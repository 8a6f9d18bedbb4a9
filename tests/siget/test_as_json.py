"""An offer's own JSON, as programs and editors save it."""

import json

import pytest

from tests.support.offers import DAY, places, simple_offer
from ventanilla import siget
from ventanilla.errors import VentanillaError
from ventanilla.siget.as_json import as_text, is_json

OFFER = siget.read(simple_offer("G01", DAY))
TEXT = json.dumps(siget.to_json(OFFER))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_it_may_be_indented_and_in_any_of_its_encodings(encoding):
    saved = json.dumps(json.loads(TEXT), indent=4).replace("\n", "\r\n").encode(encoding)
    assert is_json(saved) and siget.read(as_text(saved)) == OFFER


@pytest.mark.parametrize(
    ("old", "new"),
    [('"end": 24', '"end": 24.0'), ("injection", "Injection "), ("2026-03-15", "15/03/2026")],
)
def test_a_value_with_one_reading_is_read(old, new):
    assert old in TEXT and siget.read(as_text(TEXT.replace(old, new).encode())) == OFFER


def test_a_bare_number_keeps_the_digits_that_were_written():
    assert siget.read(as_text(TEXT.replace('"70.80"', "70.8").encode())) == OFFER
    noisy = as_text(TEXT.replace('"70.80"', "70.805").encode())
    assert [code for code, *_ in places(noisy)] == ["too-many-decimals"]


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ('"offers"', '"ofers"', "'ofers' is not known"),
        ('"inflexible_mw"', '"mw"', "'mw' is not known"),
        ('"operator": "G01", ', "", "'operator' is missing"),
        ('"injection"', '"sale"', "must be 'injection' or"),
        ('"U1"', '"U1\\nU2"', "no code or number"),
        ('"70.80"', "[70.80]", "no code or number"),
        ('"start": 0', '"start": 0, "start": 5', "'start' is given twice"),
        ("}]}]", "}]", "line 1"),
    ],
)
def test_what_is_not_an_offer_says_why(old, new, says):
    assert old in TEXT
    with pytest.raises(VentanillaError, match=says):
        as_text(TEXT.replace(old, new).encode())
