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
from ventanilla_ledger.parts import Batch, Head, Inputs, Place, Sealed, Source, Storable
from ventanilla_ledger.storage import amendments_sql
from ventanilla_ledger.storage import schedules_sql as sql
from ventanilla_platform.db.database import Connection, Database, Row, all_of
from ventanilla_platform.http.paging import cursor_at, place_in
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.work.pool import Purpose, Turn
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
    amendments: int
    sha256: str | None
    batches: list[Fetch]

    async def as_json(
        self, hour: int | None, after: Place, limit: int | None
    ) -> AsyncIterator[bytes]:
        head = {
            "day": str(self.day),
            "provisional": self.is_provisional,
            "sha256": self.sha256,
            "amendments": self.amendments,
        }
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
                cursor = cursor_at(*after)
                break
        yield b'],"next":%s}' % json.dumps(cursor).encode()

    async def in_one_job(self, make: Callable[[list[Source]], bytes]) -> bytes:
        async with self.runtime.pool.turn(self.caller) as turn:
            return await turn.run(make, [await fetch() for fetch in self.batches])


def from_cursor(cursor: str) -> Place:
    operator, direction, equipment, hour = place_in(cursor).split(" ")
    return operator, direction, equipment, int(hour)


async def visible(
    runtime: Runtime,
    caller: Caller,
    day: date,
    operator: str | None,
    first: str = "",
    as_sealed: bool = False,
) -> Schedule:
    """The parts of one `operator` or of all, leaving out batches that end before the `first`."""
    async with runtime.database.connection() as connection:
        found = await market_day(connection, day)
        operators = {operator} if operator else None
        if viewer := found.viewer(caller):
            own = set(await sql.acted_for(connection, viewer=viewer, day=day))
            operators = own & (operators or own)
        sha256 = await sql.sealed_sha256(connection, day=day) if found.is_sealed else None
        amended = [] if as_sealed else await all_of(amendments_sql.approved(connection, day=day))
        sha256 = json.loads(amended[-1]["document"])["schedule_sha256"] if amended else sha256
        stored = await stored_parts(connection, day, len(amended), operators) if sha256 else []
    if sha256:
        sizes = {row["id"]: row["size"] for row in stored if row["operator"] >= first}
        fetches: list[Fetch] = [
            partial(_sealed, runtime.database, ids) for ids in parts.in_batches(sizes)
        ]
    else:
        terms, batches = await _plan(runtime, day, operators, caller.name, "request")
        later = (batch for batch in batches if max(batch.operators) >= first)
        fetches = [partial(_inputs, runtime.database, terms, batch) for batch in later]
    return Schedule(runtime, caller.name, day, not found.is_sealed, len(amended), sha256, fetches)


async def store(runtime: Runtime, day: date) -> str:
    """Works out a closed day's schedule and stores it. Safe to run twice. Returns its hash."""
    terms, batches = await _plan(runtime, day, None, _SEALERS[0], "verdict")

    async def work(sealer: str) -> None:
        while batches:
            batch = batches.pop()
            async with runtime.pool.turn(sealer, "verdict") as turn:
                made = await turn.run(parts.to_store, await _inputs(runtime.database, terms, batch))
            if made:
                async with runtime.database.connection() as connection:
                    await add(connection, day, 0, made)

    for outcome in await asyncio.gather(*map(work, _SEALERS), return_exceptions=True):
        if outcome:
            raise outcome
    async with runtime.database.connection() as connection:
        return await sha256_of(connection, day, 0)


async def sha256_of(connection: Connection, day: date, amendments: int) -> str:
    stored = await stored_parts(connection, day, amendments)
    return schedule_sha256((row["operator"], row["direction"], row["sha256"]) for row in stored)


async def stored_parts(
    connection: Connection, day: date, amendments: int = 0, operators: set[str] | None = None
) -> list[Row]:
    """A day's stored parts after so many amendments, in order and without their items."""
    wanted = None if operators is None else list(operators)
    return await all_of(sql.listed(connection, day=day, amendments=amendments, operators=wanted))


async def add(connection: Connection, day: date, amendment: int, made: list[Storable]) -> None:
    keys = (f"{day}/{part.operator}/{part.direction}/{amendment}" for part in made)
    ids = [uuid.uuid5(uuid.NAMESPACE_URL, key) for key in keys]
    names = ("operators", "directions", "hashes", "energies", "parts")
    columns = {name: [part[index] for part in made] for index, name in enumerate(names)}
    await sql.add_parts(connection, day=day, amendment=amendment, ids=ids, **columns)


async def around_an_amendment(
    database: Database, turn: Turn, day: date, earlier: list[uuid.UUID], amendment: uuid.UUID
) -> tuple[list[Source], list[Source]]:
    """The parts that it may change, without it and with it."""
    async with database.connection() as connection:
        terms = await _terms(connection, day)
        heads = [await _heads(connection, day, ids) for ids in (earlier, [*earlier, amendment])]
    terms = terms._replace(operators=await turn.run(parts.affected, terms, heads[0], heads[1]))
    sides: list[list[Source]] = []
    for side in heads:
        batches = await turn.run(parts.batches, terms, side)
        sides.append([await _inputs(database, terms, batch) for batch in batches])
    return sides[0], sides[1]


async def _plan(
    runtime: Runtime, day: date, operators: set[str] | None, caller: str, purpose: Purpose
) -> tuple[Inputs, list[Batch]]:
    """A day's registry and profile, and the batches in which to work its schedule out.

    The offers in force are listed once, so every batch is of the same moment.
    """
    async with runtime.pool.turn(caller, purpose) as turn:
        async with runtime.database.connection() as connection:
            terms, heads = await _terms(connection, day), await _heads(connection, day, [])
        terms = terms._replace(operators=None if operators is None else frozenset(operators))
        return terms, await turn.run(parts.batches, terms, heads)


async def _terms(connection: Connection, day: date) -> Inputs:
    gate = await intake.gate(connection, day)
    return Inputs(await registry.as_json(connection, day, gate.known_at), gate.profile, [])


async def _heads(connection: Connection, day: date, amendments: list[uuid.UUID]) -> list[Head]:
    return [Head(*row) async for row in sql.heads(connection, day=day, amendments=amendments)]


async def _inputs(database: Database, terms: Inputs, batch: Batch) -> Inputs:
    async with database.connection() as connection:
        rows = await all_of(sql.offers(connection, whole=batch.whole, contracts=batch.contracts))
    return terms._replace(offers=[row[0] for row in rows], operators=batch.operators)


async def _sealed(database: Database, ids: list[uuid.UUID]) -> Sealed:
    async with database.connection() as connection:
        return Sealed([row["part"] async for row in sql.parts(connection, ids=ids)])
