"""From the ledger: verdicts, each as its reader may see it."""

from dataclasses import dataclass
from datetime import date
from uuid import UUID

from ventanilla.answers import VerdictJson, VersionJson, version_json
from ventanilla.findings import Finding, Report
from ventanilla.language import Language
from ventanilla.siget.comparisons import quoted_day, quoting_only
from ventanilla.siget.gate import end_of
from ventanilla.siget.offer import Key
from ventanilla_intake.public import named_key
from ventanilla_platform.db.database import Connection, Row, Unavailable, load_queries
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.public import Caller

sql = load_queries(__file__, "verdicts")

# At the gate hundreds wait at once, and their polling would slow the verdicts that they wait for.
_POLL_S = 5


@dataclass(frozen=True)
class VisibleVerdict:
    """A row of `ledger.shared_verdicts`, and which of the days it tells of its reader may see."""

    row: Row
    days: list[date]


def sees_sealed_offers(caller: Caller) -> bool:
    return caller.role in ("operator", "dispatch")


async def visible_days(
    connection: Connection, reader: str, operator: str, days: list[date]
) -> list[date]:
    """Those of the days on which an account may see a participant's offers."""
    if reader == operator:
        return days
    return [
        row["day"]
        async for row in sql.sight(connection, reader=reader, operator=operator, days=days)
        if row["sees_sealed"]
        or row["is_published"]
        or (row["is_sealed"] and row["now"] >= end_of(row["day"]))
    ]


async def visible_verdict(connection: Connection, reader: str | None, row: Row) -> VisibleVerdict:
    """No `reader` is someone who sees sealed offers."""
    findings = (Finding(**finding) for finding in row["report"]["findings"])
    days = [day for day in {row["day"], *map(quoted_day, findings)} if day]
    if reader:
        days = await visible_days(connection, reader, row["operator"], days)
    return VisibleVerdict(row, days)


async def await_verdict(
    runtime: Runtime, submission_id: str, language: Language, timeout_s: float
) -> VerdictJson | None:
    """As its sender may see it. None if it is not there in time: the receipt still holds."""

    async def probe() -> VisibleVerdict | None:
        try:
            async with runtime.database.connection() as connection:
                row = await sql.verdict(connection, id=UUID(submission_id))
                return await visible_verdict(connection, row["sender"], row) if row else None
        except Unavailable:
            return None

    sight = await runtime.notifications.until(f"verdict/{submission_id}", probe, timeout_s, _POLL_S)
    return stored_verdict(sight, language) if sight else None


def stored_verdict(sight: VisibleVerdict, language: Language) -> VerdictJson:
    """An agent may read a verdict and yet not see the day before, or any longer the day itself."""
    row, report = sight.row, Report.from_stored(sight.row["report"])
    in_force = version_json(row["in_force_id"], row["in_force_version"])
    return verdict_json(
        quoting_only(report, sight.days),
        named_key(row),
        language,
        version=row["version"],
        replaces=version_json(row["replaces_id"], row["replaces_version"]),
        in_force=in_force if row["day"] in sight.days else None,
    )


def verdict_json(
    report: Report,
    key: Key | None,
    language: Language,
    *,
    version: int | None,
    replaces: VersionJson | None,
    in_force: VersionJson | None,
) -> VerdictJson:
    return {
        **report.to_json(language),
        "day": key.day.isoformat() if key else None,
        "operator": key.operator if key else None,
        "direction": key.direction if key else None,
        "version": version,
        "replaces": replaces,
        "in_force": in_force,
    }
