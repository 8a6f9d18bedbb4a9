"""What is waiting, as the database has it. It stays true while the service that is late is dead."""

from datetime import datetime, timedelta
from math import inf

from prometheus_client import Metric

from ventanilla_filings.storage import jobs_sql
from ventanilla_intake import gates, sweeper
from ventanilla_platform.db import quotas
from ventanilla_platform.events import outbox
from ventanilla_platform.probes import gauge, gauges
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import queries as registry
from ventanilla_web import storage


async def measure(runtime: Runtime) -> list[Metric]:
    async with runtime.database.connection() as connection:
        events = await outbox.sql.backlog(connection)
        offers, filings = await sweeper.backlog(connection), await jobs_sql.backlog(connection)
        unsealed = await gates.ages_of_unsealed(connection)
        soonest: datetime | None = await registry.sql.soonest_expiry(connection)
        most = [row["bytes"] async for row in quotas.sql.largest(connection, start=0, limit=1)]
    spare: dict[str, float | timedelta] = {
        d["disk"]: d["free_bytes"] - d["reserve_bytes"] for d in storage.disks(runtime)
    }
    fullest = sum(most) / runtime.settings.stored_bytes_per_sender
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
        gauges("ventanilla_disk_spare_bytes", "Free space beyond the reserve", "disk", spare),
        gauge("ventanilla_quota_used_ratio", "Of the sender that has stored most", fullest),
    ]
