"""Decides filings. PostgreSQL says which is next and wakes the workers, so they need no broker."""

import asyncio
import time
from collections.abc import Coroutine
from pathlib import Path
from typing import Any, TypeVar
from uuid import UUID

from ventanilla.events import FILINGS_RECEIVED
from ventanilla.osinergmin.answers import FilingReceipt
from ventanilla.osinergmin.months import lima_date
from ventanilla.osinergmin.rows.spool import Amendment, SpoolFile
from ventanilla_filings import judging, queries, registers, verdicts
from ventanilla_filings import public as filings
from ventanilla_filings.decisions import Decision
from ventanilla_filings.events import filing_received
from ventanilla_filings.storage import as_receipt
from ventanilla_filings.storage import jobs_sql as sql
from ventanilla_filings.tasks import SPOOL
from ventanilla_platform import milestones
from ventanilla_platform.db.database import Connection, Row, Unavailable, all_of
from ventanilla_platform.events import parking
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.telemetry import log
from ventanilla_platform.work.disk import DiskFull
from ventanilla_platform.work.pool import TOO_COSTLY

T = TypeVar("T")

_HEARTBEAT_S = 2
_LEASE = "20s"
_FULL_DISK_PAUSE_S, _REST_PER_WORK = 2, 30


async def work_forever(runtime: Runtime) -> None:
    async def waiting() -> list[Row]:
        async with runtime.database.connection() as connection:
            return await all_of(sql.next_in_line(connection))

    resting: dict[UUID, float] = {}
    while True:
        line = await runtime.notifications.until("filings", waiting)
        async with runtime.shutdown.postponed():
            await _work_on_first_that_fits(runtime, [row["id"] for row in line], resting)


async def _work_on_first_that_fits(
    runtime: Runtime, line: list[UUID], resting: dict[UUID, float]
) -> None:
    """Decides one filing. One that found no room rests for much longer than it took to find out."""
    for filing_id in line:
        if (began := time.monotonic()) < resting.get(filing_id, 0):
            continue
        try:
            await work_on(runtime, filing_id)
            resting.pop(filing_id, None)
            return
        except DiskFull:
            resting[filing_id] = began + _REST_PER_WORK * (time.monotonic() - began)
            log.warning("no room to check a filing", submission_id=str(filing_id))
    await asyncio.sleep(_FULL_DISK_PAUSE_S)


async def work_on(runtime: Runtime, filing_id: UUID) -> None:
    """Decides a filing under its company's lease. A worker that loses the lease writes nothing."""
    async with runtime.database.session() as session:
        if not await sql.lease(session, id=filing_id, timeout=_LEASE):
            return
        if stored := await sql.unparked_receipt(session, id=filing_id):
            try:
                await _decide(runtime, session, as_receipt(stored))
            except Unavailable:
                raise
            except Exception as error:
                await _count_failure(runtime, session, as_receipt(stored), error)
        await sql.release(session)


async def _decide(runtime: Runtime, session: Connection, receipt: FilingReceipt) -> None:
    async with runtime.scratch_disk.scratch(receipt["size"], is_for_verdict=True) as folder:
        decision = await _keeping_lease(session, _judge(runtime, receipt, folder))
        parts = SpoolFile(folder / SPOOL) if decision.version else ()
        if decision.version:  # The rows go to the table, and to the write-ahead log.
            size = 2 * (folder / SPOOL).stat().st_size
            runtime.database_disk.require_room(size, is_for_verdict=True)
        async with runtime.database.transaction(on=session):
            is_first = await verdicts.record(runtime, session, receipt, decision, parts)
    if is_first:
        verdict, received_at = decision.report.verdict, verdicts.filing_of(receipt).received_at
        milestones.verdict_given("filing", receipt["submission_id"], verdict, received_at)


async def _judge(runtime: Runtime, receipt: FilingReceipt, folder: Path) -> Decision:
    chunks = queries.chunks(runtime.database, UUID(receipt["submission_id"]))
    if await judging.save(chunks, folder) != receipt["sha256"]:
        raise ValueError("the stored file does not have its receipt's hash")
    decision = await judging.judge(runtime, verdicts.filing_of(receipt), folder, "filing")
    if decision.version and decision.form and decision.form.kind == "register":
        try:
            await _copy_register(runtime, receipt, decision, SpoolFile(folder / SPOOL))
        except Exception as error:
            log.warning("a register is left for its first reader to copy", exc_info=error)
    return decision


async def _copy_register(
    runtime: Runtime, receipt: FilingReceipt, decision: Decision, rows: SpoolFile
) -> None:
    register = registers.Register(decision.company, decision.report.form)
    day = decision.changed_on or lima_date(verdicts.filing_of(receipt).received_at)
    async with runtime.pool.turn(decision.company, "filing") as turn:
        async with runtime.database.connection() as connection:
            earlier = await filings.amendments(connection, *register)
        retires, parts = receipt["action"] == "retire", await asyncio.to_thread(list, rows)
        assert decision.version and decision.form
        made = Amendment(
            receipt["submission_id"], decision.version, day, retires, decision.form, parts
        )
        await registers.keep(runtime, turn, register, [*earlier, made])


async def _keeping_lease(session: Connection, work: Coroutine[Any, Any, T]) -> T:
    task = asyncio.create_task(work)
    try:
        while (await asyncio.wait([task], timeout=_HEARTBEAT_S))[1]:
            await session.execute("SELECT")
        return task.result()
    finally:
        task.cancel()
        await asyncio.wait([task])


async def _count_failure(
    runtime: Runtime, session: Connection, receipt: FilingReceipt, error: Exception
) -> None:
    """Parks a filing that keeps failing, or that passed the pool's limits and would do so again.

    If it was the session that failed, this fails too, and nothing is counted.
    """
    filing_id = UUID(receipt["submission_id"])
    log.warning("filing failed", submission_id=str(filing_id), exc_info=error)
    failures = await sql.count_failure(session, id=filing_id)
    if (
        failures >= runtime.settings.delivery_attempts
        or getattr(error, "problem", None) is TOO_COSTLY
    ):
        async with runtime.database.transaction(on=session):
            await sql.forget_failures(session, id=filing_id)
            await parking.park(session, "filings", filing_received(receipt), error)
        log.error("event parked", submission_id=str(filing_id), topic=FILINGS_RECEIVED.name)
