"""From the ledger: verdicts."""

from uuid import UUID

from ventanilla.answers import VerdictJson, VersionJson
from ventanilla.findings import Report
from ventanilla.language import Language
from ventanilla.siget.offer import Key
from ventanilla_platform.database import Row, Unavailable, load_queries
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.shared.intake import named_key

sql = load_queries(__file__, "ledger")


async def await_verdict(
    runtime: Runtime, submission_id: str, language: Language, timeout_s: float
) -> VerdictJson | None:
    """None if it is not there in time. The receipt holds all the same."""

    async def probe() -> Row | None:
        try:
            async with runtime.database.connection() as connection:
                row: Row | None = await sql.verdict(connection, id=UUID(submission_id))
                return row
        except Unavailable:
            return None

    row = await runtime.notifications.until(f"verdict/{submission_id}", probe, timeout_s)
    return stored_verdict(row, language) if row else None


def stored_verdict(row: Row, language: Language) -> VerdictJson:
    """From a row of `ledger.shared_verdicts`."""
    return verdict_json(
        Report.from_stored(row["report"]),
        named_key(row),
        language,
        version=row["version"],
        replaces=version_json(row["replaces_id"], row["replaces_version"]),
        in_force=version_json(row["in_force_id"], row["in_force_version"]),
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


def version_json(submission_id: UUID | None, version: int | None) -> VersionJson | None:
    """A withdrawal has no version, and leaves nothing in force."""
    return None if version is None else {"submission_id": str(submission_id), "version": version}
