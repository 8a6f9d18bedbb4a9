"""Days and times as people type them, in a flag or in a cell. Nothing ambiguous is guessed."""

import re
from contextlib import suppress
from datetime import date, datetime, time, tzinfo
from typing import NamedTuple

from ventanilla.errors import Problem
from ventanilla.reading.spelling import retyped

BAD_DAY = Problem(
    "bad-day",
    es="«{text}» no es un día de 2000 a 2099. Escriba año-mes-día, como 2026-03-15.",
    en="'{text}' is not a day from 2000 to 2099. Write year-month-day, such as 2026-03-15.",
)
AMBIGUOUS_DAY = Problem(
    "ambiguous-day",
    es="«{text}» puede ser {one} o {other}. Escriba año-mes-día, o el nombre del mes.",
    en="'{text}' could be {one} or {other}. Write year-month-day, or the month's name.",
)
BAD_INSTANT = Problem(
    "bad-instant",
    es="«{text}» no es un instante. Escríbalo como «2026-03-14 11:30», en hora del mercado.",
    en="'{text}' is not an instant. Write it as '2026-03-14 11:30', in the market's time.",
)

_MONTH_NAMES = (
    "enero january",
    "febrero february",
    "marzo march",
    "abril april",
    "mayo may",
    "junio june",
    "julio july",
    "agosto august",
    "septiembre setiembre september",
    "octubre october",
    "noviembre november",
    "diciembre december",
)
MONTH_NUMBERS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for spelling in (name, name[:3], name[:4])
}
_CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9]))?"
    r"(?: ?(?P<half>[AaPp])\.? ?[Mm]\.?)?"
)
_INSTANT = re.compile(
    rf"(?P<day>.+?[0-9]),?(?:T| +)(?P<clock>{_CLOCK.pattern})(?P<fraction>[.,][0-9]+)?"
    r" ?(?P<offset>Z|[-+][0-9]{2}(?::?[0-9]{2})?)?",
    re.IGNORECASE,
)
_BETWEEN_PARTS = re.compile(" del? |[-/., ]+")
_YEAR = "20[0-9]{2}|[0-4][0-9]"  # In two digits, 99 is likelier to mean 1999.
_LONGEST = 60


class Clock(NamedTuple):
    """From 00:00:00 to 24:00:00."""

    hour: int
    minute: int
    second: int


def is_clock(text: str) -> bool:
    """Whether it is written like a time, though it may be 25:00."""
    return bool(_CLOCK.fullmatch(text))


def read_clock(text: str) -> Clock | None:
    """`H:MM`, with or without seconds and a.m. or p.m."""
    if not (match := _CLOCK.fullmatch(text)):
        return None
    clock = Clock(*(int(match[part] or 0) for part in Clock._fields))
    if clock > (24, 0, 0) or (match["half"] and clock.hour > 12):
        return None
    if match["half"]:
        return clock._replace(hour=clock.hour % 12 + (12 if match["half"] in "Pp" else 0))
    return clock


def read_day(text: str) -> date:
    """Reads a day, or raises.

    In any order that allows only one reading: 15/03/2026 will do, and 01/02/2026 will not.
    """
    typed = _tidied(text)
    # A spreadsheet may write a day as its first instant.
    if (at := _INSTANT.fullmatch(typed)) and read_clock(at["clock"]) == (0, 0, 0):
        typed = typed if at["offset"] else at["day"]
    readings: set[date] = set()
    for year, month, day in _orders(typed.lower()):
        with suppress(ValueError):
            if re.fullmatch(_YEAR, year) and re.fullmatch("[0-9]{1,2}", day):
                readings.add(date(2000 + int(year[-2:]), int(month), int(day)))
    match sorted(readings):
        case [only]:
            return only
        case [one, other, *_]:
            raise AMBIGUOUS_DAY(text=text, one=one, other=other)
    raise BAD_DAY(text=text)


def read_instant(text: str, zone: tzinfo) -> datetime:
    """A day and a time. Without an offset of its own, it is in `zone`."""
    match = _INSTANT.fullmatch(_tidied(text))
    if match and (clock := read_clock(match["clock"])):
        # After minutes, a fraction would be taken for one of a second.
        fraction = match["fraction"] or ""
        with suppress(ValueError):
            if match["second"] or not fraction:
                offset = (match["offset"] or "").upper()
                at = time.fromisoformat(f"{time(*clock)}{fraction}{offset}")
                return datetime.combine(read_day(match["day"]), at, at.tzinfo or zone)
    raise BAD_INSTANT(text=text)


def _tidied(text: str) -> str:
    return " ".join(retyped(text).split()) if len(text) <= _LONGEST else ""


def _orders(typed: str) -> list[tuple[str, str, str]]:
    """Each year, month and day that it might mean, in figures."""
    if re.fullmatch("20[0-9]{6}", typed):
        return [(typed[:4], typed[4:6], typed[6:])]
    match _BETWEEN_PARTS.split(typed):
        case [year, name, day] if name in MONTH_NUMBERS and len(year) == 4:
            return [(year, str(MONTH_NUMBERS[name]), day)]
        case [day, name, year] if name in MONTH_NUMBERS:
            return [(year, str(MONTH_NUMBERS[name]), day)]
        case [name, day, year] if name in MONTH_NUMBERS:
            return [(year, str(MONTH_NUMBERS[name]), day)]
        case [first, second, third] if re.fullmatch("[0-9]+", first + second + third):
            return [(first, second, third), (third, second, first), (third, first, second)]
    return []
