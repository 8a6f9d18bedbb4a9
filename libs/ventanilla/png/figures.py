"""Exact arithmetic, the one way to round, and the working that goes with every result."""

from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from typing_extensions import TypedDict

from ventanilla.decimals import money, plain
from ventanilla.errors import Problem
from ventanilla.formats import DecimalText
from ventanilla.language import Text
from ventanilla.osinergmin.catalogue.values import BadValue
from ventanilla.osinergmin.cells.numbers import read_number
from ventanilla.osinergmin.definitions import Field

BAD_FIGURE = Problem(
    "bad-figure",
    es="{name}: «{text}» no sirve. Escriba un número {wanted}, con punto decimal.",
    en="{name}: '{text}' will not do. Write a number {wanted}, with a decimal point.",
)

_ANY_FIGURE = Field(0, "", Text("cifra", "figure"), "number", size=9, decimals=12, signed=True)
_WANTED = {
    "positive": Text("mayor que cero", "above zero"),
    "factor": Text("mayor que 0 y menor que 10", "above 0 and below 10"),
    "not negative": Text("que no sea negativo", "that is not negative"),
    "one or more": Text("que sea 1 o más", "that is 1 or more"),
    "any": Text("como 0.25", "such as 0.25"),
}

Number = Decimal | Fraction | int


class Prices(NamedTuple):
    """Power in soles per kW-month, and peak and off-peak energy in céntimos per kWh."""

    ppn: Decimal
    penp: Decimal
    penf: Decimal

    def to_json(self) -> "PricesJson":
        return {"ppn": money(self.ppn), "penp": money(self.penp), "penf": money(self.penf)}


class PricesJson(TypedDict):
    ppn: DecimalText
    penp: DecimalText
    penf: DecimalText


class Step(TypedDict):
    """One line of working. A `result` that ends in … is shown cut, and used whole."""

    name: str
    formula: str
    inputs: dict[str, str]
    result: str
    article: str


NO_PRICES = Prices(Decimal(0), Decimal(0), Decimal(0))


def figure(name: str, given: object, wanted: str = "positive") -> Decimal:
    """A number that a user gave. A decimal comma will do, unless it might set off thousands."""
    is_tame = isinstance(given, Decimal) and abs(given.adjusted()) < 99
    text = format(given, "f") if is_tame else str(given).strip()
    with suppress(BadValue):
        number, rounding = read_number(text, _ANY_FIGURE, frozenset())
        is_wanted = {
            "positive": number > 0,
            "factor": 0 < number < 10,
            "not negative": number >= 0,
            "one or more": number >= 1,
        }
        if is_wanted.get(wanted, True) and not rounding:
            return number
    raise BAD_FIGURE(name=name, text=text, wanted=_WANTED[wanted])


def rounded(number: Number, places: int = 2) -> Decimal:
    """Rounds the exact value, half away from zero."""
    scaled = Fraction(number) * 10**places
    whole = int(abs(scaled) + Fraction(1, 2))
    return Decimal(f"{'-' * (scaled < 0 < whole)}{whole}E-{places}")


def shown(number: Number) -> str:
    """A number as the working shows it: cut with … if it has over ten decimals."""
    if isinstance(number, Decimal):
        return format(number, "f")
    cut = Decimal(f"{int(number * 10**10)}E-10")
    return plain(cut) if cut == number else f"{cut:f}…"


def step(name: str, formula: str, result: Number, article: str, **inputs: Number) -> Step:
    given = {symbol: shown(value) for symbol, value in inputs.items()}
    return {
        "name": name,
        "formula": formula,
        "inputs": given,
        "result": shown(result),
        "article": article,
    }
