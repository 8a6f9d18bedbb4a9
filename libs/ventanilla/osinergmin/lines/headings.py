"""Knows our own workbooks' headings, and notices when any show other columns or units."""

import re
from collections.abc import Iterator
from itertools import combinations
from typing import Any, get_args

from ventanilla.findings import Finding
from ventanilla.language import Language
from ventanilla.osinergmin.catalogue import files as rules
from ventanilla.osinergmin.definitions import Field, Form
from ventanilla.reading.spelling import folded, unaccented

_FILLERS = {"DE", "DEL", "LA", "EL", "EN", "POR", "OF", "THE", "AT", "FOR", "CODIGO", "VALOR"}
_LEAST_LIKENESS = 0.25
# A multiple, what it is of, and whether it is over an hour. `kW.h` and `kVAR-h` have that too.
_ELECTRIC = re.compile(r"(?<![A-Z])([KMG]?)(W|VAR|VA|V)(?:[-. ]?(H))?(?![A-Z])", re.IGNORECASE)
_MONEY = {
    "céntimos": r"\bC(?:TM|TS|ENT|ENTIMOS?)\b",
    "US$": r"\bUSD?\b|DOLAR|DOLLAR",
    "S/ 1000": r"\bMILES DE\b|\bTHOUSANDS OF\b",
    "S/": r"\bS/(?![A-Z])|\bSOLES\b|\bPEN\b",
}


def are_labels(headings: list[str], form: Form) -> bool:
    return any(
        headings == [field.label.of(language) for field in form.fields]
        for language in get_args(Language)
    )


def moved_columns(headings: list[str], line: int, form: Form) -> Iterator[Finding]:
    """One of a field's own names gives it away. Other wording must fit a swap both ways."""
    numbers = {folded(name): field.number for field in form.fields for name in _names(field)}
    belongs = {n: numbers.get(folded(text), n) for n, text in enumerate(headings, start=1)}
    for (one, first), (other, second) in combinations(zip(form.fields, headings, strict=False), 2):
        if _fits_better(first, other, one) and _fits_better(second, one, other):
            belongs |= {one.number: other.number, other.number: one.number}
    for column, number in belongs.items():
        if column != number:
            text = headings[column - 1]
            yield rules.COLUMNS_MOVED.at(
                line, cell=column - 1, column_number=column, text=text, number=number
            )


def other_units(headings: list[str], line: int, form: Form) -> Iterator[Finding]:
    """Only a number whose heading and whose label both name a unit can be told to differ."""
    for field, heading in zip(form.fields, headings, strict=False):
        (money, unit), (own_money, own) = _units(heading), _units(field.label.es)
        place: dict[str, Any] = {"cell": field.number - 1, "column_number": field.number}
        if field.type != "number":
            continue
        if money and own_money and money != own_money:
            yield rules.OTHER_UNIT.at(line, found=money, expected=own_money, **place)
        elif unit and own and unit[1].upper() != own[1].upper():
            yield rules.OTHER_UNIT.at(line, found=unit[0], expected=own[0], **place)
        elif unit and own and bool(unit[3]) != bool(own[3]):
            yield rules.POWER_FOR_ENERGY.at(line, found=unit[0], expected=own[0], **place)


def _units(text: str) -> tuple[str | None, re.Match[str] | None]:
    """A lone `W` may be anything, and a power may also name the voltage that it is at."""
    plain = unaccented(text).upper().replace("_", " ")
    money = next((name for name, pattern in _MONEY.items() if re.search(pattern, plain)), None)
    units = (unit for unit in _ELECTRIC.finditer(text) if len(unit[0]) > 1)
    return money, min(units, key=lambda unit: unit[2].upper() == "V", default=None)


def _names(field: Field) -> Iterator[str]:
    return filter(None, (field.name, field.printed, field.label.es, field.label.en))


def _fits_better(heading: str, field: Field, than: Field) -> bool:
    likeness = _likeness(heading, field)
    return likeness >= _LEAST_LIKENESS and likeness > _likeness(heading, than)


def _likeness(heading: str, field: Field) -> float:
    words = _words(heading)
    return max(len(words & own) / (len(words | own) or 1) for own in map(_words, _names(field)))


def _words(text: str) -> set[str]:
    """`PotenciaActiva` has two, and `kW.h` one."""
    apart = re.sub("(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", unaccented(text).replace(".", ""))
    return set(re.findall("[A-Z]+", apart.upper())) - _FILLERS
