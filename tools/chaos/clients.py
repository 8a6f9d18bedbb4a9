"""Participants and filers. They keep sending, and record what they were told."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from random import Random

from tools.chaos import papers
from tools.chaos.days import Calendar
from tools.chaos.history import Attempt, Cut, History, Lookup, Paper, Peek, Verdict
from tools.chaos.people import OPERATOR, Api
from tools.chaos.wire import Wire, routes_for

_VISITS_PER_S = 30
_VISITS_PER_S_IN_A_BACKLOG = 6
_BYSTANDERS_PER_S = 4
_BACKLOG = 400
_MOST_AT_ONCE = 300
_TRIES = 4
_LOOKUP_SHARE = 0.1


class Clients:
    def __init__(self, wire: Wire, api: Api, calendar: Calendar, history: History) -> None:
        self.wire, self.api, self.calendar, self.history = wire, api, calendar, history
        self.press = papers.Press()
        self.receipted: set[str] = set()
        self._visits_per_s = _VISITS_PER_S

    async def keep_sending(self, random: Random, done: asyncio.Event) -> None:
        """Visits begin at a steady rate, whether or not the earlier ones have been answered."""
        room = asyncio.Semaphore(_MOST_AT_ONCE)
        async with asyncio.TaskGroup() as visits:
            visits.create_task(self._heed_the_backlog(done))
            while not done.is_set():
                await room.acquire()
                [habit] = random.choices(list(HABITS), list(HABITS.values()))
                visit = visits.create_task(habit(self._visit(random, _LOOKUP_SHARE)))
                visit.add_done_callback(lambda _: room.release())
                await asyncio.sleep(random.expovariate(self._visits_per_s))

    async def try_everything(self, random: Random) -> None:
        await asyncio.gather(*(habit(self._visit(random, lookup_share=1)) for habit in HABITS))

    async def stand_by(self, random: Random, done: asyncio.Event) -> None:
        """A few plain offers a second, too few to delay one another."""
        async with asyncio.TaskGroup() as visits:
            while not done.is_set():
                visits.create_task(_file(self._visit(random, lookup_share=0)))
                await asyncio.sleep(1 / _BYSTANDERS_PER_S)

    async def _heed_the_backlog(self, done: asyncio.Event) -> None:
        """On a machine that cannot keep up, no client would otherwise hear a verdict again."""
        while not done.is_set():
            if response := await self.api.call(OPERATOR, "/v1/pipeline", timeout=5):
                is_behind = response.json()["undecided"] > _BACKLOG
                self._visits_per_s = _VISITS_PER_S_IN_A_BACKLOG if is_behind else _VISITS_PER_S
            await asyncio.sleep(2)

    def _visit(self, random: Random, lookup_share: float) -> "Visit":
        own = Random(random.getrandbits(64))
        sender, day = own.choice(papers.PARTICIPANTS), own.choice(self.calendar.open_days)
        return Visit(self, own, sender, day, lookup_share)


@dataclass(frozen=True)
class Visit:
    clients: Clients
    random: Random
    sender: str
    day: str
    lookup_share: float

    def offer(self, flaw: str | None = None, operator: str | None = None) -> Paper:
        return self.clients.press.offer(self.random, self.sender, self.day, flaw, operator)

    def table(self, is_faulty: bool = False) -> Paper:
        return self.clients.press.table(self.random, self.random.choice(papers.FILERS), is_faulty)

    def someone_else(self) -> str:
        return self.random.choice([code for code in papers.PARTICIPANTS if code != self.sender])

    def new_key(self) -> str:
        return f"{self.random.getrandbits(64):x}"

    def maybe_key(self) -> str | None:
        return self.random.choice([self.new_key(), None])

    async def hand_in(self, paper: Paper, key: str | None) -> Attempt:
        """Sends again, as the protocol allows, until there is a receipt."""
        for tried in range(_TRIES):
            attempt = await self.send(paper, key)
            if attempt.receipt or not attempt.may_retry:
                break
            await asyncio.sleep(self.random.uniform(0.5, 1) * 2**tried)
        return attempt

    async def send(self, paper: Paper, key: str | None, cut: Cut | None = None) -> Attempt:
        clients, route = self.clients, self.random.choice(routes_for(paper, key is not None))
        attempt = Attempt(paper, route, time.time(), key, cut)
        clients.history.attempts.append(attempt)
        await clients.wire.send(attempt, self.random.choice(clients.wire.intakes))
        if attempt.receipt:
            clients.receipted.add(attempt.receipt["submission_id"])
            if self.random.random() < self.lookup_share:
                await self._look_up(paper, attempt.receipt["submission_id"], attempt.verdict)
        return attempt

    async def _look_up(self, paper: Paper, submission_id: str, told: Verdict | None) -> None:
        path = f"/v1/{'filings' if paper.kind == 'table' else 'submissions'}/{submission_id}"
        if response := await self.clients.api.call(paper.sender, path):
            shown = Verdict.of(response.json().get("verdict"))
            found = Lookup(submission_id, told, response.is_success, shown)
            self.clients.history.lookups.append(found)


async def _file(visit: Visit) -> None:
    await visit.hand_in(visit.offer(), visit.maybe_key())


async def _file_several_at_once(visit: Visit) -> None:
    await asyncio.gather(*(visit.hand_in(visit.offer(), visit.maybe_key()) for _ in range(3)))


def _file_with(flaw: str) -> "Habit":
    async def file(visit: Visit) -> None:
        await visit.hand_in(visit.offer(flaw), visit.maybe_key())

    return file


async def _go_back_to_the_first(visit: Visit) -> None:
    first = visit.offer()
    for paper in (first, visit.offer(), first):
        await visit.hand_in(paper, None)


async def _resend(visit: Visit) -> None:
    paper = visit.offer()
    await asyncio.gather(visit.hand_in(paper, None), visit.hand_in(paper, None))
    await visit.hand_in(paper, None)


async def _resend_with_a_key(visit: Visit) -> None:
    paper, key = visit.offer(), visit.new_key()
    await asyncio.gather(visit.hand_in(paper, key), visit.hand_in(paper, key))
    await visit.hand_in(visit.offer(), None)
    await visit.hand_in(paper, key)


async def _withdraw(visit: Visit) -> None:
    await visit.hand_in(papers.withdrawal(visit.sender, visit.day), visit.maybe_key())


async def _file_late(visit: Visit) -> None:
    day = visit.clients.calendar.last_closed
    await visit.hand_in(visit.clients.press.offer(visit.random, visit.sender, day), None)


async def _file_in_anothers_name(visit: Visit) -> None:
    await visit.hand_in(visit.offer(operator=visit.someone_else()), visit.maybe_key())


async def _hang_up_mid_file(visit: Visit) -> None:
    paper = visit.table() if visit.random.random() < 0.1 else visit.offer()
    await visit.send(paper, visit.maybe_key(), cut="mid-file")


async def _hang_up_and_resend(visit: Visit) -> None:
    paper, key = visit.offer(), visit.maybe_key()
    await visit.send(paper, key, cut="unread")
    await visit.hand_in(paper, key)


async def _hang_up_for_good(visit: Visit) -> None:
    await visit.send(visit.offer(), visit.maybe_key(), cut="unread")


async def _file_a_table(visit: Visit) -> None:
    await visit.hand_in(visit.table(), visit.maybe_key())


async def _file_a_faulty_table(visit: Visit) -> None:
    await visit.hand_in(visit.table(is_faulty=True), visit.maybe_key())


async def _be_peeked_at(visit: Visit) -> None:
    receipt = (await visit.hand_in(visit.offer(), None)).receipt
    if receipt is None:
        return
    asker, closed = visit.someone_else(), visit.clients.calendar.last_closed
    submission, day = f"/v1/submissions/{receipt['submission_id']}", f"/v1/days/{visit.day}"
    statuses = {
        submission: 404,
        f"{submission}/file": 404,
        f"{submission}/offer": 404,
        f"{day}/offers": 200,
        f"{day}/export?format=csv": 200,
        f"{day}/merit-order?hour=3": 403,
        f"/v1/days/{closed}/offers": 200,
        f"/v1/days/{closed}/seal": 403,
    }
    for path, expected in visit.random.sample(list(statuses.items()), 3):
        if response := await visit.clients.api.call(asker, path):
            peek = Peek(
                asker, path, expected, response.status_code, papers.prices_in(response.text)
            )
            visit.clients.history.peeks.append(peek)


Habit = Callable[[Visit], Awaitable[None]]

HABITS: dict[Habit, float] = {
    _file: 45,
    _file_several_at_once: 8,
    **{_file_with(flaw): 2 for flaw in papers.FLAWS},
    _go_back_to_the_first: 5,
    _resend: 3,
    _resend_with_a_key: 3,
    _withdraw: 7,
    _file_late: 3,
    _file_in_anothers_name: 3,
    _hang_up_mid_file: 4,
    _hang_up_and_resend: 3,
    _hang_up_for_good: 2,
    _file_a_table: 1.5,
    _file_a_faulty_table: 0.5,
    _be_peeked_at: 2,
}
