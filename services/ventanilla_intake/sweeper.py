"""Announces again any submission whose event was lost, so that every receipt gets its verdict."""

import asyncio
import json
from datetime import UTC, datetime, timedelta
from uuid import UUID

from ventanilla.siget.document import split
from ventanilla_intake.events import offer_received
from ventanilla_intake.queries import sql
from ventanilla_platform import outbox
from ventanilla_platform.database import Connection, Row, all_of
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.shared import registry
from ventanilla_platform.telemetry import log

# A backlog looks like loss, and announcing all of it again would only lengthen it.
_MOST_PER_SWEEP = 100
# Longer than any transaction that has stamped a submission can take to commit.
_COMMIT_MARGIN = timedelta(minutes=5)


async def sweep_forever(runtime: Runtime) -> None:
    since = datetime(2000, 1, 1, tzinfo=UTC)
    while True:
        await asyncio.sleep(runtime.settings.sweep_after_s)
        since = await sweep(runtime, since)


async def sweep(runtime: Runtime, since: datetime) -> datetime:
    """Returns the instant before which everything has its verdict, where the next sweep starts."""
    async with runtime.database.connection() as connection:
        now: datetime = await sql.now(connection)
        undecided = await all_of(sql.undecided(connection, since=since))
    patience = timedelta(seconds=runtime.settings.sweep_after_s)
    lost = [row["id"] for row in undecided if row["age"] >= patience and not row["is_held"]]
    for submission_id in lost[:_MOST_PER_SWEEP]:
        await _announce(runtime, submission_id)
    return min([now - _COMMIT_MARGIN, *(row["received_at"] for row in undecided)])


async def ages_of_undecided(connection: Connection, within: timedelta) -> list[timedelta]:
    since = await sql.now(connection) - within
    return [row["age"] async for row in sql.undecided(connection, since=since)]


async def backlog(connection: Connection, since: datetime) -> tuple[Row, datetime]:
    """The `count` and `age` of what is undecided, and the `since` to give next time."""
    row = await sql.backlog(connection, since=since)
    return row, min(row["now"] - _COMMIT_MARGIN, row["first"] or row["now"])


async def _announce(runtime: Runtime, submission_id: UUID) -> None:
    async with runtime.database.connection() as connection:
        stored = await sql.stored(connection, id=submission_id)
        profile = await registry.profile(connection, stored["profile_id"])
        document = await asyncio.to_thread(split, stored["content"], profile)
        receipt = json.loads(stored["receipt"])
        event = offer_received(receipt, stored["is_authorised"], stored["content"], document)
        await outbox.add(connection, event)
    log.warning("submission announced again", submission_id=str(submission_id))
