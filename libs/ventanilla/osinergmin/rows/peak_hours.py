"""Which intervals count as peak."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from ventanilla.errors import Problem

BAD_HOLIDAYS = Problem(
    "bad-holidays",
    es="«{text}» no es una lista de días. Escríbala como 2026-05-01,2026-07-28.",
    en="'{text}' is not a list of days. Write it like 2026-05-01,2026-07-28.",
)

HOURS = range(18, 23)


@dataclass(frozen=True)
class PeakHours:
    """18:00 to 23:00, and so the stamps 18:15 to 23:00. A holiday has no peak."""

    on_sundays: bool = True
    holidays: frozenset[date] = frozenset()

    def has(self, stamp: datetime) -> bool:
        """Whether the quarter of an hour that ends at this stamp is peak."""
        start = stamp - timedelta(minutes=15)
        is_off = start.date() in self.holidays or (start.isoweekday() == 7 and not self.on_sundays)
        return start.hour in HOURS and not is_off


def read_holidays(text: str) -> frozenset[date]:
    try:
        return frozenset(date.fromisoformat(day) for day in re.split(r"[,;\s]+", text) if day)
    except ValueError:
        raise BAD_HOLIDAYS(text=text) from None
