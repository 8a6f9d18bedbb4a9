"""What other services may ask the intake: gates, submissions and their original bytes."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from uuid import UUID

from ventanilla.siget.gate import LoadedProfile, market_date, scheduled_gate
from ventanilla.siget.judgement import Arrival
from ventanilla.siget.offer import Key
from ventanilla.siget.profile import Profile, read_profile
from ventanilla.siget.standing import kind_of
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection, Row, all_of, load_queries
from ventanilla_registry import public as registry

sql = load_queries(__file__, "public")


class UnknownSubmission(LookupError):
    pass


@dataclass(frozen=True)
class Gate:
    """A day's gate, and the database's clock when it was read."""

    at: datetime
    now: datetime
    has_cutoff: bool
    history: list[LoadedProfile]

    @property
    def is_open(self) -> bool:
        return self.now < self.at

    @property
    def predates_installation(self) -> bool:
        return self.at <= self.history[0].loaded_at

    @property
    def known_at(self) -> datetime:
        """The instant whose registry the day goes by: now or, once it has closed, its gate."""
        return min(self.now, self.at)

    @property
    def loaded(self) -> LoadedProfile:
        """The current profile or, once the day has closed, the one that it closed under."""
        earlier = [loaded for loaded in self.history if loaded.loaded_at < self.at]
        return (earlier or self.history[:1])[-1]

    @property
    def profile(self) -> Profile:
        return self.loaded.profile


async def gate(connection: Connection, day: date) -> Gate:
    row = await sql.gate(connection, day=day)
    history = await registry.profiles(connection)
    scheduled = scheduled_gate(day, history)
    at = row["cutoff"] or max(scheduled, row["extended_to"] or scheduled)
    return Gate(at, row["now"], row["cutoff"] is not None, history)


async def next_open_day(connection: Connection, for_at_least: timedelta = timedelta()) -> date:
    day = market_date(await clock.now(connection))
    while (found := await gate(connection, day)).at <= found.now + for_at_least:
        day += timedelta(days=1)
    return day


async def standing_due(
    connection: Connection, day: date, gate: Gate, only: str | None = None
) -> list[Row]:
    """The standing offers still to be filed for a day. It cannot be sealed while there are any."""
    kind = kind_of(day, gate.profile)
    return await all_of(sql.standing_due(connection, day=day, kind=kind, gate=gate.at, only=only))


@dataclass(frozen=True)
class Submission:
    """A stored submission, less its bytes.

    `number` orders one key's submissions, and `newest` was the highest when this was fetched.
    """

    id: UUID
    number: int
    newest: int
    withdraws: bool
    sha256: str
    arrival: Arrival

    @property
    def event_key(self) -> str:
        """Kafka's key for its events, which keeps one participant's day in order."""
        return str(self.arrival.key or self.id)


async def submission(connection: Connection, submission_id: UUID | None) -> Submission:
    row = await sql.submission(connection, id=submission_id)
    if row is None:
        raise UnknownSubmission(f"no submission has the id {submission_id}")
    return submission_in(row)


def submission_in(row: Row) -> Submission:
    """The submission in a row of `intake.shared_arrivals`."""
    arrival = Arrival(
        row["sender"],
        row["received_at"],
        named_key(row),
        row["is_authorised"],
        row["gate"],
        row["credentials_expire_at"],
        read_profile(row["profile"]),
        row["action"],
        row["meant_for"],
        is_standing=row["standing_id"] is not None,
    )
    withdraws = row["action"] == "withdraw"
    return Submission(row["id"], row["number"], row["newest"], withdraws, row["sha256"], arrival)


def named_key(row: Row) -> Key | None:
    return Key(row["day"], row["operator"], row["direction"]) if row["day"] else None


async def content(connection: Connection, submission_id: UUID) -> bytes:
    found: bytes = await sql.content(connection, id=submission_id)
    return found
