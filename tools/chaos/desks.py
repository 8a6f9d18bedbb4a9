"""Trading desks, which leave standing offers and amend closed days, and the operator's rulings."""

import asyncio
import time
from collections import defaultdict
from contextlib import suppress
from random import Random
from typing import Literal

from tools.chaos import papers
from tools.chaos.clients import Clients, Visit
from tools.chaos.history import WEEK, Ending, Ruling, Span
from tools.chaos.people import OPERATOR

Status = Literal["approved", "refused"]

_ACTS: dict[Status, str] = {"approved": "approve", "refused": "refuse"}
# What the operator asks for at once, with its weight. Two operators may disagree.
_RULINGS: dict[tuple[Status, ...], int] = {
    ("approved",): 4,
    ("approved", "approved"): 3,
    ("refused",): 2,
    ("approved", "refused"): 1,
}
_WEEKDAYS = (WEEK, WEEK, WEEK[:5], WEEK[::2])
_FLAW, _FLAW_SHARE = "too-many-decimals", 0.15
_REST_S = (1, 10)
_LOOK_EVERY_S = 2
_END_TRIES, _CALM_LOOKS = 4, 30


class Desks:
    def __init__(self, clients: Clients, random: Random) -> None:
        self._clients, self._random = clients, random
        self._lodged: dict[str, list[str]] = defaultdict(list)
        self._to_rule_on: set[str] = set()
        self._habits = {
            self._lodge: 4,
            self._replace: 2,
            self._end: 2,
            self._file: 1,
            self._withdraw: 1,
            self._amend: 3,
        }

    async def keep_working(self, done: asyncio.Event) -> None:
        async with asyncio.TaskGroup() as tasks:
            for desk in papers.DESKS:
                tasks.create_task(self._work(desk, Random(self._random.getrandbits(64)), done))
            while not done.is_set():
                await self._rule()
                await asyncio.sleep(_LOOK_EVERY_S)

    async def try_everything(self) -> None:
        """Each desk amends, and lodges for the next day to close. All amendments are ruled on."""
        day = self._clients.calendar.open_days[0]
        visits = [Visit(self._clients, self._random, desk, day, 1) for desk in papers.DESKS]
        await asyncio.gather(*(self._hand_in_standing(v, Span(day, day)) for v in visits))
        await asyncio.gather(*map(self._amend, visits))
        for _ in range(_CALM_LOOKS):
            await self._rule()
            if not self._to_rule_on:
                return
            await asyncio.sleep(_LOOK_EVERY_S)

    async def _work(self, desk: str, random: Random, done: asyncio.Event) -> None:
        while not done.is_set():
            [habit] = random.choices(list(self._habits), list(self._habits.values()))
            day = random.choice(self._clients.calendar.open_days)
            await habit(Visit(self._clients, random, desk, day, lookup_share=0.5))
            with suppress(TimeoutError):
                await asyncio.wait_for(done.wait(), random.uniform(*_REST_S))

    async def _lodge(self, visit: Visit, replaces: str | None = None) -> None:
        calendar, random = self._clients.calendar, visit.random
        days = calendar.days[calendar.closed + random.randrange(3) :][: random.randint(1, 4)]
        span = Span(days[0], days[-1], random.choice(_WEEKDAYS), replaces)
        await self._hand_in_standing(visit, span)

    async def _replace(self, visit: Visit) -> None:
        await self._lodge(visit, replaces=self._take_last_lodged(visit.sender))

    async def _end(self, visit: Visit) -> None:
        if not (lodged := self._take_last_lodged(visit.sender)):
            return
        ending, path = Ending(lodged, time.time()), f"/v1/standing-offers/{lodged}"
        self._clients.history.endings.append(ending)
        for tried in range(_END_TRIES):
            response = await self._clients.api.call(visit.sender, path, "DELETE")
            if response and response.is_success:
                ending.latest = time.time()
                return
            await asyncio.sleep(2**tried)

    async def _file(self, visit: Visit) -> None:
        await visit.hand_in(visit.offer(_maybe_flaw(visit)), visit.maybe_key())

    async def _withdraw(self, visit: Visit) -> None:
        await self._file(visit)
        await visit.hand_in(papers.withdrawal(visit.sender, visit.day), visit.maybe_key())

    async def _amend(self, visit: Visit) -> None:
        day = self._clients.calendar.last_closed
        paper = self._clients.press.amendment(visit.random, visit.sender, day, _maybe_flaw(visit))
        await visit.hand_in(paper, visit.maybe_key())
        self._to_rule_on.add(day)

    async def _hand_in_standing(self, visit: Visit, span: Span) -> None:
        paper = self._clients.press.standing(visit.random, visit.sender, span, _maybe_flaw(visit))
        if receipt := (await visit.hand_in(paper, visit.new_key())).receipt:
            self._lodged[visit.sender].append(receipt["submission_id"])

    def _take_last_lodged(self, desk: str) -> str | None:
        return self._lodged[desk].pop() if self._lodged[desk] else None

    async def _rule(self) -> None:
        """One look at each day that has amendments to decide. They are decided side by side."""
        for day in sorted(self._to_rule_on):
            self._to_rule_on.remove(day)
            path = f"/v1/days/{day}/amendments?limit=1000"
            response = await self._clients.api.call(OPERATOR, path)
            if not (response and response.is_success):
                self._to_rule_on.add(day)
                return
            statuses = {one["submission_id"]: one["status"] for one in response.json()["items"]}
            if {"pending", "awaiting"}.intersection(statuses.values()):
                self._to_rule_on.add(day)
            if "awaiting" in statuses.values() and self._is_sealed(day):
                await asyncio.gather(
                    *(self._decide(id) for id, status in statuses.items() if status == "awaiting")
                )

    def _is_sealed(self, day: str) -> bool:
        return any(one.day == day and one.seal for one in self._clients.history.closings)

    async def _decide(self, amendment: str) -> None:
        [statuses] = self._random.choices(list(_RULINGS), list(_RULINGS.values()))
        await asyncio.gather(*(self._ask(amendment, status) for status in statuses))

    async def _ask(self, amendment: str, status: Status) -> None:
        ruling, path = Ruling(amendment, status), f"/v1/amendments/{amendment}/{_ACTS[status]}"
        self._clients.history.rulings.append(ruling)
        response = await self._clients.api.call(OPERATOR, path, "POST", json={"reason": "chaos"})
        if response and response.is_success:
            ruling.told = response.json()
        elif response and response.json()["code"] == "amendment-superseded":
            await self._ask(amendment, "refused")


def _maybe_flaw(visit: Visit) -> str | None:
    return _FLAW if visit.random.random() < _FLAW_SHARE else None
