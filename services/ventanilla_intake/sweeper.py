"""Announces again any submission whose event was lost, so that every receipt gets its verdict."""

import asyncio
import json
from datetime import timedelta
from uuid import UUID

from ventanilla_intake.events import offer_received
from ventanilla_intake.outlines import outline_of
from ventanilla_intake.storage import sql
from ventanilla_platform.db.database import Connection, Row, all_of
from ventanilla_platform.events import outbox
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.telemetry import log
from ventanilla_registry import public as registry

# A backlog looks like loss, and announcing all of it again would only lengthen it.
_MOST_PER_SWEEP = 100
# Longer than any transaction that has stamped a submission can take to commit.
_COMMIT_MARGIN = timedelta(minutes=5)


async def sweep_forever(runtime: Runtime) -> None:
    while True:
        await asyncio.sleep(runtime.settings.sweep_after_s)
        await sweep(runtime)


async def sweep(runtime: Runtime) -> None:
    async with runtime.database.connection() as connection:
        await sql.advance_horizon(connection, margin=_COMMIT_MARGIN)
        undecided = await all_of(sql.undecided(connection))
    patience = timedelta(seconds=runtime.settings.sweep_after_s)
    lost = [row["id"] for row in undecided if row["age"] >= patience and not row["is_held"]]
    for submission_id in lost[:_MOST_PER_SWEEP]:
        await _announce(runtime, submission_id)


async def backlog(connection: Connection) -> Row:
    """The `count` of what has no verdict, and the `age` of the oldest."""
    row: Row = await sql.backlog(connection)
    return row


async def _announce(runtime: Runtime, submission_id: UUID) -> None:
    async with runtime.database.connection() as connection:
        stored = await sql.stored(connection, id=submission_id)
        profile = await registry.profile(connection, stored["profile_id"])
    outline = await outline_of(runtime.pool, stored["content"], profile)
    receipt = json.loads(stored["receipt"])
    event = offer_received(receipt, stored["is_authorised"], stored["content"], outline)
    async with runtime.database.connection() as connection:
        await outbox.add(connection, event)
    log.warning("submission announced again", submission_id=str(submission_id))
