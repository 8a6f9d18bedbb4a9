"""Stamps a submission, stores it and signs its receipt. TCP and HTTP both come through here."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Protocol
from uuid import UUID, uuid4

from ventanilla import receipts
from ventanilla.answers import Receipt, SpanJson, VerdictJson
from ventanilla.language import Language
from ventanilla.siget.gate import LoadedProfile, stamp
from ventanilla.siget.judgement import Action, Arrival
from ventanilla.siget.offer import Key
from ventanilla.siget.outline import Outline, outline, quick_outline
from ventanilla_intake import lodged, public
from ventanilla_intake.events import offer_received
from ventanilla_intake.problems import TOO_MUCH_UNDECIDED, UNKNOWN_PARTICIPANT
from ventanilla_intake.storage import LODGING_LOCK, gate_lock, key_lock, sql
from ventanilla_platform import milestones
from ventanilla_platform.db import clock, quotas
from ventanilla_platform.db.database import Connection, Database, make_reads_durable
from ventanilla_platform.events import outbox
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.work.pool import Purpose
from ventanilla_registry import public as registry
from ventanilla_registry.public import Caller

# However small a file is, it is judged against others that may be large.
_LEAST_BYTES = 128 * 2**10
# What the smallest offer takes on disk, with its receipt, its verdict and their indexes.
_ROWS_BYTES = 8 * 2**10


@dataclass(frozen=True)
class Upload:
    """What a sender hands in: a whole file, or the key of an offer that it `withdraws`.

    A file may be a standing offer for a `span` of days, or be one that `amends` a closed day.
    """

    caller: Caller
    content: bytes = b""
    withdraws: Key | None = None
    idempotency_key: str | None = None
    on_behalf_of: str | None = None
    reason: str | None = None
    span: SpanJson | None = None
    amends: date | None = None

    @property
    def action(self) -> Action:
        if self.span or self.amends:
            return "standing" if self.span else "amend"
        return "withdraw" if self.withdraws else "file"

    @cached_property
    def sha256(self) -> str:
        return receipts.sha256(self.content)


class Verdicts(Protocol):
    """What the intake needs of the ledger, in order to answer a sender."""

    async def wait_for(
        self, submission_id: str, language: Language, timeout_s: float
    ) -> VerdictJson | None: ...

    async def rehearse(
        self, content: bytes, arrival: Arrival, language: Language
    ) -> VerdictJson: ...


class Intake:
    """Takes submissions in.

    `database` has connections that no reader takes. A sender's stamps use one at a time.
    """

    def __init__(self, runtime: Runtime, database: Database, verdicts: Verdicts) -> None:
        self.runtime, self.database, self.verdicts = runtime, database, verdicts

    async def current_profile(self) -> LoadedProfile:
        async with self.database.connection() as connection:
            return (await registry.profiles(connection))[-1]

    async def receive(self, upload: Upload, profile: LoadedProfile) -> Receipt:
        """Stamps and stores a submission, and gives its receipt only after the commit.

        One that is sent again gets its first receipt.
        """
        self.runtime.throttle.count_file(upload.caller.name)
        async with self.runtime.throttle.line(upload.caller.name, "intake"):
            found = await self._outline(upload, profile, "stamp")
            upload = _with_its_owner(upload, found)
            async with self.database.transaction() as connection:
                receipt = await _first_receipt(connection, upload)
                if receipt is None:
                    receipt = await self._stamp(connection, upload, found, profile)
                    await _remember(connection, upload, receipt)
                else:
                    await make_reads_durable(connection)
        milestones.receipt_given("offer", receipt["submission_id"])
        return receipt

    async def rehearse(
        self, upload: Upload, profile: LoadedProfile, language: Language
    ) -> VerdictJson:
        """The verdict that a file would get now. Nothing is stored."""
        self.runtime.throttle.count_file(upload.caller.name, is_dry_run=True)
        found = await self._outline(upload, profile, "request")
        upload = _with_its_owner(upload, found)
        async with self.runtime.database.connection() as connection:
            named = await _key_of(connection, upload, found)
            arrival = await _arrival(connection, upload, named, profile)
        return await self.verdicts.rehearse(upload.content, arrival, language)

    async def _outline(self, upload: Upload, profile: LoadedProfile, purpose: Purpose) -> Outline:
        """Finds a file's key and sections: in the pool for a workbook, or a huge or odd text."""
        if upload.withdraws:
            return Outline(upload.withdraws, [], 0)
        file = upload.content, profile.profile
        return quick_outline(*file) or await self.runtime.pool.run(
            outline, *file, caller=upload.caller.name, purpose=purpose
        )

    async def _stamp(
        self, connection: Connection, upload: Upload, found: Outline, profile: LoadedProfile
    ) -> Receipt:
        """Stamps and stores a submission, unless it is a resend, and gives its receipt.

        The clock is read under the locks: closing waits for us, and a key has one order.
        """
        if named := await _key_of(connection, upload, found):
            shared = LODGING_LOCK if upload.span else gate_lock(named.day)
            await sql.lock(connection, shared=shared, alone=key_lock(named))
        else:
            await sql.lock(connection, shared=None, alone=None)  # For its time limits alone.
        arrival = await _arrival(connection, upload, named, profile)
        if earlier := await _receipt_if_resent(connection, upload, arrival.key):
            await make_reads_durable(connection)
            return earlier
        await self._require_room(connection, upload, found)
        stated: dict[str, object] = {"reason": upload.reason}
        stated |= {"span": upload.span} if upload.span else {}
        stated |= {"on_behalf_of": upload.on_behalf_of} if upload.on_behalf_of else {}
        receipt = await self.store(
            connection, arrival, profile.id, upload.content, upload.sha256, found, stated
        )
        if upload.span and arrival.key:
            await lodged.add(connection, upload.caller, receipt)
        if upload.on_behalf_of:
            await registry.audit(
                connection,
                arrival.sender,
                f"{upload.action}-on-behalf",
                upload.on_behalf_of,
                upload.reason,
                submission_id=receipt["submission_id"],
                day=receipt["day"],
            )
        return receipt

    async def store(
        self,
        connection: Connection,
        arrival: Arrival,
        profile_id: int,
        content: bytes,
        digest: str,
        found: Outline,
        stated: Mapping[str, object],
    ) -> Receipt:
        """Signs a receipt, with what else is `stated`, and writes the submission and its event."""
        named, key = arrival.named, arrival.key
        said = {
            "type": "receipt",
            "submission_id": str(uuid4()),
            "action": arrival.action,
            "sender": arrival.sender,
            "on_behalf_of": key.operator if key and key.operator != arrival.sender else None,
            "reason": None,
            "received_at": stamp(arrival.received_at),
            "day": named.day.isoformat() if named else None,
            "operator": named.operator if named else None,
            "direction": named.direction if named else None,
            "sha256": digest,
            "size": len(content),
        }
        receipt: Receipt = await registry.sign(connection, self.runtime.keys, said | dict(stated))
        await sql.add(
            connection,
            id=UUID(receipt["submission_id"]),
            action=arrival.action,
            sender=arrival.sender,
            received_at=arrival.received_at,
            **(named._asdict() if named else dict.fromkeys(Key._fields)),
            gate=arrival.gate,
            is_authorised=arrival.is_authorised,
            profile_id=profile_id,
            credentials_expire_at=arrival.credentials_expire_at,
            receipt=receipts.canonical(receipt).decode(),
            sha256=digest,
            content=content,
            unpacked_bytes=found.unpacked_bytes,
            meant_for=arrival.meant_for,
            standing_id=receipt.get("standing_offer"),
        )
        await outbox.add(connection, offer_received(receipt, arrival.is_authorised, found))
        return receipt

    async def _require_room(self, connection: Connection, upload: Upload, found: Outline) -> None:
        """Refuses a file past its sender's share of undecided work, of its quota or of the disk.

        The first bounds what a seal waits for. A withdrawal always fits.
        """
        if not upload.content:
            return
        sender = upload.caller.name
        settings, disk = self.runtime.settings, self.runtime.database_disk
        undecided = await sql.undecided_bytes(connection, sender=sender, least=_LEAST_BYTES)
        if undecided and undecided + found.unpacked_bytes > settings.undecided_bytes_per_sender:
            raise TOO_MUCH_UNDECIDED(sender=sender, limit=settings.undecided_bytes_per_sender)
        size, quota = len(upload.content), settings.stored_bytes_per_sender
        of_reserve = 0 if disk.has_room() else max(found.unpacked_bytes, _ROWS_BYTES)
        disk.require_share(await quotas.charge(connection, sender, size, quota, of_reserve))


