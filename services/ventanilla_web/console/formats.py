"""Dates and figures as a person reads them. An instant keeps the zone of its market."""

from collections.abc import Callable
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache, partial

from babel.dates import format_date

from ventanilla.language import Language, in_bytes
from ventanilla.osinergmin.definitions import family_of

NOTHING = "\N{EN DASH}"

_PATTERNS = {
    "long_day": {"es": "EEEE d 'de' MMMM 'de' y", "en": "EEEE d MMMM y"},
    "day": {"es": "d MMM y", "en": "d MMM y"},
    "short_day": {"es": "d MMM", "en": "d MMM"},
    "weekday": {"es": "EEEE", "en": "EEEE"},
    "month": {"es": "MMMM 'de' y", "en": "MMMM y"},
}


def filters(language: Language) -> dict[str, Callable[..., object]]:
    dates = {name: partial(_date, _PATTERNS[name][language], language) for name in _PATTERNS}
    return {
        **dates,
        "clock": lambda stamp: f"{dates['short_day'](stamp)}, {_time(stamp)}",
        "instant": lambda stamp: f"{dates['day'](stamp)}, {_time(stamp)} ({_zone(stamp)})",
        "plus_days": lambda day, days: date.fromisoformat(str(day)) + timedelta(days),
        "hours": lambda start, end: f"{start:02}:00\N{EN DASH}{end:02}:00",
        "figure": figure,
        "bytes": in_bytes,
        "family": family_of,
        "capital": lambda text: text[:1].upper() + text[1:],
    }


def figure(number: object) -> str:
    """Every digit, with a decimal point as in the files, and narrow spaces between thousands."""
    if number is None:
        return NOTHING
    return format(Decimal(str(number)), ",f").replace(",", "\N{NARROW NO-BREAK SPACE}")


def _date(pattern: str, language: Language, when: object) -> str:
    """`when` is a month, a day or an instant, or its ISO text."""
    return _spelt(f"{when}-01"[:10], pattern, language) if when else NOTHING


@lru_cache(1024)
def _spelt(day: str, pattern: str, language: Language) -> str:
    return format_date(date.fromisoformat(day), pattern, locale=language)


def _time(stamp: str) -> str:
    return stamp[11:19]


def _zone(stamp: str) -> str:
    offset = datetime.fromisoformat(stamp).utcoffset() or timedelta()
    return f"UTC{offset / timedelta(hours=1):+g}"
