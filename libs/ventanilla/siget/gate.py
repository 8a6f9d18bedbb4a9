"""When a day closes and is published. Callers supply the time: there is no clock here."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta, timezone
from typing import Literal, NamedTuple

from ventanilla.siget.profile import Profile

# El Salvador keeps no daylight saving.
MARKET_ZONE = timezone(timedelta(hours=-6))

DayState = Literal["open", "closed", "published"]


class LoadedProfile(NamedTuple):
    id: int
    loaded_at: datetime
    profile: Profile


def scheduled_gate(day: date, history: Sequence[LoadedProfile]) -> datetime:
    """The gate before any extension, given every profile that was loaded, oldest first.

    A new profile moves only gates that are still to come, and never into the past. So loading
    one can neither reopen a day nor make a receipt late after the fact.
    """
    gate = _gate(day, history[0].profile)
    for _, loaded_at, profile in history[1:]:
        if loaded_at < min(gate, moved := _gate(day, profile)):
            gate = moved
    return gate


def _gate(day: date, profile: Profile) -> datetime:
    closing_day = day - timedelta(days=profile.gate_days_before)
    return datetime.combine(closing_day, profile.gate_time, MARKET_ZONE)


def end_of(day: date) -> datetime:
    return datetime.combine(day + timedelta(days=1), time(0), MARKET_ZONE)


def market_date(instant: datetime) -> date:
    return instant.astimezone(MARKET_ZONE).date()


def stamp(instant: datetime) -> str:
    """RFC 3339 in the market's zone, as in every JSON document."""
    return instant.astimezone(MARKET_ZONE).isoformat()


def wall_clock(instant: datetime) -> str:
    """An instant in the market's zone, as a person reads it."""
    return f"{instant.astimezone(MARKET_ZONE):%Y-%m-%d %H:%M:%S} (UTC-6)"
