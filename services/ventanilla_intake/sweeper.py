"""Announces again any submission whose event was lost, so that every receipt gets its verdict."""

import asyncio
import json
from datetime import timedelta
from uuid import UUID

from ventanilla.siget.outline import outline
from ventanilla_intake import public
from ventanilla_intake.events import offer_received
from ventanilla_intake.storage import sql
from ventanilla_platform.db.database import Connection, Row, all_of
from ventanilla_platform.events import outbox
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.telemetry import log

# A backlog looks like loss, and announcing all of it again would only lengthen it.
_MOST_PER_SWEEP = 100
# Longer than any transaction that has stamped a submission can take to commit.
_COMMIT_MARGIN = timedelta(minutes=5)


async def sweep_forever(runtime: Runtime) -> None:
    while True:
        await sweep(runtime)
        await asyncio.sleep(runtime.settings.sweep_after_s)


async def sweep(runtime: Runtime) -> None:
    age = timedelta(seconds=runtime.settings.sweep_after_s)
    async with runtime.database.connection() as connection:
        await sql.advance_horizon(connection, margin=_COMMIT_MARGIN)
        lost = await all_of(sql.lost(connection, age=age, limit=_MOST_PER_SWEEP))
    for row in lost:
        await _announce(runtime, row["id"])


async def backlog(connection: Connection) -> Row:
    """The `count` of what has no verdict, and the `age` of the oldest."""
    row: Row = await sql.backlog(connection)
    return row


async def _announce(runtime: Runtime, submission_id: UUID) -> None:
    async with runtime.database.connection() as connection:
        arrival = (await public.submission(connection, submission_id)).arrival
        receipt = json.loads(await sql.receipt(connection, id=submission_id))
        content = await public.content(connection, submission_id)
    found = await runtime.pool.run(
        outline, content, arrival.profile, caller="the sweeper", purpose="verdict"
    )
    event = offer_received(receipt, arrival.is_authorised, found)
    async with runtime.database.connection() as connection:
        await outbox.add(connection, event)
    log.warning("submission announced again", submission_id=str(submission_id))
