"""Stores a file as it arrives, and signs its receipt once all of it is there."""

import asyncio
import hashlib
import json
from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import timedelta
from itertools import count
from typing import Any
from uuid import UUID, uuid4

from asyncpg import ForeignKeyViolationError

from ventanilla import receipts
from ventanilla.osinergmin.answers import FilingReceipt
from ventanilla.osinergmin.months import lima_stamp
from ventanilla_filings.events import filing_received
from ventanilla_filings.statement import Statement
from ventanilla_filings.storage import as_receipt
from ventanilla_filings.storage import receiving_sql as sql
from ventanilla_platform import milestones
from ventanilla_platform.db import clock, quotas
from ventanilla_platform.db.database import (
    Connection,
    Database,
    Unavailable,
    all_of,
    make_reads_durable,
)
from ventanilla_platform.events import outbox
from ventanilla_platform.http.uploads import INCOMPLETE
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import public as registry
from ventanilla_registry.public import Caller

# Small enough that many uploads at once take little memory, and no write holds up an offer.
_CHUNK_BYTES = 2**20
BYTES_IN_MEMORY = 2 * _CHUNK_BYTES
# Uploads share these of the pool's connections, and leave the rest to offers.
_WRITERS = 2
# A receipt has these only if they were stated.
_OPTIONAL = ("encoding", "edition")


@dataclass
class _Upload:
    id: UUID = field(default_factory=uuid4)
    size: int = 0
    sha256: str = ""


class Receiver:
    def __init__(self, runtime: Runtime) -> None:
        self._runtime, self._writers = runtime, asyncio.Semaphore(_WRITERS)

    async def receive(
        self,
        caller: Caller,
        statement: Statement,
        pieces: AsyncIterator[bytes],
        idempotency_key: str | None = None,
    ) -> FilingReceipt:
        """Stores a file, and gives its receipt once committed. A resend gets its first one."""
        database, upload = self._runtime.database, _Upload()
        try:
            await self._store(caller, statement, upload, pieces, idempotency_key)
            async with database.transaction() as connection:
                await sql.lock_company(connection, company=caller.company)
                receipt = await self._receipt(
                    connection, caller, statement, upload, idempotency_key
                )
        finally:
            with suppress(Unavailable):  # It is then dropped as abandoned.
                await _drop_unless_receipted(database, upload.id)
        milestones.receipt_given("filing", receipt["submission_id"])
        return receipt

    async def _store(
        self,
        caller: Caller,
        statement: Statement,
        upload: _Upload,
        pieces: AsyncIterator[bytes],
        key: str | None,
    ) -> None:
        """Writes the upload to PostgreSQL, each chunk while the next one arrives."""
        sender = caller.name
        async with self._runtime.database.transaction() as connection:
            await sql.start_upload(connection, id=upload.id)
            stored = await quotas.sql.stored_by(connection, sender=sender)
            earlier = key and await sql.receipt_for_key(connection, sender=sender, key=key)
            latest = {"company": caller.company, "form": statement.form}
            if earlier := earlier or await sql.latest_receipt(connection, **latest):
                stored -= as_receipt(earlier)["size"]  # This may be the same file again.
        quota, digest = self._runtime.settings.stored_bytes_per_sender, hashlib.sha256()
        numbers, writing = count(), asyncio.create_task(asyncio.sleep(0))
        with self._runtime.database_disk.claim(sender) as claim:
            try:
                async for chunk in _chunks(pieces):
                    upload.size += len(chunk)
                    quotas.require_within(sender, stored + claim(upload.size), quota)
                    await asyncio.to_thread(digest.update, chunk)
                    await writing
                    writing = asyncio.create_task(self._write(upload.id, next(numbers), chunk))
            finally:
                await writing
        upload.sha256 = digest.hexdigest()

    async def _write(self, upload_id: UUID, number: int, chunk: bytes) -> None:
        async with self._writers, self._runtime.database.connection() as connection:
            try:
                await sql.add_chunk(connection, id=upload_id, number=number, data=chunk)
            except ForeignKeyViolationError:  # PostgreSQL crashed, and lost the upload's start.
                raise INCOMPLETE() from None

    async def _receipt(
        self,
        connection: Connection,
        caller: Caller,
        statement: Statement,
        upload: _Upload,
        key: str | None,
    ) -> FilingReceipt:
        # Credentials are checked again, so that revoking them reaches an upload under way.
        await registry.authenticate(connection, credential_id=caller.credential_id)
        if first := key and await sql.receipt_for_key(connection, sender=caller.name, key=key):
            await make_reads_durable(connection)
            return as_receipt(first)
        content = {**asdict(statement), "sender": caller.name, "sha256": upload.sha256}
        latest = await sql.latest_receipt(connection, company=caller.company, form=statement.form)
        if latest and content.items() <= (dict.fromkeys(_OPTIONAL) | json.loads(latest)).items():
            await make_reads_durable(connection)
            receipt = as_receipt(latest)
        else:
            receipt = await self._stamp(connection, content | {"company": caller.company}, upload)
        if key:
            submission_id = UUID(receipt["submission_id"])
            await sql.remember_key(connection, sender=caller.name, key=key, id=submission_id)
        return receipt

    async def _stamp(
        self, connection: Connection, content: dict[str, Any], upload: _Upload
    ) -> FilingReceipt:
        if await sql.stored_bytes(connection, id=upload.id) != upload.size:
            raise INCOMPLETE()
        quota = self._runtime.settings.stored_bytes_per_sender
        await quotas.charge(connection, content["sender"], upload.size, quota)
        now = await clock.now(connection)
        content = {name: v for name, v in content.items() if v or name not in _OPTIONAL}
        content |= {"type": "receipt", "submission_id": str(upload.id), "size": upload.size}
        content |= {"received_at": lima_stamp(now)}
        receipt: FilingReceipt = await registry.sign(connection, self._runtime.keys, content)
        stated = {name: content[name] for name in ("company", "form", "period")}
        signed = receipts.canonical(receipt).decode()
        await sql.add(connection, id=upload.id, received_at=now, receipt=signed, **stated)
        await outbox.add(connection, filing_received(receipt))
        return receipt


async def drop_abandoned_uploads(runtime: Runtime) -> None:
    """Waits a while, and drops the chunks of uploads whose process died before their receipt."""
    await asyncio.sleep(runtime.settings.sweep_after_s)
    longest = timedelta(seconds=2 * runtime.settings.table_upload_timeout_s)
    async with runtime.database.connection() as connection:
        abandoned = await all_of(sql.abandoned_uploads(connection, age=longest))
    for row in abandoned:
        await _drop_unless_receipted(runtime.database, row["id"])


async def _drop_unless_receipted(database: Database, upload_id: UUID) -> None:
    with suppress(ForeignKeyViolationError):  # Its receipt was being committed.
        async with database.transaction() as connection:
            await sql.drop_upload(connection, id=upload_id)


async def _chunks(pieces: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    held: list[bytes] = []
    size = 0
    async for piece in pieces:
        held.append(piece)
        if (size := size + len(piece)) >= _CHUNK_BYTES:
            yield b"".join(held)
            held, size = [], 0
    if size:
        yield b"".join(held)
