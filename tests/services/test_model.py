"""Random submissions, resends, withdrawals, redeliveries and closures, against a simple model.

The model decides each submission the moment it arrives. The ledger gets the events late, in any
order, twice or not at all, and must still agree with it.
"""

import asyncio
import itertools
from contextlib import AsyncExitStack
from dataclasses import dataclass, field
from datetime import timedelta

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests.support.offers import simple_offer
from tests.support.rig import open_rig
from ventanilla.events import DAYS_CLOSED, OFFERS_IN_FORCE
from ventanilla.siget.offer import Key
from ventanilla_intake import gates, sweeper
from ventanilla_ledger import sealing
from ventanilla_ledger.audit import audit_seals
from ventanilla_registry.installation import load_profile

SELLERS = st.sampled_from(["A", "A", "B"])
DAYS = st.sampled_from([0, 0, 1])
PRICES = st.sampled_from(["1.00", "2.00", "bad"])
WITHDRAWAL = "withdrawal"


@dataclass
class Entry:
    receipt: dict
    what: str
    accepted: bool
    in_time: bool
    version: int | None


@dataclass
class Book:
    """One key's submissions, in order of receipt."""

    entries: list[Entry] = field(default_factory=list)

    def in_force(self, among=None):
        accepted = [e for e in (self.entries if among is None else among) if e.accepted]
        return accepted[-1] if accepted and accepted[-1].what != WITHDRAWAL else None

    def add(self, receipt, what, is_open):
        is_sound = self.in_force() is not None if what == WITHDRAWAL else what != "bad"
        is_version = is_sound and is_open and what != WITHDRAWAL
        version = 1 + sum(entry.version is not None for entry in self.entries)
        self.entries.append(
            Entry(receipt, what, is_sound and is_open, is_open, version if is_version else None)
        )


class MarketDay(RuleBasedStateMachine):
    def __init__(self, run, rig, callers, days):
        super().__init__()
        self.run, self.rig, self.callers, self.days = run, rig, callers, days
        self.books = {Key(day, code, "injection"): Book() for day in days for code in callers}
        self.closed, self.in_flight, self.delivered, self.topic = set(), [], [], {}

    @rule(seller=SELLERS, day=DAYS, what=PRICES | st.just(WITHDRAWAL))
    def submit(self, seller, day, what):
        key = Key(self.days[day], seller, "injection")
        book = self.books[key]
        last = book.entries[-1] if book.entries else None
        is_resend = last and last.what == what and (last.accepted or not self.verdict(last))
        handing = (
            {"withdraws": key}
            if what == WITHDRAWAL
            else {"content": simple_offer(seller, key.day, what)}
        )

        receipt = self.run(self.rig.hand_in(self.callers[seller], **handing))

        if is_resend:
            assert receipt == last.receipt
        else:
            assert receipt not in [entry.receipt for entry in book.entries]
            book.add(receipt, what, key.day not in self.closed)
        self.collect()

    @precondition(lambda self: self.in_flight)
    @rule(picks=st.lists(st.integers(0, 99), min_size=1, max_size=4))
    def deliver_some(self, picks):
        for pick in picks:
            if self.in_flight:
                self.delivered.append(self.in_flight.pop(-1 - pick % len(self.in_flight)))
                self.run(self.rig.deliver(self.delivered[-1]))
                self.collect()

    @precondition(lambda self: self.delivered)
    @rule(pick=st.integers(0, 99))
    def redeliver(self, pick):
        self.run(self.rig.deliver(self.delivered[pick % len(self.delivered)]))
        self.collect()

    @precondition(lambda self: len(self.in_flight) > 2)
    @rule()
    def lose_an_event(self):
        self.in_flight.pop(0)

    @precondition(lambda self: sum(len(book.entries) for book in self.books.values()) > 3)
    @rule(day=DAYS)
    def close(self, day):
        self.run(gates.close(self.rig.runtime, self.days[day], "test", "a test"))
        self.closed.add(self.days[day])

    @invariant()
    def the_ledger_agrees(self):
        self.run(sealing.seal_due_days(self.rig.runtime))
        for day in self.days:
            books = [book for key, book in self.books.items() if key.day == day]
            decided = [self.decided_part(book) for book in books]
            expected = [
                found for b, part in zip(books, decided, strict=True) if (found := b.in_force(part))
            ]
            offers = self.run(self.rig.in_force(day))
            assert [(o["submission_id"], o["offers"][0]["blocks"][0]["price"]) for o in offers] == [
                (entry.receipt["submission_id"], entry.what) for entry in expected
            ]
            awaited = [
                e
                for b, part in zip(books, decided, strict=True)
                for e in b.entries[len(part) :]
                if e.in_time
            ]
            seal = self.run(self.rig.seal(day))
            assert (seal is not None) == (day in self.closed and not awaited)
            if seal:
                assert [(o["submission_id"], o["version"]) for o in seal["offers"]] == [
                    (entry.receipt["submission_id"], entry.version) for entry in expected
                ]

    def teardown(self):
        """With the sweeper's help every receipt gets its verdict, and the topic agrees."""
        self.run(sweeper.sweep(self.rig.runtime))
        self.collect()
        while self.in_flight:
            self.deliver_some([0])
        self.the_ledger_agrees()
        for key, book in self.books.items():
            assert self.decided_part(book) == book.entries
            in_force = book.in_force()
            assert self.topic.get(str(key)) == (in_force and in_force.receipt["submission_id"])

    def verdict(self, entry):
        return self.run(self.rig.verdict(entry.receipt))

    def decided_part(self, book):
        """Verdicts come in order of receipt, and each is the model's."""
        verdicts = [self.verdict(entry) for entry in book.entries]
        decided = book.entries[: sum(verdict is not None for verdict in verdicts)]
        assert [
            v and (v["verdict"] == "accepted", v["version"]) for v in verdicts[: len(decided)]
        ] == [(entry.accepted, entry.version) for entry in decided]
        return decided

    def collect(self):
        for event in self.run(self.rig.take_events()):
            if event.topic == OFFERS_IN_FORCE.name:
                self.topic[event.key] = event.payload and event.subject
            elif event.topic != DAYS_CLOSED.name:
                self.in_flight.append(event)


def test_the_ledger_always_agrees_with_the_model(postgres_url, tmp_path):
    async def open_market(stack):
        rig = await stack.enter_async_context(open_rig(postgres_url, tmp_path))
        async with rig.registrar() as registrar:
            await load_profile(registrar, "days_ahead = 366")
        return rig, {code: await rig.participant(code) for code in "AB"}

    loop, stack = asyncio.new_event_loop(), AsyncExitStack()
    run = loop.run_until_complete
    try:
        rig, callers = run(open_market(stack))
        days = (rig.day + timedelta(days=n) for n in itertools.count())
        run_state_machine_as_test(
            lambda: MarketDay(run, rig, callers, [next(days), next(days)]),
            settings=settings(max_examples=22, stateful_step_count=40, phases=["generate"]),
        )
        audit = run(audit_seals(rig.runtime))
        assert (audit.seals > 10, audit.alterations, run(rig.sql("TABLE platform.parked"))) == (
            True,
            [],
            [],
        )
    finally:
        run(stack.aclose())
        loop.close()
