"""What is waiting, as the database has it. It stays true while the service that is late is dead."""

from datetime import UTC, datetime, timedelta

from prometheus_client import Metric

from ventanilla_filings import judging
from ventanilla_intake import gates, sweeper
from ventanilla_platform import outbox
from ventanilla_platform.database import Connection, Database
from ventanilla_platform.probes import gauge, gauges
from ventanilla_registry import queries as registry


class Backlog:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._decided_until = datetime(2000, 1, 1, tzinfo=UTC)

    async def measure(self) -> list[Metric]:
        async with self._database.connection() as connection:
            return [
                *await _events(connection),
                *await self._undecided(connection),
                *await _unsealed(connection),
                *await _credentials(connection),
            ]

    async def _undecided(self, connection: Connection) -> list[Metric]:
        offers, self._decided_until = await sweeper.backlog(connection, self._decided_until)
        found = {"offer": offers, "filing": await judging.sql.backlog(connection)}
        return [
            gauges(name, meaning, "kind", {kind: row[column] or 0 for kind, row in found.items()})
            for name, meaning, column in (
                ("ventanilla_undecided_submissions", "Receipts with no verdict", "count"),
                ("ventanilla_undecided_age_seconds", "The age of the oldest of them", "age"),
            )
        ]


async def _events(connection: Connection) -> list[Metric]:
    row = await outbox.sql.backlog(connection)
    return [
        gauge("ventanilla_outbox_events", "Events that wait for the relay", row["unsent"]),
        gauge("ventanilla_outbox_age_seconds", "The age of the oldest of them", row["age"] or 0),
        gauge("ventanilla_parked_events", "Events that wait for the operator", row["parked"]),
    ]


async def _unsealed(connection: Connection) -> list[Metric]:
    ages = await gates.ages_of_unsealed(connection)
    oldest = max(ages, default=timedelta())
    return [
        gauge("ventanilla_unsealed_days", "Days past their gate with no seal", len(ages)),
        gauge("ventanilla_unsealed_age_seconds", "Since the earliest of those gates", oldest),
    ]


async def _credentials(connection: Connection) -> list[Metric]:
    soonest: datetime | None = await registry.sql.soonest_expiry(connection)
    name, meaning = "ventanilla_credentials_expiry_timestamp_seconds", "The first account's end"
    return [gauge(name, meaning, soonest.timestamp() if soonest else float("inf"))]
