"""Months, dates and times as people and spreadsheets write them. The day always comes first."""

import re
from datetime import date, datetime, timedelta

from ventanilla.language import Text
from ventanilla.osinergmin.catalogue import values as rules
from ventanilla.osinergmin.catalogue.values import BadValue
from ventanilla.osinergmin.definitions import Field
from ventanilla.osinergmin.months import Month, midnight

_DATES = (
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    r"(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)",
    r"(?P<day>\d\d?)[-/.](?P<month>\d\d?)[-/.](?P<year>\d{4})",
)
_CLOCK = (
    r"(?: +|T)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r"(?: ?(?P<half>[AP])\.? ?M\.?)?"
)
_MIDNIGHT = r"(?:(?: +|T)0?0:00(?::00)?)?"
_SPELLINGS = {
    "month": (
        r"(?P<year>\d{4})[-/]?(?P<month>\d\d)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        r"(?P<year>\d{4})-(?P<month>\d\d)-01" + _MIDNIGHT,  # As a workbook holds a month.
    ),
    "date": tuple(day + _MIDNIGHT for day in _DATES),
    "time": (
        _DATES[0] + r"(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)?",
        *(day + _CLOCK for day in _DATES),
    ),
}
_PATTERNS = {
    kind: [re.compile(spelling, re.ASCII | re.IGNORECASE) for spelling in spellings]
    for kind, spellings in _SPELLINGS.items()
}
_DIRECTIVES = {"YYYY": "%Y", "MM": "%m", "DD": "%d", "hh": "%H", "mm": "%M"}
_EXAMPLE = midnight(date(2026, 3, 25)) + timedelta(hours=18, minutes=30)
_A_MINUTE = timedelta(minutes=1)

ISO_FORMATS = {"month": "%Y-%m", "date": "%Y-%m-%d", "time": "%Y-%m-%dT%H:%M"}


def written_format(field: Field) -> str:
    """The regulation's way to write the field, for `strftime`."""
    return re.sub("|".join(_DIRECTIVES), lambda part: _DIRECTIVES[part[0]], field.written)


def read_time(text: str, field: Field) -> date | datetime:
    """A month is given as its first day."""
    found = next(filter(None, (p.fullmatch(text) for p in _PATTERNS[field.type])), None)
    if not found:
        raise BadValue(rules.NOT_A_DATE, **_hints(field))
    parts = found.groupdict()
    year, month, day = int(parts["year"]), int(parts["month"]), int(parts.get("day", 1))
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
    hour, minute = int(parts["hour"]), int(parts["minute"])
    if half := parts.get("half"):
        if hour > 12:
            raise ValueError(hour)
        hour = hour % 12 + 12 * (half.upper() == "P")
    if minute > 59 or (hour, minute) > (24, 0):
        raise ValueError(hour, minute)
    if (parts["second"] or "").strip("0."):
        raise BadValue(rules.SECONDS)
    return timedelta(hours=hour, minutes=minute)


def _hints(field: Field) -> dict[str, object]:
    written = Text(field.written.replace("Y", "A"), field.written)
    return {"written": written, "example": _EXAMPLE.strftime(written_format(field))}


def on_grid(when: datetime, step: int) -> datetime:
    """COES's own reports stamp a day's last interval 23:59."""
    if (when.hour * 60 + when.minute) % step == 0:
        return when
    if (when.hour, when.minute) == (23, 59):
        return when + _A_MINUTE
    raise BadValue(rules.OFF_GRID, step=step)


def month_of(when: date, field: Field) -> Month:
    """An interval is stamped at its end, so a month's last falls on the first of the next."""
    return Month.of(when - _A_MINUTE if field.step else when)


def bounds(first: Month, last: Month, field: Field) -> tuple[str, str]:
    """The field's first and last value within these months, as it is written."""
    start, end = first.start, last.plus(1).start
    edges = (start + field.step * _A_MINUTE, end) if field.step else (start, end - _A_MINUTE)
    return edges[0].strftime(written_format(field)), edges[1].strftime(written_format(field))
