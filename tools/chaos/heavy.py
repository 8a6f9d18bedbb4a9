"""One participant, and a visitor, who give the cluster the heaviest work that they can."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from random import Random

import httpx

from tools.chaos.clients import Clients, Visit
from tools.chaos.history import Load
from tools.chaos.papers import HEAVY

# The first fits in an event, where the checks can read it. The second is an offer's limit.
_READ_CONTRACTS, _FLOOD_CONTRACTS = 20_000, 1999 * 24
_FLOOD_AMONG_FAULTS, _FLOOD = 2, 200
_FLOOD_EVERY_S = 0.2
_READS, _BODIES = 40, 20
_BODY = b'{"a":[' + b"[]," * (4 * 2**20 // 3 - 4) + b"[]]}"
_REST_S = (10, 30)


class Heavy:
    """Each load returns whether the server took it on.

    What it files for a day that will close is read whole and then rejected. So the seal must wait
    for those files, and holds none of their contracts.
    """

    def __init__(self, clients: Clients, random: Random) -> None:
        self._clients, self._random = clients, random
        self._visit = Visit(clients, random, HEAVY, clients.calendar.never_closed, lookup_share=0)
        self._day = f"/v1/days/{self._visit.day}"
        self._flood_size = _FLOOD_AMONG_FAULTS
        self._loads = (self.contracts, self.comparison, self.verify, self.accents, self.flood)

    async def prepare(self) -> None:
        """Two large versions for the reads."""
        for _ in range(2):
            paper = self._clients.press.bulky(self._random, self._visit.day, _READ_CONTRACTS)
            await self._visit.hand_in(paper, None)

    async def keep_loading(self, done: asyncio.Event) -> None:
        while not done.is_set():
            await self._record(self._random.choice(self._loads))
            with suppress(TimeoutError):
                await asyncio.wait_for(done.wait(), self._random.uniform(*_REST_S))

    async def do_everything(self) -> None:
        """The flood is last, and goes on until it is refused."""
        self._flood_size = _FLOOD
        for load in self._loads:
            await self._record(load)

    async def contracts(self) -> bool:
        path = f"{self._day}/bilaterals?limit=1"
        return await _any_gives(200, (self._get(path) for _ in range(_READS)))

    async def comparison(self) -> bool:
        return await _any_gives(200, [self._get(f"{self._day}/offers/{HEAVY}/injection/changes")])

    async def verify(self) -> bool:
        posts = (self._clients.api.post_as_a_visitor("/verify", _BODY) for _ in range(_BODIES))
        return await _any_gives(413, posts)

    async def accents(self) -> bool:
        paper = self._clients.press.accented(self._random, self._clients.calendar.open_days[0])
        return bool((await self._visit.hand_in(paper, None)).receipt)

    async def flood(self) -> bool:
        """Large files, none of which waits for the verdict of the one before."""
        press, day, sending = self._clients.press, self._clients.calendar.open_days[0], []
        while len(sending) < self._flood_size and all(
            s.result().receipt for s in sending if s.done()
        ):
            paper = press.bulky(self._random, day, _FLOOD_CONTRACTS, "unregistered-equipment")
            sending.append(asyncio.create_task(self._visit.send(paper, None)))
            await asyncio.sleep(_FLOOD_EVERY_S)
        return any(attempt.receipt for attempt in await asyncio.gather(*sending))

    async def _record(self, load: Callable[[], Awaitable[bool]]) -> None:
        began, was_served = time.time(), await load()
        self._clients.history.loads.append(Load(load.__name__, began, time.time(), was_served))

    async def _get(self, path: str) -> httpx.Response | None:
        return await self._clients.api.call(HEAVY, path)


async def _any_gives(status: int, requests: Iterable[Awaitable[httpx.Response | None]]) -> bool:
    """The others may have been told to come back, or have tired of waiting behind their like."""
    return any(
        answer and answer.status_code == status for answer in await asyncio.gather(*requests)
    )
