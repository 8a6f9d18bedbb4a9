"""Months, dates and times as people and spreadsheets write them. The day always comes first."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from ventanilla.osinergmin.catalogue import values as rules
from ventanilla.osinergmin.catalogue.values import BadValue
from ventanilla.osinergmin.definitions import Field
from ventanilla.osinergmin.months import Month, midnight
from ventanilla.reading.dates import MONTH_NUMBERS

_NAME, _GAP = rf"(?P<month>{'|'.join(MONTH_NUMBERS)})\.?", "(?:[-/ ]| del? )"
_YEAR_FIRST = r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)"
_YEAR_LAST = r"(?P<day>\d\d?)[-/.](?P<month>\d\d?)[-/.](?P<year>\d{4})"
_DATES = (
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    _YEAR_FIRST,
    _YEAR_LAST,
    rf"(?P<day>\d\d?){_GAP}{_NAME}{_GAP}(?P<year>\d{{4}})",
    rf"{_NAME} (?P<day>\d\d?), (?P<year>\d{{4}})",
)
_CLOCK = (
    r"(?:,? +|T)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"(?: ?(?P<half>[AP])\.? ?M\.?)?(?: ?(?P<zone>Z|UTC|GMT|[-+](?:0\d|1[0-4])(?::?[0-5]\d)?))?"
)
_MIDNIGHT = r"(?:(?: +|T)(?:0?0:00(?::00(?:\.0+)?)?(?:-05:00)?|12:00(?::00)? ?A\.? ?M\.?))?"
_SPELLINGS: dict[str, tuple[str, ...]] = {
    "month": (
        r"(?P<year>\d{4})(?P<month>\d\d)",
        r"(?P<year>\d{4})[-/](?P<month>\d\d?)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        # Excel turns a month into its first day, and shows that as `mar-26`.
        r"(?P<year>\d{4})-(?P<month>\d\d)-01" + _MIDNIGHT,
        r"0?1[-/](?P<month>\d\d?)[-/](?P<year>\d{4})" + _MIDNIGHT,
        rf"{_NAME}(?:{_GAP}(?=\d{{4}})|-(?=[0-6]\d$))(?P<year>\d\d(?:\d\d)?)",
    ),
    "date": tuple(day + _MIDNIGHT for day in _DATES),
    "time": (
        _DATES[0] + r"(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)?",
        *(day + _CLOCK for day in _DATES),
    ),
}
# A program may write midnight as its date alone. Only a grid shows that no time was forgotten.
_SPELLINGS["grid"] = (*_SPELLINGS["time"], _YEAR_FIRST, _YEAR_LAST)
# What is no date, but has a cause that can be named.
_MISHAPS = {
    re.compile(r"\d\d?[-/.](?:\d\d?|[A-Za-z]{3,4}\.?)[-/.]\d\d(?: .*)?"): rules.SHORT_YEAR,
    re.compile(r"[3-5]\d{4}(?:[.,]\d+)?"): rules.SERIAL,
}
_SWAPPABLE = {False: re.compile(_YEAR_LAST), True: re.compile(_YEAR_FIRST)}
_PATTERNS = {
    kind: [re.compile(spelling, re.ASCII | re.IGNORECASE) for spelling in spellings]
    for kind, spellings in _SPELLINGS.items()
}
# No month is 19 or 20, so this is never also a date with its year first. Excel drops a first zero.
_DAY_FIRST = re.compile(r"(?P<day>\d?\d)(?P<month>\d\d)(?P<year>(?:19|20)\d\d)", re.ASCII)
_DIRECTIVES = {"YYYY": "%Y", "MM": "%m", "DD": "%d", "hh": "%H", "mm": "%M"}
_EXAMPLE = midnight(date(2026, 3, 25)) + timedelta(hours=18, minutes=30)
_A_MINUTE, _DRIFT, _LIMA = timedelta(minutes=1), timedelta(seconds=5), timedelta(hours=-5)

ISO_FORMATS = {"month": "%Y-%m", "date": "%Y-%m-%d", "time": "%Y-%m-%dT%H:%M"}


class Day(NamedTuple):
    """A date in figures with marks between them, as it is read."""

    year: int
    month: int
    day: int
    is_year_first: bool


def swappable_day(text: str) -> Day | None:
    for is_year_first, pattern in _SWAPPABLE.items():
        if found := pattern.match(text):
            return Day(int(found["year"]), int(found["month"]), int(found["day"]), is_year_first)
    return None


def written_format(field: Field) -> str:
    """The regulation's way to write the field, for `strftime`."""
    return re.sub("|".join(_DIRECTIVES), lambda part: _DIRECTIVES[part[0]], field.written)


