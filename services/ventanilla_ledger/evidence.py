"""A day's evidence as one zip, with only what its reader may see, written as it is sent."""

import asyncio
import io
import json
import zipfile
from collections.abc import AsyncIterator
from dataclasses import dataclass
from datetime import date

from ventanilla.errors import Problem
from ventanilla.language import Language
from ventanilla.receipts import canonical, sha256
from ventanilla.siget import evidence
from ventanilla.siget.gate import stamp
from ventanilla_ledger import amendments, queries, schedules
from ventanilla_ledger.days import market_day
from ventanilla_ledger.parts import START
from ventanilla_ledger.secrecy import sees_sealed_offers
from ventanilla_ledger.storage import reads_sql, schedules_sql, seals_sql
from ventanilla_ledger.verdicts import Verdicts
from ventanilla_platform.db.database import Row, all_of
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import public as registry
from ventanilla_registry.public import Caller

NO_SUCH_PARTY = Problem(
    "unknown-party",
    es="{code} no es un participante. Indique dos códigos, como G01,D01.",
    en="{code} is not a participant. Give two codes, such as G01,D01.",
)

_Entries = AsyncIterator[tuple[str, bytes]]


async def require_registered(runtime: Runtime, codes: list[str]) -> None:
    async with runtime.database.connection() as connection:
        if code := await schedules_sql.unregistered(connection, codes=codes):
            raise NO_SUCH_PARTY(code=code)


class _Outflow(io.RawIOBase):
    """What a zip has written since it was last taken."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def writable(self) -> bool:
        return True

    def write(self, piece: bytes) -> int:  # type: ignore[override]
        self._pieces.append(bytes(piece))
        return len(piece)

    def take(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)


@dataclass(frozen=True)
class Bundle:
    """A caller's evidence of a whole day, or of only some `operators` on it."""

    runtime: Runtime
    caller: Caller
    day: date
    operators: list[str] | None
    language: Language

    async def zipped(self) -> AsyncIterator[bytes]:
        """The zip in pieces. The signed manifest comes last, with every other entry's hash."""
        out, hashes = _Outflow(), dict[str, str]()
        with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:

            def add(name: str, content: bytes) -> None:
                book.writestr(name, content)
                hashes[name] = sha256(content)

            async for name, content in self._entries():
                await asyncio.to_thread(add, name, content)
                yield out.take()
            book.writestr(evidence.MANIFEST, await self._manifest(hashes))
        yield out.take()

    async def _manifest(self, hashes: dict[str, str]) -> bytes:
        content = {
            "type": "evidence",
            "day": str(self.day),
            "made_for": self.caller.name,
            "operators": self.operators,
            "is_whole": sees_sealed_offers(self.caller) and not self.operators,
            "entries": hashes,
        }
        async with self.runtime.database.connection() as connection:
            return canonical(await registry.sign(connection, self.runtime.keys, content))

    async def _entries(self) -> _Entries:
        day, caller = self.day, self.caller
        async with self.runtime.database.connection() as connection:
            found = await market_day(connection, day)
            sees_all, known_at = found.viewer(caller) is None, found.gate.known_at
            seal = await seals_sql.seal(connection, day=day) if sees_all else None
            amended = await amendments.listed(connection, caller, day, None, None)
            amended = [one for one in amended if self._is_about(one["operator"])]
            wanted = {**queries.sight_of(caller), "day": day, "operators": self.operators}
            rows = await all_of(reads_sql.for_evidence(connection, **wanted))
            events = await reads_sql.day_events(connection, day=day)
            profiles = await registry.profile_sources(connection)
            if parties := self.operators if sees_sealed_offers(caller) else [caller.name]:
                own = {"codes": parties, "day": day, "known_at": known_at}
                registered = await schedules_sql.own_registry(connection, **own)
            else:
                registered = await registry.as_json(connection, day, known_at)
        timeline = {
            "gate": stamp(found.gate.at),
            "extended_to": list(map(stamp, events["extensions"])),
            "published_at": events["published_at"] and stamp(events["published_at"]),
            "profile": found.gate.loaded.id,
            "submissions": list(map(_in_a_line, rows)),
            "amendments": [{**one, "document": None} for one in amended],
        }
        yield evidence.TIMELINE, json.dumps(timeline, indent=1).encode()
        yield evidence.REGISTRY, registered.encode()
        used = {found.gate.loaded.id, *(row["profile_id"] for row in rows)}
        for profile in (one for one in profiles if one["id"] in used):
            yield evidence.profile_name(profile["id"]), profile["source"].encode()
        if seal:
            yield evidence.SEAL, seal.encode()
        for document in filter(None, (one["document"] for one in amended)):
            yield evidence.amendment_name(document["number"]), canonical(document)
        for row in rows:
            async for entry in self._submission(row):
                yield entry
        seen = {caller.name, *(row["operator"] for row in rows)}
        for operator in self.operators or parties or []:
            if not (sees_all or operator in seen):
                continue
            own_part = await schedules.visible(self.runtime, caller, day, operator)
            text = b"".join([piece async for piece in own_part.as_json(None, START, None)])
            yield evidence.schedule_name(operator), text

    def _is_about(self, operator: str) -> bool:
        return not self.operators or operator in self.operators

    async def _submission(self, row: Row) -> _Entries:
        runtime, caller, id = self.runtime, self.caller, row["id"]
        async with runtime.database.connection() as connection:
            stored = await queries.submission(connection, caller, id)
            content = await queries.file(connection, caller, id)
        [answer] = await Verdicts(runtime).answers(caller, [stored], self.language)
        yield evidence.answer_name(id), canonical(answer)
        if row["action"] != "withdraw":
            yield evidence.file_name(id) + evidence.ending_of(content), content


def _in_a_line(row: Row) -> dict[str, object]:
    same = ("action", "sender", "operator", "direction", "counts_for_day")
    stamped = {"submission_id": str(row["id"]), "received_at": stamp(row["received_at"])}
    return {**stamped, **{name: row[name] for name in same}, "profile": row["profile_id"]}
