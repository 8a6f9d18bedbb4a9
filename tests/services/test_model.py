"""Random submissions, standing offers, closures, amendments and redeliveries, against a model.

The model decides each submission the moment it arrives. The ledger gets the events late, in any
order, twice or not at all, and must still agree with it.
"""

import asyncio
import itertools
import json
from collections import Counter
from contextlib import AsyncExitStack
from datetime import timedelta
from uuid import UUID

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests.support.market_model import BAD, WITHDRAWAL, Amendment, Book, Standing
from tests.support.offers import CONTRACTS, OFFERS, offer_file
from tests.support.rig import open_rig
from ventanilla.errors import VentanillaError
from ventanilla.events import AMENDMENTS, OFFERS_IN_FORCE, OFFERS_RECEIVED, OFFERS_VALIDATED
from ventanilla.receipts import canonical, sha256
from ventanilla.siget import profile
from ventanilla.siget.offer import Key
from ventanilla.siget.standing import KINDS
from ventanilla.v1.dispatch_pb2 import AmendmentApproved
from ventanilla_intake import gates, lodged, standing, sweeper
from ventanilla_intake import public as intake
from ventanilla_ledger import amendments, sealing
from ventanilla_ledger.audit import audit_seals
from ventanilla_registry import feed
from ventanilla_registry.installation import load_profile

BUYER, OPERATOR = "C", "ut"
SELLERS = st.sampled_from(["A", "A", "B"])
READERS = st.sampled_from([BUYER, "A", OPERATOR])
DAYS = st.sampled_from([0, 0, 1])
SPANS = st.sampled_from([(0, 1), (0, 0), (1, 1)])
PRICES = st.sampled_from(["1.00", "2.00", BAD])
PICKS = st.integers(0, 99)
DECISIONS = {"approved": amendments.approve, "refused": amendments.refuse}
MUST_HAPPEN = {"replaced", "ended", "filed early", "filed at closure", "approved", "refused"}
_MADE = """
SELECT * FROM intake.submissions WHERE standing_id IS NOT NULL AND day = ANY($1) AND id <> ALL($2)
"""


def offer(seller, day, price):
    """Its contract has as many MW as its price, so that the buyer is told of each new price."""
    rows = (
        CONTRACTS,
        f"{seller} 00:00 02:00 {price} {BUYER}",
        OFFERS,
        f"U1 00:00 02:00 0 20 {price}",
    )
    return offer_file(*rows, operator=seller, day=day)


def id_of(submission):
    return submission.receipt["submission_id"]


