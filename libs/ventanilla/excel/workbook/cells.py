"""A cell's value as its author would type it, and warnings about what a value does not show."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache, partial
from typing import Literal

from ventanilla.excel.spreadsheets import EXCEL_DIGITS, column_letters
from ventanilla.findings import Finding, Rule
from ventanilla.reading.spelling import plain_spaces

# A row's number, from 1, and its values up to the last.
Row = tuple[int, list[str]]
# How what a cell stores is typed.
Typing = Callable[[str], str]
# What a column's field takes. Only with `anything` does a cell's format say if it is a date.
Holds = Literal["number", "date", "time", "anything"]
Columns = Callable[[int], Holds]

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
_FIRST_LIKELY_SERIAL = 20_000  # In 1954.
_DURATION = re.compile("P(?:([0-9]+)D)?T(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?")
_is_as_typed = re.compile(r"[0-9]++|-?[0-9]{1,8}+\.[0-9]{1,7}+(?<!0)").fullmatch
_MOST_NOTES = 1000


def any_column(column: int) -> Holds:
    return "anything"


class Notes:
    """A sheet's warnings. Rows count from 1, and columns from 0."""

    def __init__(self, sheet: str) -> None:
        self._sheet, self._counts = sheet, Counter[str]()
        self.listed: list[Finding] = []

    def at(self, rule: Rule, row: int, column: int | None = None) -> Finding:
        place = "" if column is None else column_letters(column + 1)
        found = rule.at(row, reference=f"{place}{row}", sheet=self._sheet)
        placed = replace(found, column=None if column is None else column + 1)
        return placed.in_sheet(self._sheet, placed.column)

    def add(self, rule: Rule, row: int, column: int | None = None) -> None:
        self._counts[rule.code] += 1
        if self._counts[rule.code] <= _MOST_NOTES:
            self.listed.append(self.at(rule, row, column))

    def add_column(self, rule: Rule, column: int) -> None:
        self.listed.append(rule.at(reference=column_letters(column + 1), sheet=self._sheet))


def text(stored: str) -> str:
    if "_x" in stored:
        stored = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), stored)
    if not stored.isprintable():
        stored = _BREAK.sub(" ", plain_spaces(stored))
    return stored.strip()


def number(stored: str) -> str:
    """A stored number as it would be typed.

    Excel keeps 15 digits: any beyond them in a fraction are noise from binary arithmetic.
    """
    if _is_as_typed(stored):
        return stored
    digits = f"{float(stored):.{EXCEL_DIGITS}g}"
    return format(Decimal(digits), "f") if "e" in digits else digits


def iso_date(stored: str) -> str:
    """A date, a time or a duration in a strict workbook, as it would be typed.

    A strict workbook writes a date, a time or a duration as ISO 8601 does.
    """
    if found := _DURATION.fullmatch(stored) or re.fullmatch("()(..):(..):(.*)", stored):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
        return clock(((days * 24 + hours) * 60 + minutes) * 60 + seconds)
    when = datetime.fromisoformat(stored) + timedelta(seconds=0.5)
    if when.year <= 1900 and (days := (when.date() - date(1899, 12, 30)).days) in (0, 1, 2):
        return clock(
            min(days, 1) * _DAY_SECONDS + when.hour * 3600 + when.minute * 60 + when.second
        )
    return f"{when:%Y-%m-%d %H:%M:%S}"


KINDS: dict[str, Typing] = {
    "b": lambda stored: "FALSE" if stored in ("0", "false") else "TRUE",
    "d": iso_date,
}


def shows_time(number_format: str) -> bool:
    """Whether a number format shows a date or a time.

    `S/ #,##0.00` has an s too, but no format of a time has a place for a number's digits.
    """
    shown = _shown(number_format).replace("standard", "")
    return bool(re.search("[dmhys]", shown)) and not re.search(
        "[#0]", re.sub(r"s[.,]0+", "", shown)
    )


@lru_cache(maxsize=256)
def typing_of(number_format: str, holds: Holds, is_from_1904: bool) -> Typing:
    """How a stored number is typed."""
    if re.fullmatch("00+", shown := _shown(number_format)):
        return partial(_padded, len(shown))
    if holds == "number" or (holds == "anything" and not shows_time(number_format)):
        return number
    if re.search(r"\[[hms]+\]", shown):
        return _duration
    least = 0 if shows_time(number_format) else _FIRST_LIKELY_SERIAL
    return partial(_date, least, is_from_1904, 3 if holds == "time" else 0)


def _shown(number_format: str) -> str:
    return _LITERAL.sub("", number_format[:255]).partition(";")[0].lower()


def _padded(width: int, stored: str) -> str:
    """A whole number with leading zeros. A format such as 00000 is how a code keeps its zeros."""
    return typed.zfill(width) if (typed := number(stored)).isdigit() else typed


def _duration(stored: str) -> str:
    days = float(stored)
    return clock(days * _DAY_SECONDS) if 0 <= days <= _LAST_SERIAL else number(stored)


@lru_cache(maxsize=8192)
def _date(least: int, is_from_1904: bool, decimals: int, stored: str) -> str:
    """Excel's count of days as a date and time, or as a number if it is out of range.

    A time alone is kept as a part of day 0, and 24:00 as day 1. `decimals` are a second's.
    """
    if not least <= (days := float(stored)) <= _LAST_SERIAL:
        return number(stored)
    if (seconds := round(days * _DAY_SECONDS, decimals)) <= _DAY_SECONDS:
        return clock(seconds)
    # Excel's calendar has a 29 February 1900, which never was.
    day_zero = date(1904, 1, 1) if is_from_1904 else date(1899, 12, 31 if days < 60 else 30)
    return str(datetime.combine(day_zero, time()) + timedelta(milliseconds=round(seconds * 1000)))[
        :23
    ]


def clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}".removesuffix(":00")
