"""What is waiting, as the database has it. It stays true while the service that is late is dead."""

from datetime import datetime, timedelta

from prometheus_client import Metric

from ventanilla_filings.storage import jobs_sql
from ventanilla_intake import gates, sweeper
from ventanilla_platform.db.database import Connection, Database
from ventanilla_platform.events import outbox
from ventanilla_platform.probes import gauge, gauges
from ventanilla_registry import queries as registry


async def measure(database: Database) -> list[Metric]:
    async with database.connection() as connection:
        parts = (_events, _undecided, _unsealed, _credentials)
        return [metric for part in parts for metric in await part(connection)]


async def _undecided(connection: Connection) -> list[Metric]:
    offers, filings = await sweeper.backlog(connection), await jobs_sql.backlog(connection)
    found = {"offer": offers, "filing": filings}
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
