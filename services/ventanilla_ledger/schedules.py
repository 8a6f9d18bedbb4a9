"""Fetches a day's schedule, which is worked out until the day is sealed and stored from then on."""

import asyncio
import json
import uuid
from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import dataclass
from datetime import date
from functools import partial

from ventanilla.siget.schedule_json import schedule_sha256
from ventanilla_intake import public as intake
from ventanilla_ledger import parts
from ventanilla_ledger.days import market_day
from ventanilla_ledger.parts import Batch, Head, Inputs, Place, Sealed, Source
from ventanilla_ledger.storage import schedules_sql as sql
from ventanilla_platform.db.database import Connection, Database, Row, all_of
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.work.pool import Purpose
from ventanilla_registry import public as registry
from ventanilla_registry.public import Caller

# Callers of the pool, so that a seal works on two batches at once. No account's name has a space.
_SEALERS = ("the first sealer", "the second sealer")

# Gives a batch of parts. They are large, so ask inside a turn of the pool.
Fetch = Callable[[], Awaitable[Source]]


@dataclass(frozen=True)
class Schedule:
    """What a caller may see of a day's schedule."""

    runtime: Runtime
    caller: str
    day: date
    is_provisional: bool
    sha256: str | None
    batches: list[Fetch]

    async def as_json(
        self, hour: int | None, after: Place, limit: int | None
    ) -> AsyncIterator[bytes]:
        head = {"day": str(self.day), "provisional": self.is_provisional, "sha256": self.sha256}
        yield json.dumps(head, separators=(",", ":")).encode()[:-1] + b',"items":['
        given, cursor = 0, None
        for fetch in self.batches:
            async with self.runtime.pool.turn(self.caller) as turn:
                left = None if limit is None else limit - given
                some = await turn.run(parts.listed, await fetch(), hour, after, left)
            if some.items:
                yield b"," * (given > 0)
                yield some.text
            given, after = given + some.items, some.last or after
            if some.has_more:
                cursor = to_cursor(after)
                break
        yield b'],"next":%s}' % json.dumps(cursor).encode()

    async def in_one_job(self, make: Callable[[list[Source]], bytes]) -> bytes:
        async with self.runtime.pool.turn(self.caller) as turn:
            return await turn.run(make, [await fetch() for fetch in self.batches])


def to_cursor(place: Place) -> str:
    return " ".join(map(str, place)).encode().hex()


def from_cursor(cursor: str) -> Place:
    operator, direction, equipment, hour = bytes.fromhex(cursor).decode().split(" ")
    return operator, direction, equipment, int(hour)


async def visible(
    runtime: Runtime, caller: Caller, day: date, operator: str | None, first: str = ""
) -> Schedule:
    """The parts of one `operator` or of all, leaving out batches that end before the `first`."""
    async with runtime.database.connection() as connection:
        found = await market_day(connection, day)
        operators = {operator} if operator else None
        if viewer := found.viewer(caller):
            own = set(await sql.acted_for(connection, viewer=viewer, day=day))
            operators = own & (operators or own)
        sha256 = await sql.sealed_sha256(connection, day=day) if found.is_sealed else None
        stored = await stored_parts(connection, day, operators) if sha256 else []
    if sha256:
        sizes = {row["id"]: row["size"] for row in stored if row["operator"] >= first}
        fetches: list[Fetch] = [
            partial(_sealed, runtime.database, ids) for ids in parts.in_batches(sizes)
        ]
    else:
        terms, batches = await _plan(runtime, day, operators, caller.name, "request")
        later = (batch for batch in batches if max(batch.operators) >= first)
        fetches = [partial(_inputs, runtime.database, terms, batch) for batch in later]
    return Schedule(runtime, caller.name, day, not found.is_sealed, sha256, fetches)


async def store(runtime: Runtime, day: date) -> str:
    """Works out a closed day's schedule and stores it. Safe to run twice. Returns its hash."""
    terms, batches = await _plan(runtime, day, None, _SEALERS[0], "verdict")

    async def work(sealer: str) -> None:
        while batches:
            batch = batches.pop()
            async with runtime.pool.turn(sealer, "verdict") as turn:
                made = await turn.run(parts.to_store, await _inputs(runtime.database, terms, batch))
            if made:
                await _add(runtime.database, day, made)

    for outcome in await asyncio.gather(*map(work, _SEALERS), return_exceptions=True):
        if outcome:
            raise outcome
    async with runtime.database.connection() as connection:
        stored = await stored_parts(connection, day)
    return schedule_sha256((row["operator"], row["direction"], row["sha256"]) for row in stored)


async def stored_parts(
    connection: Connection, day: date, operators: set[str] | None = None
) -> list[Row]:
    """In order, without their items."""
    wanted = None if operators is None else list(operators)
    return await all_of(sql.listed(connection, day=day, operators=wanted))


async def _add(database: Database, day: date, made: list[tuple[str, str, str, bytes]]) -> None:
    ids = [uuid.uuid5(uuid.NAMESPACE_URL, f"{day}/{name}/{way}") for name, way, *_ in made]
    names = ("operators", "directions", "hashes", "parts")
    columns = dict(zip(names, zip(*made, strict=True), strict=True))
    async with database.connection() as connection:
        await sql.add_parts(connection, day=day, ids=ids, **columns)


async def _plan(
    runtime: Runtime, day: date, operators: set[str] | None, caller: str, purpose: Purpose
) -> tuple[Inputs, list[Batch]]:
    """The offers in force are listed once, so every batch is of the same moment."""
    async with runtime.pool.turn(caller, purpose) as turn:
        async with runtime.database.connection() as connection:
            gate = await intake.gate(connection, day)
            registered = await registry.as_json(connection, day, gate.known_at)
            heads = [Head(*row) async for row in sql.heads(connection, day=day)]
        wanted = None if operators is None else frozenset(operators)
        terms = Inputs(registered, gate.profile, [], wanted)
        return terms, await turn.run(parts.batches, terms, heads)


async def _inputs(database: Database, terms: Inputs, batch: Batch) -> Inputs:
    async with database.connection() as connection:
        rows = await all_of(sql.offers(connection, whole=batch.whole, contracts=batch.contracts))
    return terms._replace(offers=[row[0] for row in rows], operators=batch.operators)


async def _sealed(database: Database, ids: list[uuid.UUID]) -> Sealed:
    async with database.connection() as connection:
        return Sealed([row["part"] async for row in sql.parts(connection, ids=ids)])
