"""A quarter's resolution, read from its data file."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ventanilla.decimals import plain
from ventanilla.errors import Problem, VentanillaError
from ventanilla.findings import Fault
from ventanilla.language import Text, printable
from ventanilla.png.figures import NO_PRICES, Prices, figure
from ventanilla.spelling import folded
from ventanilla.text import decode_lines

BAD_QUARTER = Problem(
    "bad-quarter",
    es="El archivo del trimestre no es válido. {cause} Vea docs/analysts.md.",
    en="The quarter's file is not valid. {cause} See docs/analysts.md.",
)

_NOT_TOML = Text("No es TOML: {detail}.", "It is not TOML: {detail}.")
_MISSING = Text("Falta «{detail}».", "'{detail}' is missing.")
_UNKNOWN = Text("«{detail}» no es un nombre conocido.", "'{detail}' is not a known name.")
_SHAPE = Text("Revise la forma de «{detail}».", "Check the shape of '{detail}'.")
_DATES = Text(
    "valid_from y valid_until son fechas sin comillas, en ese orden.",
    "valid_from and valid_until are dates with no quotes, in that order.",
)
_WEIGHTS = Text("{detail} deben sumar 1.", "{detail} must add up to 1.")
_TWICE = Text("{detail} figura dos veces.", "{detail} is listed twice.")
_DECIMALS = Text(
    "Un precio de {detail} tiene más de dos decimales.",
    "A price of {detail} has more than two decimals.",
)


class Substation(NamedTuple):
    """`bars` are the others for which it answers."""

    name: str
    kv: Decimal
    prices: Prices
    bars: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.name} {plain(self.kv)} kV"


@dataclass(frozen=True, eq=False)
class Quarter:
    """`balance` is the part of each price that is compensation balance, which FA leaves alone."""

    resolution: str
    valid_from: date
    valid_until: date
    substations: tuple[Substation, ...]
    pb0: Decimal
    pl0: Decimal
    bar_weight: Decimal
    tender_weight: Decimal
    hours: Decimal
    load_factor: Decimal
    peak_weight: Decimal
    off_peak_weight: Decimal
    threshold_percent: Decimal
    effective_day: int
    balance: Prices = NO_PRICES

    def covers(self, day: date) -> bool:
        return self.valid_from <= day <= self.valid_until

    def article(self, number: str) -> str:
        return f"Res. {self.resolution}, art. {number}"


@cache
def shipped_sources() -> tuple[str, ...]:
    files = sorted((Path(__file__).with_name("data") / "quarters").glob("*.toml"))
    return tuple(file.read_text(encoding="utf-8") for file in files)


def quarter_source(data: bytes) -> str:
    """A quarter file's text, however it was saved. Raises if it is not a sound one."""
    try:
        source = "\n".join(decode_lines(data)) + "\n"
    except Fault as fault:
        raise BAD_QUARTER(cause=fault.finding.text) from None
    read_quarter(source)
    return source


@lru_cache(maxsize=256)
def read_quarter(source: str) -> Quarter:
    try:
        table = tomllib.loads(source, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise _bad(_NOT_TOML, error) from None
    required = [field.name for field in fields(Quarter) if field.name != "balance"]
    for name in table.keys() - {*required, "balance", "bars"}:
        raise _bad(_UNKNOWN, name)
    for name in (name for name in required if name not in table):
        raise _bad(_MISSING, name)
    _require_sound_frame(table)
    numbers: dict[str, Any] = {
        field.name: figure(field.name, table[field.name], _WANTED.get(field.name, "positive"))
        for field in fields(Quarter)
        if field.type is Decimal
    }
    for first, second in (("bar_weight", "tender_weight"), ("peak_weight", "off_peak_weight")):
        if numbers[first] + numbers[second] != 1:
            raise _bad(_WEIGHTS, f"{first} + {second}")
    balance = Prices(
        *(figure(n, table.get("balance", {}).get(n, 0), "any") for n in Prices._fields)
    )
    same = {
        name: table[name] for name in ("resolution", "valid_from", "valid_until", "effective_day")
    }
    return Quarter(**same, **numbers, substations=tuple(_substations(table)), balance=balance)


_WANTED = dict.fromkeys(("bar_weight", "tender_weight", "threshold_percent"), "not negative")


def _require_sound_frame(table: Mapping[str, Any]) -> None:
    first, last = table["valid_from"], table["valid_until"]
    if not (
        type(first) is type(last) is date and date(1900, 1, 1) <= first <= last < date(3000, 1, 1)
    ):
        raise _bad(_DATES)
    bars, balance, day = table.get("bars", {}), table.get("balance", {}), table["effective_day"]
    shapes = {
        "resolution": _is_name(table["resolution"]),
        "effective_day": type(day) is int and 1 <= day <= 28,
        "substations": isinstance(table["substations"], list) and table["substations"],
        "balance": isinstance(balance, dict) and balance.keys() <= {*Prices._fields},
        "bars": isinstance(bars, dict)
        and all(isinstance(names, list) and all(map(_is_name, names)) for names in bars.values()),
    }
    for name in (name for name, is_sound in shapes.items() if not is_sound):
        raise _bad(_SHAPE, name)


def _substations(table: Mapping[str, Any]) -> Iterator[Substation]:
    bars, seen = dict(table.get("bars", {})), set()
    for row in table["substations"]:
        if not (isinstance(row, list) and len(row) == 5 and _is_name(row[0])):
            raise _bad(_SHAPE, row[0] if isinstance(row, list) and row else "substations")
        name, (kv, *prices) = row[0].strip(), (figure(row[0], number) for number in row[1:])
        found = Substation(name, kv, Prices(*prices), tuple(bars.pop(name, ())))
        if any(price != round(price, 2) for price in prices):
            raise _bad(_DECIMALS, found)
        if (folded(name), kv) in seen:
            raise _bad(_TWICE, found)
        seen.add((folded(name), kv))
        yield found
    for name in bars:
        raise _bad(_UNKNOWN, name)


def _is_name(value: object) -> bool:
    return isinstance(value, str) and 0 < len(value.strip()) <= 80 and value.isprintable()


def _bad(cause: Text, detail: object = "") -> VentanillaError:
    return BAD_QUARTER(cause=cause.filled(detail=printable(str(detail))))