def _with_its_owner(upload: Upload, found: Outline) -> Upload:
    """Fills in whom the operator acts for, from the header, if it did not say."""
    if upload.caller.role == "operator" and found.key and not upload.on_behalf_of:
        return replace(upload, on_behalf_of=found.key.operator)
    return upload


async def _key_of(connection: Connection, upload: Upload, found: Outline) -> Key | None:
    """The key that it is judged for. A standing offer's day is its first open one."""
    if not (found.key and upload.span):
        return found.key
    first = date.fromisoformat(upload.span["first_day"])
    return found.key._replace(day=max(first, await public.next_open_day(connection)))


async def _arrival(
    connection: Connection, upload: Upload, named: Key | None, profile: LoadedProfile
) -> Arrival:
    # Credentials are checked again here, so that revoking them reaches an open connection.
    caller = await registry.authenticate(connection, credential_id=upload.caller.credential_id)
    is_authorised = await _is_authorised(connection, upload, named)
    gate = await public.gate(connection, named.day) if named else None
    return Arrival(
        sender=caller.name,
        received_at=gate.now if gate else await clock.now(connection),
        named=named,
        is_authorised=is_authorised,
        gate=gate.at if gate else None,
        credentials_expire_at=caller.expires_at,
        profile=profile.profile,
        action=upload.action,
        meant_for=date.fromisoformat(upload.span["last_day"]) if upload.span else upload.amends,
    )


