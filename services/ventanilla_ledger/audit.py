"""Works every seal out again from the stored bytes, and names whatever was altered."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from google.protobuf.message import DecodeError

from ventanilla import receipts
from ventanilla.errors import Problem, VentanillaError
from ventanilla.identifying import recoded
from ventanilla.siget.gate import stamp
from ventanilla.siget.profile import Profile
from ventanilla.siget.registry import Terms, read_registry
from ventanilla.siget.schedule import schedule
from ventanilla.siget.schedule_json import name_of, schedule_sha256, sha256_of
from ventanilla.siget.stored import StoredReading, read_to_store
from ventanilla.v1.dispatch_pb2 import SchedulePart
from ventanilla.v1.offer_pb2 import Offer
from ventanilla_intake import public as intake
from ventanilla_ledger import queries, schedules
from ventanilla_ledger.contracts import Contracts, Declaration
from ventanilla_ledger.seal import final_set, matched, summary
from ventanilla_ledger.sealing import await_seal, sealable_days
from ventanilla_ledger.storage import amendments_sql, schedules_sql
from ventanilla_ledger.storage import seals_sql as sql
from ventanilla_platform.db.database import Connection, Row, all_of
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import public as registry

_SEALING_S = 3
# The first is to let the reader tell. 0.1.0 took the others too, with no word of which they were.
_ENCODINGS = (None, "utf-8", "cp1252", "cp850", "utf-32", "utf-16", "utf-16-le", "utf-16-be")

KEY_ADDED = Problem(
    "key-added",
    es="El servidor firmó con la clave {key_id}, que no está en su archivo. "
    "Si usted la rotó, actualice su copia; si no, alguien la añadió.",
    en="The server signed with key {key_id}, which is not in your file. "
    "If you rotated it, update your copy; if not, someone added it.",
)
SEAL_FORGED = Problem(
    "seal-altered",
    es="{day}: el sello fue alterado; su firma o su día no corresponden.",
    en="{day}: the seal was altered; its signature or its day does not match.",
)
CHAIN_BROKEN = Problem(
    "chain-broken",
    es="{day}: el sello no enlaza con el anterior; ese sello falta o fue alterado.",
    en="{day}: the seal does not link to the one before it, which is missing or was altered.",
)
SEAL_MISSING = Problem(
    "seal-missing",
    es="{day}: el día cerró y todo tiene veredicto, pero no hay sello.",
    en="{day}: the day has closed and everything has its verdict, but there is no seal.",
)
SEAL_DIFFERS = Problem(
    "seal-differs",
    es="{day}: lo almacenado ya no da el «{member}» del sello.",
    en="{day}: what is stored no longer gives the seal's '{member}'.",
)
FILE_ALTERED = Problem(
    "file-altered",
    es="{day}: el archivo del envío {id} ({operator}) no es el que firma su recibo.",
    en="{day}: the file of submission {id} ({operator}) is not the one that its receipt signs.",
)
RECEIPT_ALTERED = Problem(
    "receipt-altered",
    es="{day}: el recibo del envío {id} ({operator}), o su registro, fue alterado.",
    en="{day}: the receipt of submission {id} ({operator}), or its record, was altered.",
)
OFFER_ALTERED = Problem(
    "offer-altered",
    es="{day}: la oferta guardada del envío {id} ({operator}) no es la que dice su archivo.",
    en="{day}: the stored offer of submission {id} ({operator}) is not what its file says.",
)
SCHEDULE_ALTERED = Problem(
    "schedule-altered",
    es="{day}: el programa guardado no es el que firma el sello.",
    en="{day}: the stored schedule is not the one that the seal signs.",
)
AMENDMENT_ALTERED = Problem(
    "amendment-altered",
    es="{day}: la enmienda {number}, su archivo o su programa no es lo que se firmó.",
    en="{day}: amendment {number}, its file or its schedule is not what was signed.",
)
IN_FORCE_DIFFERS = Problem(
    "in-force-differs",
    es="{day}: el libro y el sello discrepan sobre el envío {id} ({operator}).",
    en="{day}: the ledger and the seal disagree about submission {id} ({operator}).",
)


@dataclass
class Audit:
    seals: int = 0
    submissions: int = 0
    alterations: list[VentanillaError] = field(default_factory=list)


async def audit_seals(runtime: Runtime, public_keys: bytes | None = None) -> Audit:
    """Checks every seal against what is stored, and the chain between them.

    Give `public_keys` from outside the database, whose own copy could have been altered too.
    """
    async with runtime.database.connection() as connection:
        stored = (await registry.public_keys(connection)).encode()
        trusted = receipts.read_public_keys(public_keys or stored)
        auditor = _Auditor(connection, stored + (public_keys or b""))
        await auditor.audit_chain()
        auditor.found.alterations += (
            KEY_ADDED(key_id=k) for k in sorted(auditor.signers - {*trusted})
        )
        unsealed = await sealable_days(connection)
    # A day that has only just closed is about to be sealed.
    sealed = await asyncio.gather(*(await_seal(runtime, day, _SEALING_S) for day in unsealed))
    for day, is_sealed in zip(unsealed, sealed, strict=True):
        if not is_sealed:
            auditor.found.alterations.append(SEAL_MISSING(day=day))
    return auditor.found


@dataclass
class _Auditor:
    connection: Connection
    public_keys: bytes
    found: Audit = field(default_factory=Audit)
    signers: set[str] = field(default_factory=set)
    _declared: list[Declaration] = field(default_factory=list)

    async def audit_chain(self) -> None:
        previous, alterations = None, self.found.alterations
        for row in await all_of(sql.seals(self.connection)):
            self.found.seals += 1
            day, seal = row["day"], self._verified(row["seal"])
            if seal is None or (seal.get("type"), seal.get("day")) != ("seal", str(day)):
                alterations.append(SEAL_FORGED(day=day))
                seal = None
            elif seal["previous"] != previous:
                alterations.append(CHAIN_BROKEN(day=day))
            alterations.extend([alteration async for alteration in self._audit_day(day, seal)])
            previous = receipts.sha256(row["seal"].encode())

    async def _audit_day(
        self, day: date, seal: dict[str, Any] | None
    ) -> AsyncIterator[VentanillaError]:
        submissions = [dict(row) async for row in sql.submissions_in_time(self.connection, day=day)]
        final = {offer["submission_id"] for offer in final_set(submissions)}
        self._declared.clear()
        for row in submissions:
            self.found.submissions += 1
            if problem := await self._audit_submission(row, keep=str(row["id"]) in final):
                yield problem(day=day, id=row["id"], operator=row["operator"])
        if seal is None:
            return
        gate = await intake.gate(self.connection, day)
        registered = read_registry(await registry.as_json(self.connection, day, gate.at))
        contracts = Contracts(self._declared, gate.profile, frozenset(registered.barred))
        members = {**summary(submissions, matched(contracts).sha256), "closed_at": stamp(gate.at)}
        terms = Terms(registered, gate.profile)
        offers = {one[:2]: Offer.FromString(one.contracts) for one in self._declared}
        if "schedule_sha256" in seal:
            members["schedule_sha256"] = sha256_of(schedule(offers.values(), terms))
            if await self._stored_schedule_sha256(day, 0) != seal["schedule_sha256"]:
                yield SCHEDULE_ALTERED(day=day)
        for member, value in members.items():
            if seal[member] != value:
                yield SEAL_DIFFERS(day=day, member=member)
        async for alteration in self._audit_amendments(day, seal, offers, terms):
            yield alteration
        in_force = await queries.in_force(self.connection, None, day)
        for submission_id, operator in _disagreements(seal, in_force):
            yield IN_FORCE_DIFFERS(day=day, id=submission_id, operator=operator)

    async def _audit_amendments(
        self, day: date, seal: dict[str, Any], offers: dict[Any, Offer], terms: Terms
    ) -> AsyncIterator[VentanillaError]:
        """Checks that each amendment follows the last, and gives the schedule that it signs."""
        previous = receipts.sha256(receipts.canonical(seal))
        for row in await all_of(amendments_sql.approved(self.connection, day=day)):
            self.found.submissions += 1
            document, id = self._verified(row["document"]) or {}, row["submission_id"]
            content = await intake.content(self.connection, id)
            reading = read_to_store(
                content, (await intake.submission(self.connection, id)).arrival.profile
            )
            offers[row["operator"], row["direction"]] = Offer.FromString(reading.offer or b"")
            worked_out = sha256_of(schedule(offers.values(), terms)) if reading.offer else None
            stored = await self._stored_schedule_sha256(day, row["number"])
            expected = (previous, str(id), receipts.sha256(content), worked_out, stored)
            members = ("previous", "submission_id", "sha256", "schedule_sha256", "schedule_sha256")
            if tuple(map(document.get, members)) != expected:
                yield AMENDMENT_ALTERED(day=day, number=row["number"])
            previous = receipts.sha256(row["document"].encode())

    async def _stored_schedule_sha256(self, day: date, amendments: int) -> str | None:
        """The hash of the stored schedule, or None if a part is not what its row says."""
        listed = await schedules.stored_parts(self.connection, day, amendments)
        named = [(row["operator"], row["direction"], row["sha256"]) for row in listed]
        for row, name in zip(listed, named, strict=True):
            [stored] = await all_of(schedules_sql.parts(self.connection, ids=[row["id"]]))
            try:
                if name_of(SchedulePart.FromString(stored["part"])) != name:
                    return None
            except (DecodeError, KeyError):
                return None
        return schedule_sha256(named)

    async def _audit_submission(self, row: dict[str, Any], keep: bool) -> Problem | None:
        receipt = self._verified(row["receipt"])
        if receipt is None or any(receipt.get(k) != v for k, v in _as_in_a_receipt(row).items()):
            return RECEIPT_ALTERED
        stored = await sql.file_and_offer(self.connection, id=row["id"])
        if receipts.sha256(stored["content"]) != receipt["sha256"]:
            return FILE_ALTERED
        if not row["accepted"] or row["action"] == "withdraw":
            return None
        profile = await registry.profile(self.connection, row["profile_id"])
        reading, is_same = reading_of(stored, profile)
        if reading.offer and keep:
            self._declared.append(
                Declaration(row["operator"], row["direction"], True, reading.offer)
            )
        return None if is_same else OFFER_ALTERED

    def _verified(self, stored: str) -> dict[str, Any] | None:
        try:
            document = receipts.read_document(stored.encode())
            receipts.verify(document, self.public_keys)
        except VentanillaError:
            return None
        self.signers.add(document["key_id"])
        return document


def reading_of(stored: Row, profile: Profile) -> tuple[StoredReading, bool]:
    """A file read again, and whether that is the offer which was stored for it."""
    for encoding in _ENCODINGS:
        reading = read_to_store(recoded(stored["content"], encoding), profile)
        if _is_stored_as(reading, stored):
            return reading, True
    return read_to_store(stored["content"], profile), False


def _as_in_a_receipt(row: dict[str, Any]) -> dict[str, str]:
    same = ("action", "sender", "day", "operator", "direction", "sha256")
    stamped = {"submission_id": str(row["id"]), "received_at": stamp(row["received_at"])}
    return {name: str(row[name]) for name in same} | stamped


def _is_stored_as(reading: StoredReading, stored: Row) -> bool:
    try:
        read, whole, part = (
            Offer.FromString(offer or b"")
            for offer in (reading.offer, stored["offer"], stored["contracts"])
        )
    except DecodeError:
        return False
    has_same_parties = stored["counterparties"] == reading.counterparties.split()
    return has_same_parties and read == whole and read.contracts == part.contracts


def _disagreements(seal: dict[str, Any], in_force: list[Row]) -> Iterator[tuple[str, str]]:
    members = ("submission_id", "operator", "direction", "version", "sha256")
    sealed = {tuple(str(offer[name]) for name in members) for offer in seal["offers"]}
    served = {tuple(str(row[name]) for name in members) for row in in_force}
    yield from sorted({(entry[0], entry[1]) for entry in sealed ^ served})
