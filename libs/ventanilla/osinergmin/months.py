"""The month that a filing is for, and Lima's clock."""

import re
from datetime import date, datetime, time, timedelta, timezone
from typing import NamedTuple, Self

from ventanilla.errors import Problem

# Peru keeps no daylight saving. The times in a table are Lima's, and carry no zone.
LIMA = timezone(timedelta(hours=-5))

BAD_PERIOD = Problem(
    "bad-period",
    es="«{text}» no es un periodo. Escriba el año y el mes, como 202603.",
    en="'{text}' is not a period. Write the year and the month, such as 202603.",
)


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


def midnight(day: date) -> datetime:
    return datetime.combine(day, time())


def lima_stamp(instant: datetime) -> str:
    return instant.astimezone(LIMA).isoformat()


def lima_date(instant: datetime) -> date:
    return instant.astimezone(LIMA).date()
