"""The market profile: everything that the regulation leaves to the operator, as a TOML file."""

import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from datetime import date, time
from decimal import Decimal
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, Literal

from ventanilla.errors import Problem, VentanillaError
from ventanilla.findings import RULES, Fault, Findings, Setting
from ventanilla.language import Text
from ventanilla.reading.dates import read_clock, read_day
from ventanilla.reading.spelling import retyped
from ventanilla.reading.text import decode
from ventanilla.siget.catalogue.structure import EMPTY_FILE
from ventanilla.siget.values import is_one_group, read_price

UNREADABLE = Problem(
    "profile-unreadable",
    es="No se pudo leer el perfil. {cause}",
    en="The profile could not be read. {cause}",
)
NOT_TOML = Problem(
    "profile-not-toml",
    es="El perfil no es TOML válido ({cause}). Escriba un ajuste por línea y una sola vez, los "
    'textos entre comillas y los números con punto decimal: one_sided = "zero", price_cap = 250.50',
    en="The profile is not valid TOML ({cause}). Write each setting once and on its own line, text "
    'in quotes and numbers with a decimal point: one_sided = "zero", price_cap = 250.50',
)
MISPLACED_SETTING = Problem(
    "profile-misplaced-setting",
    es="En el perfil, «{name}» está fuera de su sitio. Póngalo {place}.",
    en="In the profile, '{name}' is out of its place. Put it {place}.",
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
    written_lines: int = 120_000  # More than `offer_bytes` can hold in the regulation's layout.
    line_characters: int = 64 * 2**10
    blocks_per_line: int = 100
    counterparts: int = 2000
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
    unconfirmed: Literal["zero", "stands"] = "zero"
    outside_price_limits: Literal["zero", "stands"] = "stands"
    losses_percent: int = 50
    standing_hours_before: int = 2
    reminder_hours_before: int = 1
    holidays: frozenset[date] = frozenset()

    def new_findings(self) -> Findings:
        return Findings(self.severity, self.limits.findings_per_rule)


DEFAULT_PROFILE = Profile()


def profile_source(data: bytes) -> str:
    """A profile file's text, however it was saved."""
    try:
        source = retyped(decode(data))
    except Fault as fault:
        raise UNREADABLE(cause=fault.finding.text) from None
    if not source.strip():  # Loaded by mistake, it would put every setting back to its default.
        raise UNREADABLE(cause=EMPTY_FILE.at().text)
    return f"{source}\n"


@lru_cache(maxsize=64)
def read_profile(source: str) -> Profile:
    """The profile in a TOML text. What it leaves out keeps its default."""
    try:
        table = tomllib.loads(source, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise NOT_TOML(cause=error) from None
    profile = Profile(**_read_table(table, _SETTINGS))
    floor, cap = profile.price_floor, profile.price_cap
    if floor is not None and cap is not None and cap < floor:
        expected = Text("un precio no menor que price_floor", "a price no lower than price_floor")
        raise BAD_SETTING(name="price_cap", value=cap, expected=expected)
    return profile


def differences(old: Profile, new: Profile) -> list[tuple[str, str | None, str | None]]:
    """Each setting that is not the same in both, with its two values. None is not set."""
    before, after = _as_texts(old), _as_texts(new)
    both = ((name, before.get(name), after.get(name)) for name in before | after)
    return [(name, was, now) for name, was, now in both if was != now]


def _as_texts(profile: Profile) -> dict[str, str]:
    values = vars(profile).copy()
    for name in ("unread_flags", "holidays"):
        values[name] = " ".join(map(str, sorted(values[name]))) or None
    for table, settings in (("severity", profile.severity), ("limits", vars(profile.limits))):
        del values[table]
        values |= {f"{table}.{name}": value for name, value in settings.items()}
    return {name: str(value) for name, value in values.items() if value is not None}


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
            if place := _place_of(name):
                raise MISPLACED_SETTING(name=name, place=place)
            raise UNKNOWN_SETTING(name=name, nearest=get_close_matches(name, readers, 1, 0)[0])
        try:
            found[name] = readers[name](value)
        except _Expected as expected:
            raise BAD_SETTING(name=name, value=value, expected=expected.text) from None
    return found


def _place_of(name: str) -> Text | None:
    """Where a misplaced setting belongs, or None if there is no such setting.

    In TOML, whatever follows a `[table]` belongs to it, which is easy to overlook.
    """
    if name in _SETTINGS:
        return Text("antes de la primera línea entre corchetes", "above the first line in brackets")
    table = "[limits]" if name in _LIMITS else "[severity]" if name in RULES else None
    return Text(f"bajo {table}", f"under {table}") if table else None


def _time(value: Any) -> time:
    if isinstance(value, time):
        return value
    if isinstance(value, str) and (clock := read_clock(value.strip())) and clock.hour < 24:
        return time(*clock)
    raise _Expected('una hora entre comillas, como "10:00"', 'a time in quotes, such as "10:00"')


def _whole(lowest: int, highest: int) -> _Reader:
    def read(value: Any) -> int:
        if type(value) is not int or not lowest <= value <= highest:
            raise _Expected(
                f"un entero de {lowest} a {highest}, sin comillas",
                f"a whole number from {lowest} to {highest}, with no quotes",
            )
        return value

    return read


def _price(value: Any) -> Decimal:
    if not is_one_group(str(value), "."):  # A cap of 1.500 is likelier to mean 1500 than 1.50.
        with suppress(Fault):
            return read_price(str(value).strip())
    raise _Expected(
        "un precio como 1250.50, con dos decimales como máximo y sin separador de miles",
        "a price such as 1250.50, with at most two decimals and no thousands separator",
    )


def _one_of(*choices: str) -> _Reader:
    def read(value: Any) -> object:
        if (choice := str(value).strip().lower()) not in choices:
            quoted = [f'"{one}"' for one in choices]
            raise _Expected(" o ".join(quoted), " or ".join(quoted))
        return choice

    return read


def _flags(value: Any) -> tuple[str, ...]:
    if not isinstance(value, list) or not all(isinstance(flag, str) for flag in value):
        raise _Expected('una lista como ["[NOTAS]"]', 'a list such as ["[NOTAS]"]')
    return tuple(f"[{flag.strip('[] ')}]" for flag in value)


def _days(value: Any) -> frozenset[date]:
    with suppress(VentanillaError):
        if isinstance(value, list):
            return frozenset(read_day(str(day)) for day in value)
    example = "[2027-01-01, 2027-05-01]"
    raise _Expected(f"una lista de días como {example}", f"a list of days such as {example}")


def _severities(table: Any) -> dict[str, Setting]:
    readers = {code: _one_of(*rule.settings or [rule.severity]) for code, rule in RULES.items()}
    return _read_table(table, readers)


def _limits(table: Any) -> Limits:
    return Limits(**_read_table(table, _LIMITS))


_LIMITS = {limit.name: _whole(1, 2**28) for limit in fields(Limits)}
_SETTINGS: dict[str, _Reader] = {
    "gate_time": _time,
    "gate_days_before": _whole(0, 30),
    "days_ahead": _whole(1, 366),
    "price_floor": _price,
    "price_cap": _price,
    "one_sided": _one_of("zero", "stands"),
    "unconfirmed": _one_of("zero", "stands"),
    "outside_price_limits": _one_of("zero", "stands"),
    "losses_percent": _whole(1, 100),
    "standing_hours_before": _whole(0, 168),
    "reminder_hours_before": _whole(0, 168),
    "holidays": _days,
    "unread_flags": _flags,
    "severity": _severities,
    "limits": _limits,
}