class MarketDay(RuleBasedStateMachine):
    """The first of its two days is near its gate. The second gets standing offers only if closed.

    `heard` has each account's notices, and `tally` what happened. Both outlive an example.
    """

    def __init__(self, run, rig, callers, days, heard, tally):
        super().__init__()
        self.run, self.rig, self.callers, self.days = run, rig, callers, days
        self.heard, self.tally = heard, tally
        self.books = {Key(day, code, "injection"): Book() for day in days for code in "AB"}
        self.closed, self.in_flight, self.delivered, self.topic = set(), [], [], {}
        self.lodged, self.verdicts, self.seals = [], {}, {}
        self.approved, self.announced = [], []

    @initialize(span=SPANS, is_closed=st.booleans())
    def begin(self, span, is_closed):
        """Else few examples would get as far as an amendment."""
        self.lodge("A", span, "1.00", is_replacing=False)
        self.deliver_all()
        if is_closed:
            self.close(0)
            self.amend("A", 0, "1.00", is_prompt=False)
            self.amend("A", 0, "2.00", is_prompt=True)

    @rule(seller=SELLERS, day=DAYS, what=PRICES | st.just(WITHDRAWAL))
    def submit(self, seller, day, what):
        key = Key(self.days[day], seller, "injection")
        book = self.books[key]
        last = book.entries[-1] if book.entries else None
        is_same = last and last.what == what and "standing_offer" not in last.receipt
        is_resend = is_same and (last.accepted or not self.verdict(last))
        handing = (
            {"withdraws": key} if what == WITHDRAWAL else {"content": offer(seller, key.day, what)}
        )

        receipt = self.hand_in(seller, **handing)

        if is_resend:
            assert receipt == last.receipt
        else:
            assert receipt not in [entry.receipt for entry in book.entries]
            book.add(receipt, what, key.day not in self.closed)

    @rule(seller=SELLERS, span=SPANS, what=PRICES, is_replacing=st.booleans())
    def lodge(self, seller, span, what, is_replacing):
        first, last = (self.days[day] for day in span)
        old = self.lodged_by(seller)[-1] if is_replacing and self.lodged_by(seller) else None
        asked = {"first_day": str(first), "last_day": str(last), "days": list(KINDS)}
        asked["replaces"] = old and id_of(old)

        receipt = self.hand_in(seller, content=offer(seller, self.days[1], what), span=asked)

        self.lodged.append(Standing(receipt, what, [first, last], is_over=what == BAD))
        for day in (first, last):
            self.books[Key(day, seller, "injection")].is_spanned = True
        if old and what != BAD:
            old.replaced_from = min(old.replaced_from, first)
            self.tally["replaced"] += 1
        self.choose_standing_offers()

    @rule(pick=PICKS)
    def end(self, pick):
        one = self.lodged[-1 - pick % len(self.lodged)]

        async def end():
            async with self.rig.runtime.database.transaction() as connection:
                caller = self.callers[one.receipt["sender"]]
                await lodged.end(connection, caller, UUID(id_of(one)), None)

        self.run(end())
        self.tally["ended"] += not one.is_over
        one.is_over = True
        self.choose_standing_offers()

    @rule()
    def file_standing_offers(self):
        """Two intakes look at once. They may wait while a verdict is missing."""
        near = {self.days[0], *self.closed}
        due = {key: book.due() for key, book in self.books.items() if key.day in near}
        ready = {key for key, one in due.items() if one and self.is_decided(key)}

        async def file_twice():
            return await asyncio.gather(*(standing.file_due(self.rig.intake) for _ in range(2)))

        count = sum(self.run(file_twice()))

        made = self.newly_made()
        assert count == len(made)
        assert ready <= made.keys()
        for key, receipt in made.items():
            assert receipt["standing_offer"] == (due.get(key) and id_of(due[key]))
            self.books[key].add(receipt, due[key].what, is_open=True)
            self.tally["filed at closure" if key.day in self.closed else "filed early"] += 1
        self.collect()

    @precondition(lambda self: self.closed)
    @rule(seller=SELLERS, day=DAYS, what=PRICES, is_prompt=st.booleans())
    def amend(self, seller, day, what, is_prompt):
        day = self.days[day]
        earlier = self.books[Key(day, seller, "injection")].amendments
        last = earlier[-1] if earlier else None
        stands = last and (last.status in ("awaiting", "approved") or not self.verdict(last))

        receipt = self.hand_in(
            seller, content=offer(seller, day, what), amends=day, reason="a trip"
        )

        if stands and last.what == what:
            assert receipt == last.receipt
        else:
            assert receipt not in [one.receipt for one in earlier]
            status = "awaiting" if day in self.closed and what != BAD else "rejected"
            earlier.append(Amendment(receipt, what, status))
        if is_prompt:
            self.deliver_all()

    @precondition(lambda self: self.all_amendments())
    @rule(pick=PICKS, status=st.sampled_from(["approved", "approved", "refused"]))
    def decide(self, pick, status):
        """The operator's call is sent twice at once."""
        key, one = self.all_amendments()[-1 - pick % len(self.all_amendments())]
        refusal = self.refusal(key, one, status)

        async def ask():
            call = self.rig.runtime, self.callers[OPERATOR], UUID(id_of(one)), "a test"
            try:
                return await DECISIONS[status](*call)
            except VentanillaError as error:
                return error.code

        async def ask_twice():
            return await asyncio.gather(ask(), ask())

        told, told_again = self.run(ask_twice())

        assert told == told_again
        assert (told if isinstance(told, str) else told["status"]) == (refusal or status)
        self.tally[refusal or status] += 1
        if not refusal and one.status != status:
            one.status = status
            if status == "approved":
                self.approved.append(told["document"])
                self.check_schedule(key.day)
        self.collect()

    @rule(account=READERS, limit=st.sampled_from([1, 2, 1000]))
    def read_notices(self, account, limit):
        heard = self.heard[account]
        after = int(heard[-1]["id"]) if heard else 0
        heard += self.run(
            feed.after(self.rig.runtime, self.callers[account], after, limit, 0, "en")
        )
        assert [one["id"] for one in heard] == [str(n + 1) for n in range(len(heard))]
        assert self.notices_heard(account) <= self.notices_owed(account)

    @precondition(lambda self: self.in_flight)
    @rule(picks=st.lists(PICKS, min_size=1, max_size=4))
    def deliver_some(self, picks):
        for pick in picks:
            if self.in_flight:
                self.delivered.append(self.in_flight.pop(-1 - pick % len(self.in_flight)))
                self.run(self.rig.deliver(self.delivered[-1]))
                self.collect()

    @precondition(lambda self: self.in_flight)
    @rule()
    def deliver_all(self):
        while self.in_flight:
            self.deliver_some([0])

    @precondition(lambda self: self.delivered)
    @rule(pick=PICKS)
    def redeliver(self, pick):
        self.run(self.rig.deliver(self.delivered[pick % len(self.delivered)]))
        self.collect()

    @precondition(lambda self: len(self.in_flight) > 2)
    @rule()
    def lose_an_event(self):
        self.in_flight.pop(0)

    @precondition(
        lambda self: len(self.lodged) + sum(len(b.entries) for b in self.books.values()) > 2
    )
    @rule(day=DAYS)
    def close(self, day):
        self.run(gates.close(self.rig.runtime, self.days[day], "test", "a test"))
        self.closed.add(self.days[day])

    @invariant()
    def the_ledger_agrees(self):
        self.run(sealing.seal_due_days(self.rig.runtime))
        for day in self.days:
            books = self.books_of(day).values()
            decided = [self.decided_part(book) for book in books]
            expected = [
                found for b, part in zip(books, decided, strict=True) if (found := b.in_force(part))
            ]
            offers = self.run(self.rig.in_force(day))
            assert [(o["submission_id"], o["offers"][0]["blocks"][0]["price"]) for o in offers] == [
                (id_of(entry), entry.what) for entry in expected
            ]
            is_awaited = any(
                book.due() or any(entry.in_time for entry in book.entries[len(part) :])
                for book, part in zip(books, decided, strict=True)
            )
            if seal := self.run(self.rig.seal(day)):
                assert (day in self.closed, is_awaited) == (True, False)
                assert seal == self.seals.setdefault(day, seal)
                assert [(o["submission_id"], o["version"]) for o in seal["offers"]] == [
                    (id_of(entry), entry.version) for entry in expected
                ]
            else:
                assert (
                    day not in self.closed or is_awaited or not all(map(self.verdict, self.lodged))
                )

    @invariant()
    def each_approved_amendment_is_announced_once(self):
        assert self.announced == [
            (f"{one['day']}/{one['number']}", one["submission_id"], sha256(canonical(one)))
            for one in self.approved
        ]

    def teardown(self):
        """With the sweeper's help every receipt gets its verdict, and both days are sealed."""
        self.run(sweeper.sweep(self.rig.runtime))
        self.collect()
        self.deliver_all()
        for day in range(2):
            self.file_standing_offers()
            self.close(day)
        self.file_standing_offers()
        self.deliver_all()
        self.the_ledger_agrees()
        assert self.seals.keys() == {*self.days}
        backwards = list(enumerate(reversed(self.all_amendments())))
        for pick, (_, one) in backwards[1:] + backwards[:1]:  # So some come too late, and not all.
            assert (self.verdict(one)["verdict"] == "rejected") == (one.status == "rejected")
            if one.status == "awaiting":
                self.decide(pick, "approved")
            if one.status == "awaiting":
                self.decide(pick, "refused")
        for day in {key.day for key, _ in self.all_amendments()}:
            self.check_schedule(day)
        self.each_approved_amendment_is_announced_once()
        for key, book in self.books.items():
            assert self.decided_part(book) == book.entries
            assert self.topic.get(str(key)) == (book.in_force() and id_of(book.in_force()))
        for account in self.heard:
            self.read_notices(account, 1000)
            assert self.notices_heard(account) == self.notices_owed(account)

    def hand_in(self, seller, **handing):
        receipt = self.run(self.rig.hand_in(self.callers[seller], **handing))
        self.collect()
        return receipt

    def collect(self):
        for event in self.run(self.rig.take_events()):
            if event.topic == OFFERS_IN_FORCE.name:
                self.topic[event.key] = event.payload and event.subject
            elif event.topic == AMENDMENTS.name:
                said = AmendmentApproved.FromString(event.payload)
                self.announced.append((event.key, said.submission_id, said.amendment_sha256))
            elif event.topic in (OFFERS_RECEIVED.name, OFFERS_VALIDATED.name):
                self.in_flight.append(event)

    def books_of(self, day):
        return {key.operator: book for key, book in self.books.items() if key.day == day}

    def verdict(self, submission):
        """Each is looked up until it is there."""
        if not self.verdicts.get(id_of(submission)):
            self.verdicts[id_of(submission)] = self.run(self.rig.verdict(submission.receipt))
        return self.verdicts[id_of(submission)]

    def decided_part(self, book):
        """Verdicts come in order of receipt, and each is the model's."""
        verdicts = [self.verdict(entry) for entry in book.entries]
        decided = book.entries[: sum(verdict is not None for verdict in verdicts)]
        assert [
            v and (v["verdict"] == "accepted", v["version"]) for v in verdicts[: len(decided)]
        ] == [(entry.accepted, entry.version) for entry in decided]
        return decided

    def lodged_by(self, seller):
        return [one for one in self.lodged if one.receipt["sender"] == seller]

    def choose_standing_offers(self):
        """The last that covers each open day. A closed day keeps the one that it closed with."""
        for key, book in self.books.items():
            if key.day not in self.closed:
                own = reversed(self.lodged_by(key.operator))
                book.standing = next((s for s in own if s.covers(key.day)), None)

    def is_decided(self, key):
        return all(map(self.verdict, [*self.books[key].entries, *self.lodged_by(key.operator)]))

    def newly_made(self):
        """The receipts of files made from standing offers, of which the model has not heard."""
        known = [id_of(entry) for book in self.books.values() for entry in book.entries]
        rows = self.run(self.rig.sql(_MADE, self.days, known))
        return {intake.named_key(row): json.loads(row["receipt"]) for row in rows}

    def all_amendments(self):
        return [(key, one) for key, book in self.books.items() for one in book.amendments]

    def refusal(self, key, amendment, status):
        """The error that a decision should get, if any."""
        if not self.verdict(amendment) or amendment.status not in ("awaiting", status):
            return "amendment-not-awaiting"
        if (amendment.status, status) != ("awaiting", "approved"):
            return None
        if key.day not in self.seals:
            return "not-sealed"
        return "amendment-superseded" if self.books[key].is_superseded(amendment) else None

    def check_schedule(self, day):
        """Amendments are chained to the seal, and change every schedule but the sealed one."""
        chain = [self.seals[day], *(one for one in self.approved if one["day"] == str(day))]
        hashes = [sha256(canonical(document)) for document in chain]
        assert [(one["number"], one["seal_sha256"], one["previous"]) for one in chain[1:]] == [
            (number, hashes[0], previous) for number, previous in enumerate(hashes[:-1], 1)
        ]
        for as_sealed, count, used in (
            (True, 0, Book.in_force),
            (False, len(chain) - 1, Book.amended),
        ):
            found = self.run(self.rig.schedule(self.callers[OPERATOR], day, as_sealed))
            assert (found["amendments"], found["sha256"]) == (
                count,
                chain[count]["schedule_sha256"],
            )
            assert {(i["operator"], b["price"]) for i in found["items"] for b in i["blocks"]} == {
                (seller, used(book).what)
                for seller, book in self.books_of(day).items()
                if used(book)
            }

    def notices_heard(self, account):
        days = [str(day) for day in self.days]
        return Counter(
            (one["day"], one["kind"]) for one in self.heard[account] if one["day"] in days
        )

    def notices_owed(self, account):
        owed = Counter((str(day), "gate-changed") for day in self.closed if account != OPERATOR)
        owed.update((str(day), "final-position") for day in self.seals if account == BUYER)
        for key, book in self.books.items():
            names = {"seller": key.operator, "buyer": BUYER, "operator": OPERATOR}
            told = book.notices(is_sealed=key.day in self.seals)
            owed.update((str(key.day), kind) for to, kind in told if names[to] == account)
        return owed


