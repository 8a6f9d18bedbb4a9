"""A new installation with its participants and its operator, and the days that they file for."""

import asyncio
import json
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from itertools import count
from pathlib import Path
from typing import Any

import asyncpg
import httpx

from benchmarks.crowd import File, Sender, Sent, Spoilt, send_all
from benchmarks.inputs import Input
from benchmarks.offers import admin
from benchmarks.server import database_url, register, running_server
from ventanilla.siget.gate import MARKET_ZONE, end_of

TRANSPORTS = {"embedded": (), "kafka": ("--kafka", "local")}
PATIENCE_S = 900

_PROFILE = "days_ahead = 366\n"
_UNDECIDED = """
SELECT count(*) FROM intake.submissions s
WHERE sender = coalesce($1, sender)
  AND NOT EXISTS (SELECT FROM ledger.verdicts WHERE submission_id = s.id)
"""
_ACCEPTED = """
SELECT count(*), min(s.received_at), max(v.decided_at)
FROM intake.submissions s JOIN ledger.verdicts v ON v.submission_id = s.id
WHERE s.day = $1 AND s.sender = ANY($2) AND v.accepted
"""
_CONNECTIONS = """
SELECT count(*) FILTER (WHERE state <> 'idle'), count(*) FROM pg_stat_activity
WHERE application_name = 'ventanilla'
"""
_IS_ACCEPTED = "SELECT accepted FROM ledger.verdicts WHERE submission_id = $1"


class Market:
    def __init__(self, home: Path, transport: str, participants: int, units: int) -> None:
        self.home, self.transport, self._units = home, transport, units
        endpoints = json.loads((home / "endpoints.json").read_text())
        self.intake, self.http = endpoints["intake"], endpoints["http"]
        first_day = datetime.now(MARKET_ZONE).date() + timedelta(days=3)
        self.days = (first_day + timedelta(days=n) for n in count())
        self.senders = self.enrol("P", participants)
        (profile := home.with_name("profile.toml")).write_text(_PROFILE)
        admin(home, "load", "profile", profile)
        admin(home, "add-user", "ut", "--role", "operator", "--out", home.with_name("ut"))
        self.operator_token = (home.with_name("ut") / "token").read_text().strip()

    def enrol(self, letter: str, size: int) -> list[Sender]:
        """Registers participants, whose codes are the letter and three digits."""
        codes = [f"{letter}{number:03}" for number in range(size)]
        equipment = {code: [f"{code}-{n}" for n in range(self._units)] for code in codes}
        return [Sender(folder) for folder in register(self.home, equipment).values()]

    def next_files(self, offers: Input, senders: Sequence[Sender]) -> tuple[date, list[File]]:
        """A new day, and each sender's file for it."""
        day = next(self.days)
        return day, [(sender, sender.file_for(day, offers)) for sender in senders]

    async def file_a_day(self, offers: Input, senders: Sequence[Sender]) -> None:
        """Gives the files of the next day something to be compared with."""
        await send_all(self.next_files(offers, senders)[1], self.intake)

    async def file(self, sender: Sender, content: bytes, is_sound: bool = True) -> Sent:
        """Waits for the verdict, however long it takes, and requires the one that is due."""
        sent = await sender.send(self.intake, content, awaits_verdict=False)
        await self.settle(sender)
        [accepted] = await self.fetch(_IS_ACCEPTED, sent.receipt["submission_id"])
        if accepted != is_sound:
            raise Spoilt(f"A file of {sender.code} was {'accepted' if accepted else 'rejected'}.")
        return sent

    async def require_accepted(
        self, day: date, senders: Sequence[Sender], expected: int
    ) -> tuple[datetime, datetime]:
        """Gives the instants of those files' first stamp and last verdict."""
        accepted, first_at, last_at = await self.fetch(_ACCEPTED, day, [s.code for s in senders])
        if accepted != expected:
            raise Spoilt(f"{accepted} files for {day} were accepted, and not {expected}.")
        return first_at, last_at

    def client(self, token: str | None = None) -> httpx.AsyncClient:
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return httpx.AsyncClient(
            base_url=self.http, headers=headers, trust_env=False, timeout=PATIENCE_S
        )

    async def close(self, day: date) -> dict[str, Any]:
        """Closes the day now, and gives its seal."""
        async with self.client(self.operator_token) as http, asyncio.timeout(PATIENCE_S):
            close, reason = f"/v1/days/{day}/close", {"reason": "a benchmark"}
            while (await http.post(close, json=reason)).raise_for_status().status_code == 202:
                pass
            return (await http.get(f"/v1/days/{day}/seal")).raise_for_status().json()

    async def extend(self, day: date) -> None:
        """Moves the gate to the end of its day, of which every participant is told."""
        async with self.client(self.operator_token) as http:
            act = {"until": end_of(day).isoformat(), "reason": "a benchmark"}
            (await http.post(f"/v1/days/{day}/extend", json=act)).raise_for_status()

    async def connections(self, samples: int, every_s: float) -> list[tuple[int, int]]:
        """Each sample counts the server's connections in a query or transaction, and all."""
        connection, found = await asyncpg.connect(database_url(self.home)), []
        try:
            for _ in range(samples):
                await asyncio.sleep(every_s)
                found.append(tuple(await connection.fetchrow(_CONNECTIONS)))
        finally:
            await connection.close()
        return found

    async def fetch(self, query: str, *values: object) -> asyncpg.Record:
        connection = await asyncpg.connect(database_url(self.home))
        try:
            return await connection.fetchrow(query, *values)
        finally:
            await connection.close()

    async def settle(self, sender: Sender | None = None) -> None:
        """Waits until every submission, or each of one sender's, has its verdict."""
        connection = await asyncpg.connect(database_url(self.home))
        try:
            async with asyncio.timeout(PATIENCE_S):
                while await connection.fetchval(_UNDECIDED, sender and sender.code):
                    await asyncio.sleep(0.2)
        except TimeoutError:
            raise Spoilt(f"Some files had no verdict after {PATIENCE_S} s.") from None
        finally:
            await connection.close()


@contextmanager
def running_market(transport: str, participants: int, units: int) -> Iterator[Market]:
    with (
        tempfile.TemporaryDirectory() as scratch,
        running_server(home := Path(scratch, "home"), *TRANSPORTS[transport]),
    ):
        yield Market(home, transport, participants, units)
