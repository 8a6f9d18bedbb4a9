"""Knows our own workbooks' headings, and notices when any show other columns or units."""

import re
from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple, get_args

from ventanilla.findings import Finding
from ventanilla.language import Language
from ventanilla.osinergmin.catalogue import files as rules
from ventanilla.osinergmin.definitions import Field, Form
from ventanilla.reading.spelling import folded, unaccented

_FILLERS = {"DE", "DEL", "LA", "EL", "EN", "POR", "OF", "THE", "AT", "FOR", "CODIGO", "VALOR"}
_LEAST_LIKENESS = 0.25
# A multiple, what it is of, and whether it is over an hour. `kW.h` and `kVAR-h` have that too.
ELECTRIC = re.compile(
    r"(?:(?<![A-Za-z])|(?=[kKMG][WV]))(?i:([KMG]?)(W|VAR|VA)(?:[-. ]?(H)R?)?)(?![A-Za-z])"
)
_MONEY = {
    "céntimos": r"\bC(?:TMS?|TV?S?|ENTS?|ENTIMOS?|ENTAVOS?)\b",
    "US$": r"\bUSD?\b|DOLAR|DOLLAR",
    "S/": r"\bS/(?![A-Z])|\bSOLES\b|\bPEN\b",
}
_MULTIPLES = {"1000 ": r"\b(?:MILES|THOUSANDS?)\b", "1000000 ": r"\bMILL(?:ONES|IONS?)\b"}


def are_labels(headings: list[str], form: Form) -> bool:
    return any(
        headings == [field.label.of(language) for field in form.fields]
        for language in get_args(Language)
    )


def are_names(headings: list[str], form: Form) -> bool:
    pairs = zip(headings, form.fields, strict=True)
    return all(folded(text) in map(folded, names_of(field)) for text, field in pairs)


def moved_columns(headings: list[str], line: int, form: Form) -> Iterator[Finding]:
    """Finds the headings that stand in another field's place.

    One of a field's own names gives it away. Other wording must fit a swap both ways.
    """
    numbers = {folded(name): field.number for field in form.fields for name in names_of(field)}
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
    """Finds the headings that name another unit than their field's.

    Only a number whose heading and whose label both name a unit can be told to differ.
    """
    for field, heading in zip(form.fields, headings, strict=False):
        found, own = _unit(heading), _unit(field.label.es)
        if field.type != "number" or not (found.written and own.written):
            continue
        scales = zip((found.money, found.prefix), (own.money, own.prefix), strict=True)
        rule = None
        if found.multiple != own.multiple or any(None not in s and s[0] != s[1] for s in scales):
            rule = rules.OTHER_UNIT
        elif {found.is_energy, own.is_energy} == {True, False}:
            rule = rules.POWER_FOR_ENERGY
        if rule:
            units: dict[str, Any] = {"found": found.written, "expected": own.written}
            yield rule.at(line, cell=field.number - 1, column_number=field.number, **units)


class _Unit(NamedTuple):
    written: str
    multiple: str
    money: str | None
    prefix: str | None
    is_energy: bool | None


def _unit(text: str) -> _Unit:
    plain = unaccented(text).upper().replace("_", " ")
    money, multiple = (
        next((name for name, pattern in names.items() if re.search(pattern, plain)), None)
        for names in (_MONEY, _MULTIPLES)
    )
    unit = next((unit for unit in ELECTRIC.finditer(text) if len(unit[0]) > 1), None)
    if written := " / ".join(filter(None, (money, unit and unit[0]))):
        written = (multiple or "") + written
    if unit is None:
        return _Unit(written, multiple or "", money, None, None)
    return _Unit(written, multiple or "", money, unit[1].upper(), bool(unit[3]))


def names_of(field: Field) -> Iterator[str]:
    return filter(None, (field.name, field.printed, field.label.es, field.label.en))


def _fits_better(heading: str, field: Field, than: Field) -> bool:
    likeness = _likeness(heading, field)
    return likeness >= _LEAST_LIKENESS and likeness > _likeness(heading, than)


def _likeness(heading: str, field: Field) -> float:
    words = _words(heading)
    return max(len(words & own) / (len(words | own) or 1) for own in map(_words, names_of(field)))


def _words(text: str) -> set[str]:
    """The words of a heading that tell it from others. `PotenciaActiva` has two, and `kW.h` one."""
    apart = re.sub("(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", unaccented(text).replace(".", ""))
    return set(re.findall("[A-Z]+", apart.upper())) - _FILLERS
