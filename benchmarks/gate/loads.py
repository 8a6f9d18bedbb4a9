"""The heaviest things that one sender or a few readers can do, each on a day of its own.

A load prepares its day, and gives the work to be watched. That work raises `Spoilt` unless the
server really did it, and otherwise says what came of it.
"""

import asyncio
import time
from collections import Counter
from collections.abc import Awaitable, Callable
from datetime import date

import httpx

from benchmarks import browser
from benchmarks.crowd import Refused, Sender, Sent, Spoilt
from benchmarks.gate import heavy_files
from benchmarks.market import PATIENCE_S, Market

READS, COUNTERPARTS, BODIES, VERSIONS = 40, 6, 20, 40
BODY_BYTES = 4 * 2**20
VERSIONS_FOR_S = 20
RETRY_AFTER_S = 0.5

Work = Callable[[], Awaitable[str]]


class Loads:
    def __init__(self, market: Market, heavy: Sender, counterparts: list[Sender]) -> None:
        self.market, self.heavy, self.counterparts = market, heavy, counterparts

    async def contracts(self, day: date) -> Work:
        """The large offer, then 40 reads of its contracts at once"""
        offer = heavy_files.large(self.heavy, day)

        async def work() -> str:
            await self.market.file(self.heavy, offer)
            async with self.market.client(self.heavy.token) as http:
                path = f"/v1/days/{day}/bilaterals?limit=1"
                answers = await asyncio.gather(*(_ask(http, "GET", path) for _ in range(READS)))
            return _served(answers, showing=heavy_files.COUNTERPARTS[0])

        return work

    async def pages(self, day: date) -> Work:
        """Six of its counterparts open their day page"""
        for buyer in self.counterparts:
            await self.market.file(buyer, heavy_files.purchase(buyer, day, self.heavy))
        await self.market.file(self.heavy, heavy_files.large(self.heavy, day))
        sessions = [await browser.sign_in(self.market, buyer) for buyer in self.counterparts]

        async def work() -> str:
            opening = (self._open(session, f"/days/{day}") for session in sessions)
            return _served(await asyncio.gather(*opening), showing=self.heavy.code)

        return work

    async def accents(self, day: date) -> Work:
        """The offer with a run of accents"""
        offer = heavy_files.accented(self.heavy, day)

        async def work() -> str:
            sent = await self.market.file(self.heavy, offer, is_sound=False)
            return f"rejected in {time.time() - sent.sent_at:.1f} s"

        return work

    async def verify(self, _: date) -> Work:
        """20 anonymous bodies of 4 MiB to `/verify`"""
        body = b'{"a":[' + b"[]," * (BODY_BYTES // 3 - 4) + b"[]]}"
        headers = await browser.visit(self.market) | {"HX-Request": "true"}

        async def work() -> str:
            async with self.market.client() as http:
                request = {"content": body, "headers": headers}
                asking = (_ask(http, "POST", "/verify", **request) for _ in range(BODIES))
                codes = Counter(answer.json()["code"] for answer in await asyncio.gather(*asking))
            if not codes.keys() <= {"not-a-signed-document", "too-costly", "form-too-large"}:
                raise Spoilt(f"/verify answered {dict(codes)}.")
            return ", ".join(f"{count} `{code}`" for code, count in codes.items())

        return work

    async def comparison(self, day: date) -> Work:
        """The console compares two large versions"""
        for version in range(2):
            await self.market.file(self.heavy, heavy_files.large(self.heavy, day, version))
        session = await browser.sign_in(self.market, self.heavy)

        async def work() -> str:
            page = await self._open(session, f"/days/{day}/offers/{self.heavy.code}/injection")
            return _served([page], showing="What changes")

        return work

    async def versions(self, day: date) -> Work:
        """40 large versions from one sender"""
        offers = [heavy_files.large(self.heavy, day, version) for version in range(VERSIONS)]

        async def work() -> str:
            stored, refused, until = 0, 0, time.monotonic() + VERSIONS_FOR_S
            while stored < VERSIONS and not (refused and time.monotonic() > until):
                if await offer_once(self.market, self.heavy, offers[stored]):
                    stored += 1
                else:
                    refused += 1
                    await asyncio.sleep(RETRY_AFTER_S)
            await self.market.settle(self.heavy)
            await self.market.require_accepted(day, [self.heavy], stored)
            return f"{stored} accepted, {refused} told to retry"

        return work

    async def _open(self, session: browser.Headers, path: str) -> httpx.Response:
        async with self.market.client() as http:
            return await _ask(http, "GET", f"{path}?lang=en", headers=session)


async def offer_once(market: Market, sender: Sender, content: bytes) -> Sent | None:
    """None if the sender is told to try again later."""
    try:
        return await sender.send(market.intake, content, awaits_verdict=False)
    except Refused as refusal:
        if not refusal.retry:
            raise
        return None


async def _ask(
    http: httpx.AsyncClient, method: str, path: str, **options: object
) -> httpx.Response:
    """Asks again for as long as the server says that it is busy."""
    async with asyncio.timeout(PATIENCE_S):
        while (answer := await http.request(method, path, **options)).status_code in (429, 503):
            await asyncio.sleep(RETRY_AFTER_S)
    return answer


def _served(answers: list[httpx.Response], showing: str) -> str:
    for answer in answers:
        if answer.status_code != 200 or showing not in answer.text:
            raise Spoilt(f"{answer.url} gave {answer.status_code}, without showing {showing!r}.")
    return f"{len(answers)} served"