def test_the_ledger_always_agrees_with_the_model(postgres_url, tmp_path, monkeypatch):
    # An example's days are weeks away, and further than a real profile may reach.
    monkeypatch.setitem(profile._SETTINGS, "standing_hours_before", profile._whole(0, 10**4))

    async def open_market(stack):
        rig = await stack.enter_async_context(open_rig(postgres_url, tmp_path))
        callers = {code: await rig.participant(code) for code in ("A", "B", BUYER)}
        return rig, callers | {OPERATOR: await rig.user(OPERATOR, "operator")}

    async def two_more_days():
        """Standing offers are filed from now on for the first, and not yet for the second."""
        near, far = next(days), next(days)
        async with rig.registrar() as registrar:
            gate = await intake.gate(registrar.connection, near)
            hours = (gate.at - gate.now) // timedelta(hours=1) + 12
            await load_profile(registrar, f"days_ahead = 366\nstanding_hours_before = {hours}")
        return [near, far]

    loop, stack = asyncio.new_event_loop(), AsyncExitStack()
    run = loop.run_until_complete
    try:
        rig, callers = run(open_market(stack))
        days = (rig.day + timedelta(days=n) for n in itertools.count())
        heard, tally = {account: [] for account in callers}, Counter()
        run_state_machine_as_test(
            lambda: MarketDay(run, rig, callers, run(two_more_days()), heard, tally),
            settings=settings(max_examples=16, stateful_step_count=40, phases=["generate"]),
        )
        audit = run(audit_seals(rig.runtime))
        assert (audit.seals > 10, audit.alterations, run(rig.sql("TABLE platform.parked"))) == (
            True,
            [],
            [],
        )
        assert MUST_HAPPEN - {*+tally} == set()
    finally:
        run(stack.aclose())
        loop.close()
