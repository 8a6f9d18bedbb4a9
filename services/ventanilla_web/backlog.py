"""What is waiting, as the database has it. It stays true while the service that is late is dead."""

from datetime import datetime, timedelta
from math import inf

from prometheus_client import Metric

from ventanilla_filings.storage import jobs_sql
from ventanilla_intake import gates, sweeper
from ventanilla_platform.db.database import Database
from ventanilla_platform.events import outbox
from ventanilla_platform.probes import gauge, gauges
from ventanilla_registry import queries as registry


async def measure(database: Database) -> list[Metric]:
    async with database.connection() as connection:
        events = await outbox.sql.backlog(connection)
        offers, filings = await sweeper.backlog(connection), await jobs_sql.backlog(connection)
        unsealed = await gates.ages_of_unsealed(connection)
        soonest: datetime | None = await registry.sql.soonest_expiry(connection)
    counts = {"offer": offers["count"], "filing": filings["count"]}
    ages = {"offer": offers["age"] or 0, "filing": filings["age"] or 0}
    oldest, expiry = max(unsealed, default=timedelta()), soonest.timestamp() if soonest else inf
    return [
        gauge("ventanilla_outbox_events", "Events that wait for the relay", events["unsent"]),
        gauge("ventanilla_outbox_age_seconds", "The age of the oldest of them", events["age"] or 0),
        gauge("ventanilla_parked_events", "Events that wait for the operator", events["parked"]),
        gauges("ventanilla_undecided_submissions", "Receipts with no verdict", "kind", counts),
        gauges("ventanilla_undecided_age_seconds", "The age of the oldest of them", "kind", ages),
        gauge("ventanilla_unsealed_days", "Days past their gate with no seal", len(unsealed)),
        gauge("ventanilla_unsealed_age_seconds", "Since the earliest of those gates", oldest),
        gauge("ventanilla_credentials_expiry_timestamp_seconds", "The first account's end", expiry),
    ]
