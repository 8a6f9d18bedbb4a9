"""Offers, in force or standing, that a change of the registry or the profile has invalidated."""

from collections import OrderedDict
from collections.abc import AsyncIterator
from datetime import date, datetime
from uuid import UUID

from ventanilla.answers import ConflictJson
from ventanilla.findings import Finding
from ventanilla.language import Language
from ventanilla.siget.judgement import Market
from ventanilla.siget.profile import Profile
from ventanilla_intake import public as intake
from ventanilla_ledger import tasks
from ventanilla_ledger.secrecy import Viewer
from ventanilla_ledger.storage import schedules_sql as sql
from ventanilla_platform.db.database import Row, all_of
from ventanilla_platform.runtime import Runtime

# An offer is judged once for each change that touches it, however often a live page asks.
_REMEMBERED = 5000
_Occasion = tuple[UUID, datetime | None, date | None, int]
_judged = OrderedDict[_Occasion, tuple[Finding, ...]]()


async def conflicts(
    runtime: Runtime,
    caller: str,
    viewer: Viewer,
    day: date,
    language: Language,
    proposed: Profile | None = None,
) -> list[ConflictJson]:
    """A day's invalidated offers with their findings, under its profile or a `proposed` one."""
    return [
        {
            "operator": row["operator"],
            "direction": row["direction"],
            "submission_id": str(row["submission_id"]),
            "version": row["version"],
            "findings": [finding.to_json(language) for finding in findings],
        }
        async for row, findings in invalidated(runtime, caller, viewer, day, proposed)
    ]


async def invalidated(
    runtime: Runtime, caller: str, viewer: Viewer, day: date, proposed: Profile | None = None
) -> AsyncIterator[tuple[Row, tuple[Finding, ...]]]:
    async with runtime.database.connection() as connection:
        gate = await intake.gate(connection, day)
        when = {"day": day, "known_at": gate.known_at}
        current = None if proposed else gate.loaded.id
        due = await intake.standing_due(connection, day, gate)
        among = {"viewer": viewer, "standing": [row["id"] for row in due if row["is_ready"]]}
        suspects = await all_of(sql.suspects(connection, profile_id=current, **among, **when))

    async def judge(submission_id: UUID) -> tuple[Finding, ...]:
        async with runtime.pool.turn(caller) as turn:
            async with runtime.database.connection() as connection:
                row = await sql.to_judge_again(connection, id=submission_id, **when)
            market, profile = Market(row["registry"], row["participants"]), proposed or gate.profile
            return await turn.run(tasks.conflicts, row["offer"], row["report"], profile, market)

    for row in suspects:
        key = row["submission_id"], row["changed_at"], row["changed_from"], gate.loaded.id
        if proposed or (findings := _judged.get(key)) is None:
            findings = await judge(row["submission_id"])
            if not proposed:
                _remember(key, findings)
        if findings:
            yield row, findings


def _remember(key: _Occasion, findings: tuple[Finding, ...]) -> None:
    _judged[key] = findings
    if len(_judged) > _REMEMBERED:
        _judged.popitem(last=False)
