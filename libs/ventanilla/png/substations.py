"""Finds a substation as people name it."""

import re
from collections.abc import Iterator
from decimal import Decimal
from difflib import get_close_matches

from ventanilla.decimals import plain
from ventanilla.errors import Problem
from ventanilla.language import Text
from ventanilla.png.quarters import Quarter, Substation, name_key

UNKNOWN = Problem(
    "unknown-substation",
    es="La resolución {resolution} no tiene la subestación «{name}».{hint}",
    en="Resolution {resolution} has no substation '{name}'.{hint}",
    hint=Text(
        "«ventanilla png table» las muestra todas.", "'ventanilla png table' lists them all."
    ),
    status=404,
)
WHICH_VOLTAGE = Problem(
    "which-voltage",
    es="«{name}» tiene precios en {voltages} kV. Elija la tensión.",
    en="'{name}' has prices at {voltages} kV. Choose the voltage.",
    hint=Text(
        "Use --kv, o «kv» en la API y en el mapa de barras.",
        "Use --kv, or 'kv' in the API and the bar map.",
    ),
)

_WITH_VOLTAGE = re.compile(
    r"(.+?)(?:\s+|(?<=[^\d\s.,]))([0-9]{2,3}(?:[.,][0-9])?)\s*(?:kv)?", re.IGNORECASE
)
_NOTE = re.compile(r"\s*\([0-9]\)")
_HINT = Text(" ¿Quiso decir {near}?", " Did you mean {near}?")


def find(quarter: Quarter, name: str, kv: Decimal | None = None) -> Substation:
    """The substation that a name means.

    Case, accents, spacing and punctuation do not matter, and the voltage may follow the name.
    """
    known = [(name_key(n), n, found) for found in quarter.substations for n in _names_of(found)]
    is_own = any(name == spelt for _, spelt, _ in known)  # A file may keep a note's number.
    wanted = name if is_own else _NOTE.sub("", name).strip()
    is_known = any(key == name_key(wanted) for key, _, _ in known)
    if not is_known and (parts := _WITH_VOLTAGE.fullmatch(wanted)):
        named_kv = Decimal(parts[2].replace(",", "."))
        wanted, kv = (parts[1], named_kv) if kv in (None, named_kv) else (wanted, kv)
    named = [found for key, _, found in known if key == name_key(wanted)]
    if not named:
        near = _near(name_key(wanted), {key: spelt for key, spelt, _ in known})
        hint = _HINT.filled(near=" / ".join(near)) if near else ""
        raise UNKNOWN(resolution=quarter.resolution, name=name, hint=hint)
    if len(chosen := [found for found in named if kv in (None, found.kv)]) != 1:
        raise WHICH_VOLTAGE(name=wanted, voltages=" / ".join(plain(found.kv) for found in named))
    return chosen[0]


def _names_of(found: Substation) -> Iterator[str]:
    """Every name that it answers to. `Tacna (Los Héroes)` answers to either part too."""
    yield from (found.name, *found.bars)
    if parts := re.fullmatch(r"(.+) \((.+)\)", found.name):
        yield from parts.groups()


def _near(wanted: str, names: dict[str, str]) -> list[str]:
    containing = [
        key for key in names if len(wanted) > 2 and (wanted in key or wanted.endswith(key))
    ]
    keys = dict.fromkeys([*containing, *get_close_matches(wanted[:80], names, n=3)])
    return [names[key] for key in keys][:3]
