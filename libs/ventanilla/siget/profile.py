"""The market profile: everything that the regulation leaves to the operator, as a TOML file."""

import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from datetime import time
from decimal import Decimal
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, Literal

from ventanilla.errors import Problem
from ventanilla.findings import RULES, Fault, Findings, Setting
from ventanilla.language import Text
from ventanilla.siget.values import read_price
from ventanilla.text import decode_lines

NOT_TOML = Problem(
    "profile-not-toml",
    es="El perfil no es un archivo TOML válido: {cause}",
    en="The profile is not a valid TOML file: {cause}",
)
UNKNOWN_SETTING = Problem(
    "profile-unknown-setting",
    es="El perfil no admite «{name}». ¿Quiso escribir «{nearest}»?",
    en="The profile has no setting '{name}'. Did you mean '{nearest}'?",
)
BAD_SETTING = Problem(
    "profile-bad-setting",
    es="En el perfil, «{name}» no puede ser «{value}». Escriba {expected}.",
    en="In the profile, '{name}' cannot be '{value}'. Write {expected}.",
)


@dataclass(frozen=True)
class Limits:
    offer_bytes: int = 4 * 2**20
    workbook_bytes: int = 16 * 2**20
    line_characters: int = 64 * 2**10
    blocks_per_line: int = 100
    findings_per_rule: int = 1000


@dataclass(frozen=True)
class Profile:
    gate_time: time = time(10)
    gate_days_before: int = 1
    days_ahead: int = 31
    price_floor: Decimal | None = None
    price_cap: Decimal | None = None
    one_sided: Literal["zero", "stands"] = "zero"
    unread_flags: tuple[str, ...] = ()
    severity: Mapping[str, Setting] = field(default_factory=dict)
    limits: Limits = Limits()

    def new_findings(self) -> Findings:
        return Findings(self.severity, self.limits.findings_per_rule)


DEFAULT_PROFILE = Profile()


def profile_source(data: bytes) -> str:
    """A profile file's text, however it was saved."""
    try:
        source = "\n".join(decode_lines(data)) + "\n"
    except Fault as fault:
        raise NOT_TOML(cause=fault.finding.text) from None
    if not source.strip():  # Loaded by mistake, it would put every setting back to its default.
        raise NOT_TOML(cause=Text("el archivo está vacío", "the file is empty"))
    return source


@lru_cache(maxsize=64)
def read_profile(source: str) -> Profile:
    """The profile in a TOML text. What it leaves out keeps its default."""
    try:
        table = tomllib.loads(source, parse_float=Decimal)
    except (tomllib.TOMLDecodeError, ArithmeticError) as error:
        raise NOT_TOML(cause=error) from None
    profile = Profile(**_read_table(table, _SETTINGS))
    floor, cap = profile.price_floor, profile.price_cap
    if floor is not None and cap is not None and cap < floor:
        expected = Text("un precio no menor que price_floor", "a price no lower than price_floor")
        raise BAD_SETTING(name="price_cap", value=cap, expected=expected)
    return profile


class _Expected(Exception):
    def __init__(self, es: str, en: str) -> None:
        self.text = Text(es, en)


_Reader = Callable[[Any], object]


def _read_table(table: Any, readers: Mapping[str, _Reader]) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise _Expected("una tabla, con su nombre entre corchetes", "a table, named in brackets")
    found = {}
    for name, value in table.items():
        if name not in readers:
            raise UNKNOWN_SETTING(name=name, nearest=get_close_matches(name, readers, 1, 0)[0])
        try:
            found[name] = readers[name](value)
        except _Expected as expected:
            raise BAD_SETTING(name=name, value=value, expected=expected.text) from None
    return found


def _time(value: Any) -> time:
    if isinstance(value, time):
        return value
    if isinstance(value, str) and re.fullmatch("([01]?[0-9]|2[0-3])(:[0-5][0-9]){1,2}", value):
        hour, minute, *second = map(int, value.split(":"))
        return time(hour, minute, sum(second))
    raise _Expected('una hora entre comillas, como "10:00"', 'a time in quotes, such as "10:00"')


def _whole(lowest: int, highest: int) -> _Reader:
    def read(value: Any) -> int:
        if type(value) is not int or not lowest <= value <= highest:
            raise _Expected(
                f"un entero de {lowest} a {highest}", f"a whole number from {lowest} to {highest}"
            )
        return value

    return read


def _price(value: Any) -> Decimal:
    try:
        return read_price(str(value))
    except Fault:
        raise _Expected("un precio como 250.50", "a price such as 250.50") from None


def _one_of(*choices: str) -> _Reader:
    def read(value: Any) -> object:
        if value not in choices:
            quoted = [f'"{choice}"' for choice in choices]
            raise _Expected(" o ".join(quoted), " or ".join(quoted))
        return value

    return read


def _flags(value: Any) -> tuple[str, ...]:
    if not isinstance(value, list) or not all(isinstance(flag, str) for flag in value):
        raise _Expected('una lista como ["[NOTAS]"]', 'a list such as ["[NOTAS]"]')
    return tuple(f"[{flag.strip('[] ')}]" for flag in value)


def _severities(table: Any) -> dict[str, Setting]:
    readers = {code: _one_of(*rule.settings or [rule.severity]) for code, rule in RULES.items()}
    return _read_table(table, readers)


def _limits(table: Any) -> Limits:
    return Limits(**_read_table(table, {limit.name: _whole(1, 2**28) for limit in fields(Limits)}))


_SETTINGS: dict[str, _Reader] = {
    "gate_time": _time,
    "gate_days_before": _whole(0, 30),
    "days_ahead": _whole(1, 366),
    "price_floor": _price,
    "price_cap": _price,
    "one_sided": _one_of("zero", "stands"),
    "unread_flags": _flags,
    "severity": _severities,
    "limits": _limits,
}