def read_time(text: str, field: Field) -> date | datetime:
    """Reads a month, a date or a time, or raises `BadValue`. A month is given as its first day."""
    patterns = _PATTERNS["grid" if field.step else field.type]
    if field.written == "DDMMYYYY":
        patterns = [_DAY_FIRST, *patterns]
    found = next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)
    if not found:
        causes = (rule for pattern, rule in _MISHAPS.items() if pattern.fullmatch(text))
        raise BadValue(next(causes, rules.NOT_A_DATE), **_hints(field))
    parts = found.groupdict()
    # With no T or seconds to show a machine's stamp, `08:00-12:00` is a span and no offset.
    is_span = (zone := parts.get("zone") or "")[:1] == "-" and zone != "-05:00"
    if is_span and not (parts["second"] or re.search(r"\dT\d", text)):
        raise BadValue(rules.NOT_A_DATE, **_hints(field))
    year, day = int(f"20{parts['year']}"[-4:]), int(parts.get("day", 1))
    month = MONTH_NUMBERS.get(parts["month"].lower()) or int(parts["month"])
    if month > 12 >= day and "day" in parts and found.start("day") == 0:
        raise BadValue(rules.MONTH_FIRST, month=month, **_hints(field))
    try:
        if not 1900 <= year < 3000:
            raise ValueError(year)
        when = date(year, month, day)
        return midnight(when) + _clock(parts) if field.type == "time" else when
    except ValueError:
        raise BadValue(rules.NO_SUCH_DATE, **_hints(field)) from None


def _clock(parts: dict[str, str]) -> timedelta:
    """The time of day in Lima, which may fall on another day."""
    hour, minute = int(parts.get("hour", 0)), int(parts.get("minute", 0))
    second = float((parts.get("second") or "0").replace(",", "."))
    if half := (parts.get("half") or "").upper():
        if hour > 12 and (half == "A" or hour == 24):
            raise ValueError(hour)
        hour = hour % 12 + 12 * (half == "P")
    if max(minute, second) >= 60 or (hour, minute) > (24, 0):
        raise ValueError(hour, minute)
    written = timedelta(hours=hour, minutes=minute, seconds=second)
    if not (zone := parts.get("zone")):
        return written
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    return written - (-offset if zone[0] == "-" else offset) + _LIMA


def whole_minute(when: datetime) -> datetime:
    """Rounds to the minute, or raises `BadValue` if it is over five seconds off.

    Times that are filled down a column drift by a few seconds, and no more.
    """
    whole = (when + _DRIFT).replace(second=0, microsecond=0)
    if abs(when - whole) > _DRIFT:
        raise BadValue(rules.SECONDS)
    return whole


@lru_cache(maxsize=64)
def _hints(field: Field) -> dict[str, object]:
    return {"written": field.spelling, "example": _EXAMPLE.strftime(written_format(field))}


def on_grid(when: datetime, step: int) -> datetime:
    """The time, if it ends an interval, with 23:59 taken for midnight.

    COES's own reports stamp a day's last interval 23:59.
    """
    if (when.hour * 60 + when.minute) % step == 0:
        return when
    if (when.hour, when.minute) == (23, 59):
        return when + _A_MINUTE
    raise BadValue(rules.OFF_GRID, step=step)


def month_of(when: date, field: Field) -> Month:
    """The month that a row with this time belongs to.

    Where an interval is stamped at its end, a month's last falls on the first of the next.
    """
    return Month.of(when - _A_MINUTE if field.lag else when)


def slot_of(when: datetime, month: Month, field: Field) -> int:
    """The number of the interval that a time stamps, from 0 within the month."""
    return ((when - month.start) // _A_MINUTE - field.lag) // field.step


def stamp_of(slot: int, month: Month, field: Field) -> datetime:
    return month.start + (slot * field.step + field.lag) * _A_MINUTE


def bounds(first: Month, last: Month, field: Field) -> tuple[str, str]:
    """The field's first and last value within these months, as it is written."""
    start, end = first.start, last.plus(1).start - _A_MINUTE
    if field.step:
        start, end = stamp_of(0, first, field), stamp_of(-1, last.plus(1), field)
    return start.strftime(written_format(field)), end.strftime(written_format(field))


def reads_back(field: Field) -> bool:
    """Whether what the clean text writes for the field is read as the same value."""
    own = {"month": _EXAMPLE.date().replace(day=1), "date": _EXAMPLE.date()}.get(
        field.type, _EXAMPLE
    )
    try:
        return read_time(_EXAMPLE.strftime(written_format(field)), field) == own
    except BadValue:
        return False
