"""Announces again any filing whose event was lost, and drops uploads that were abandoned."""

import asyncio
from datetime import timedelta

from ventanilla_filings.events import filing_received
from ventanilla_filings.receiving import drop_unless_receipted
from ventanilla_filings.storage import as_receipt
from ventanilla_filings.storage import receiving_sql as sql
from ventanilla_platform.db.database import all_of
from ventanilla_platform.events import outbox
from ventanilla_platform.runtime import Runtime


async def sweep_forever(runtime: Runtime) -> None:
    while True:
        await asyncio.sleep(runtime.settings.sweep_after_s)
        await sweep(runtime)


async def sweep(runtime: Runtime) -> None:
    settings = runtime.settings
    async with runtime.database.connection() as connection:
        patience = timedelta(seconds=settings.sweep_after_s)
        for row in await all_of(sql.unannounced(connection, age=patience)):
            await outbox.add(connection, filing_received(as_receipt(row["receipt"])))
        longest = timedelta(seconds=2 * settings.table_upload_timeout_s)
        abandoned = await all_of(sql.abandoned_uploads(connection, age=longest))
    for row in abandoned:
        await drop_unless_receipted(runtime.database, row["id"])
