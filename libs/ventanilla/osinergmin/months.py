"""The month that a filing is for, and Lima's clock."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from typing import NamedTuple, Self, TypedDict

from ventanilla.errors import Problem

# Peru keeps no daylight saving. The times in a table are Lima's, and carry no zone.
LIMA = timezone(timedelta(hours=-5))

BAD_PERIOD = Problem(
    "bad-period",
    es="«{text}» no es un periodo. Escriba el año y el mes, como 202603.",
    en="'{text}' is not a period. Write the year and the month, such as 202603.",
)
BAD_SPAN = Problem(
    "bad-months",
    es="Indique un solo periodo, o un primer y un último mes, en ese orden y con {most} meses "
    "como máximo entre ambos.",
    en="Give a single period, or a first and a last month, in that order and at most {most} "
    "months apart.",
)

MOST_MONTHS = 240


class Month(NamedTuple):
    year: int
    month: int

    @classmethod
    def parse(cls, text: str) -> Self:
        """From `202603` or `2026-03`."""
        if found := re.fullmatch("((?:19|2[0-9])[0-9]{2})-?(0[1-9]|1[0-2])", text.strip()):
            return cls(int(found[1]), int(found[2]))
        raise BAD_PERIOD(text=text)

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(day.year, day.month)

    def plus(self, months: int) -> "Month":
        year, month = divmod(self.year * 12 + self.month - 1 + months, 12)
        return Month(year, month + 1)

    @property
    def first_day(self) -> date:
        return date(self.year, self.month, 1)

    @property
    def last_day(self) -> date:
        return self.plus(1).first_day - timedelta(days=1)

    @property
    def start(self) -> datetime:
        return midnight(self.first_day)

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02}"


class Ends(TypedDict):
    first: str | None
    last: str | None


@dataclass(frozen=True)
class Span:
    """The months from `first` to `last`, both included. Either end may be open."""

    first: Month | None = None
    last: Month | None = None

    @classmethod
    def read(cls, period: str | None, first: str | None, last: str | None) -> Self:
        since, until = (Month.parse(m) if m else None for m in (period or first, period or last))
        is_amiss = since and until and not since <= until <= since.plus(MOST_MONTHS)
        if is_amiss or (period and (first or last)):
            raise BAD_SPAN(most=MOST_MONTHS)
        return cls(since, until)

    def __bool__(self) -> bool:
        return bool(self.first or self.last)

    def __contains__(self, month: Month | str | None) -> bool:
        """What has no month, such as a register, is only in the span that has no ends."""
        if month is None:
            return not self
        return str(self.first or month) <= str(month) <= str(self.last or month)

    @property
    def ends(self) -> Ends:
        return {"first": self.first and str(self.first), "last": self.last and str(self.last)}


def midnight(day: date) -> datetime:
    return datetime.combine(day, time())


def lima_stamp(instant: datetime) -> str:
    return instant.astimezone(LIMA).isoformat()


def lima_date(instant: datetime) -> date:
    return instant.astimezone(LIMA).date()
