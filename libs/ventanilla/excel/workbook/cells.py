"""A cell's value as its author would type it."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache, partial

from ventanilla.excel.spreadsheets import EXCEL_DIGITS
from ventanilla.reading.text import plain_spaces

# How a number that a cell stores is typed, which depends on the cell's format.
Typing = Callable[[str], str]

# The formats that Excel knows by number alone, as far as they matter here (ECMA-376, 18.8.30).
BUILT_IN_FORMATS = {
    **{str(number): "d" for number in (*range(14, 23), *range(27, 37), 45, 47, *range(50, 59))},
    "46": "[h]",
}

_ESCAPE = re.compile("_x((?![dD][89a-fA-F])[0-9a-fA-F]{4})_")  # But not half a character.
_BREAK = re.compile("\r\n|[\t\r\n]")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
_DAY_SECONDS = 86_400
# Beyond the year 2170, a date is a number such as 202603 that was typed in a column of dates.
_LAST_SERIAL = 99_999


def text(stored: str) -> str:
    if "_x" in stored:
        stored = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), stored)
    if not stored.isprintable():
        stored = _BREAK.sub(" ", plain_spaces(stored))
    return stored.strip()


def number(stored: str) -> str:
    """Excel keeps 15 digits: any beyond them in a fraction are noise from binary arithmetic."""
    if stored.isdigit():
        return stored
    digits = f"{float(stored):.{EXCEL_DIGITS}g}"
    return format(Decimal(digits), "f") if "e" in digits else digits


def iso_date(stored: str) -> str:
    if stored[2:3] == ":":
        clock = time.fromisoformat(stored)
        return _clock(clock.hour * 3600 + clock.minute * 60 + clock.second)
    return f"{datetime.fromisoformat(stored) + timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"


@lru_cache(maxsize=256)
def typing_of(number_format: str, is_from_1904: bool) -> Typing:
    shown = _LITERAL.sub("", number_format[:255]).partition(";")[0].lower()
    if re.search(r"\[[hms]+\]", shown):
        return _duration
    if re.search("[dmhys]", shown.replace("standard", "")):
        return partial(_date, is_from_1904)
    if re.fullmatch("00+", shown):
        return partial(_padded, len(shown))
    return number


def _padded(width: int, stored: str) -> str:
    """A format such as 00000 is how a code keeps its zeros."""
    return typed.zfill(width) if (typed := number(stored)).isdigit() else typed


def _duration(stored: str) -> str:
    days = float(stored)
    return _clock(round(days * _DAY_SECONDS)) if 0 <= days <= _LAST_SERIAL else number(stored)


@lru_cache(maxsize=8192)
def _date(is_from_1904: bool, stored: str) -> str:
    """A time alone is kept as a part of day 0, and 24:00 as day 1."""
    if not 0 <= (days := float(stored)) <= _LAST_SERIAL:
        return number(stored)
    if (seconds := round(days * _DAY_SECONDS)) <= _DAY_SECONDS:
        return _clock(seconds)
    # Excel's calendar has a 29 February 1900, which never was.
    day_zero = date(1904, 1, 1) if is_from_1904 else date(1899, 12, 31 if days < 60 else 30)
    return str(datetime.combine(day_zero, time()) + timedelta(seconds=seconds))


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")
