"""A quarter's resolution, read from its data file."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from pathlib import Path
from statistics import median_low
from typing import Any, NamedTuple

from ventanilla.decimals import plain
from ventanilla.errors import Problem, VentanillaError
from ventanilla.findings import Fault
from ventanilla.language import Text, printable
from ventanilla.png.figures import NO_PRICES, Prices, figure
from ventanilla.reading.spelling import folded, retyped
from ventanilla.reading.text import decode

BAD_QUARTER = Problem(
    "bad-quarter",
    es="El archivo del trimestre no es válido. {cause} Vea docs/analysts.md.",
    en="The quarter's file is not valid. {cause} See docs/analysts.md.",
)

_NOT_TOML = Text(
    "No es TOML: {detail}. Use punto decimal, fechas como 2019-02-04 y nombres entre comillas.",
    "It is not TOML: {detail}. Use a decimal point, dates like 2019-02-04 and names in quotes.",
)
_ROW = Text(
    "La fila de «{detail}» debe traer el nombre, los kV y tres precios, con punto decimal.",
    "The row of '{detail}' must have the name, the kV and three prices, with a decimal point.",
)
_MISSING = Text("Falta «{detail}».", "'{detail}' is missing.")
_UNKNOWN = Text("«{detail}» no es un nombre conocido.", "'{detail}' is not a known name.")
_SHAPE = Text("Revise la forma de «{detail}».", "Check the shape of '{detail}'.")
_DATES = Text(
    "valid_from y valid_until son fechas sin comillas, en ese orden.",
    "valid_from and valid_until are dates with no quotes, in that order.",
)
_WEIGHTS = Text("{detail} deben sumar 1.", "{detail} must add up to 1.")
_TWICE = Text("{detail} figura dos veces.", "{detail} is listed twice.")
_WHICH = Text(
    "{detail} tiene varias tensiones: en [bars], añada una al nombre, como «Puno 138».",
    "{detail} has several voltages: in [bars], add one to the name, as in 'Puno 138'.",
)
_BALANCE = Text(
    "El saldo de [balance] supera un precio de {detail}.",
    "The balance in [balance] exceeds a price of {detail}.",
)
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

    @property
    def formula(self) -> dict[str, Decimal | int]:
        """The figures that adjust its prices, by their names in its file."""
        own = {f.name: getattr(self, f.name) for f in fields(self) if f.type in (Decimal, int)}
        return own | {f"balance.{name}": part for name, part in self.balance._asdict().items()}

    @property
    def typical_prices(self) -> Prices:
        """The median of each, over its substations."""
        columns = zip(*(substation.prices for substation in self.substations), strict=True)
        return Prices(*map(median_low, columns))

    def article(self, number: str) -> str:
        return f"Res. {self.resolution}, art. {number}"


def name_key(name: str) -> str:
    """What two spellings of a substation's name share."""
    return re.sub(r"[\W_]", "", folded(name))


@cache
def shipped_sources() -> tuple[str, ...]:
    files = sorted((Path(__file__).with_name("data") / "quarters").glob("*.toml"))
    return tuple(file.read_text(encoding="utf-8") for file in files)


def quarter_source(data: bytes) -> str:
    """A quarter file's text, however it was saved. Raises if it is not a sound one."""
    try:
        source = retyped(decode(data)) + "\n"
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
        raise unknown_name(name)
    for name in (name for name in required if name not in table):
        raise _bad(_MISSING, name)
    _require_sound_frame(table)
    numbers: dict[str, Any] = {
        field.name: _figure(field.name, table[field.name], _WANTED.get(field.name, "positive"))
        for field in fields(Quarter)
        if field.type is Decimal
    }
    for first, second in (("bar_weight", "tender_weight"), ("peak_weight", "off_peak_weight")):
        if numbers[first] + numbers[second] != 1:
            raise _bad(_WEIGHTS, f"{first} + {second}")
    balance = Prices(
        *(_figure(n, table.get("balance", {}).get(n, 0), "any") for n in Prices._fields)
    )
    same = {
        name: table[name] for name in ("resolution", "valid_from", "valid_until", "effective_day")
    }
    substations = tuple(_with_bars(list(map(_substation, table["substations"])), table))
    _require_sound_substations(substations, balance)
    return Quarter(**same, **numbers, substations=substations, balance=balance)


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


def _substation(row: object) -> Substation:
    if not (isinstance(row, list) and len(row) == 5 and _is_name(row[0])):
        raise _bad(_ROW, row[0] if isinstance(row, list) and row else "substations")
    kv, *prices = (_figure(row[0], number) for number in row[1:])
    found = Substation(row[0].strip(), kv, Prices(*prices))
    if any(price != round(price, 2) for price in prices):
        raise _bad(_DECIMALS, found)
    return found


def _with_bars(substations: list[Substation], table: Mapping[str, Any]) -> Iterator[Substation]:
    """Gives each substation the bars that `[bars]` lists under its name, or name and voltage."""
    bars: dict[Substation, list[str]] = {}
    for name, own in table.get("bars", {}).items():
        named = {s for s in substations if name in (s.name, f"{s.name} {plain(s.kv)}")}
        if len(named) != 1:
            raise _bad(_WHICH if named else _UNKNOWN, name)
        bars.setdefault(named.pop(), []).extend(own)
    return (found._replace(bars=tuple(bars.get(found, ()))) for found in substations)


def _require_sound_substations(substations: Iterable[Substation], balance: Prices) -> None:
    """Refuses now what would later make a price fail, or be found twice."""
    seen = set()
    for found in substations:
        if any(part > price for part, price in zip(balance, found.prices, strict=True)):
            raise _bad(_BALANCE, found)
        for name in (found.name, *found.bars):
            if (name_key(name), found.kv) in seen:
                raise _bad(_TWICE, found._replace(name=name))
            seen.add((name_key(name), found.kv))


def _figure(name: str, given: object, wanted: str = "positive") -> Decimal:
    try:
        return figure(name, given, wanted)
    except VentanillaError as error:
        raise BAD_QUARTER(cause=error.text) from None


def _is_name(value: object) -> bool:
    return isinstance(value, str) and 0 < len(value.strip()) <= 80 and value.isprintable()


def unknown_name(name: str) -> VentanillaError:
    return _bad(_UNKNOWN, name)


def _bad(cause: Text, detail: object = "") -> VentanillaError:
    return BAD_QUARTER(cause=cause.filled(detail=printable(str(detail))))
