"""Which intervals count as peak."""

import re
from dataclasses import dataclass
from datetime import date

from ventanilla.errors import Problem

BAD_HOLIDAYS = Problem(
    "bad-holidays",
    es="«{text}» no es una lista de días. Escríbala como 2026-05-01,2026-07-28.",
    en="'{text}' is not a list of days. Write it like 2026-05-01,2026-07-28.",
)


@dataclass(frozen=True)
class PeakHours:
    """18:00 to 23:00, and so the stamps 18:15 to 23:00. A holiday has no peak."""

    on_sundays: bool = True
    holidays: frozenset[date] = frozenset()


def read_holidays(text: str) -> frozenset[date]:
    try:
        return frozenset(date.fromisoformat(day) for day in re.split(r"[,;\s]+", text) if day)
    except ValueError:
        raise BAD_HOLIDAYS(text=text) from None