async def _is_authorised(connection: Connection, upload: Upload, named: Key | None) -> bool:
    if upload.on_behalf_of:
        if not await sql.is_participant(connection, code=upload.on_behalf_of):
            raise UNKNOWN_PARTICIPANT(code=upload.on_behalf_of)
        return named is not None and named.operator == upload.on_behalf_of
    if named is None:
        return False
    return await registry.acts_for(connection, upload.caller.name, named.operator, named.day)


async def _first_receipt(connection: Connection, upload: Upload) -> Receipt | None:
    sender, key = upload.caller.name, upload.idempotency_key
    if key is None:
        return None
    await sql.lock(connection, shared=None, alone=f"idempotency/{sender}/{key}")
    return _parsed(await sql.receipt_for_idempotency_key(connection, sender=sender, key=key))


async def _remember(connection: Connection, upload: Upload, receipt: Receipt) -> None:
    if upload.idempotency_key:
        await sql.remember_idempotency_key(
            connection,
            sender=upload.caller.name,
            key=upload.idempotency_key,
            submission_id=UUID(receipt["submission_id"]),
        )


async def _receipt_if_resent(
    connection: Connection, upload: Upload, key: Key | None
) -> Receipt | None:
    """The receipt of the key's latest submission, if this is the same one again.

    One file may be lodged for two spans, so only its idempotency key shows a resent one.
    """
    if upload.span:
        return None
    same = {"sender": upload.caller.name, "action": upload.action, "sha256": upload.sha256}
    return _parsed(key and await sql.receipt_if_resent(connection, **key._asdict(), **same))


def _parsed(stored: str | None) -> Receipt | None:
    return json.loads(stored) if stored else None
