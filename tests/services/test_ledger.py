"""What the ledger decides does not hang on when it gets to it."""

from dataclasses import replace
from datetime import date, timedelta

import asyncpg
import pytest

from tests.support.offers import (
    CONFIRMATIONS,
    CONTRACTS,
    OFFERS,
    codes,
    contract_file,
    offer_file,
    simple_offer,
)
from tests.support.rig import open_rig, pool_frozen
from ventanilla import siget
from ventanilla.errors import VentanillaError
from ventanilla.events import MAX_EVENT_BYTES, OFFERS_VALIDATED, offer_to_message
from ventanilla.siget.gate import end_of
from ventanilla.siget.offer import Key
from ventanilla.v1 import offer_pb2
from ventanilla.v1.dispatch_pb2 import DayClosed
from ventanilla.v1.pipeline_pb2 import OfferValidated
from ventanilla_intake import gates, sweeper
from ventanilla_ledger import days, exports, handlers, queries, sealing, secrecy
from ventanilla_ledger.contracts import Contracts, Declaration
from ventanilla_ledger.events import day_closed
from ventanilla_ledger.seal import Matched
from ventanilla_registry.installation import load_profile
from ventanilla_server.wiring import BULKS


async def test_the_registry_is_read_as_of_receipt(rig):
    seller = await rig.participant("G01")
    had_it = await rig.hand_in(seller, simple_offer("G01", rig.day, unit="U1"))
    lacked_it = await rig.hand_in(seller, simple_offer("G01", rig.day, unit="U2"))
    async with rig.registrar() as registrar:
        await registrar.change_equipment("G01", rig.day, add=["U2"], remove=["U1"])

    await rig.settle()

    assert codes(await rig.verdict(had_it)) == []
    assert codes(await rig.verdict(lacked_it)) == ["unregistered-equipment"]


async def test_the_profile_is_read_as_of_receipt(rig):
    seller = await rig.participant("G01")
    before = await rig.hand_in(seller, simple_offer("G01", rig.day, "300"))
    async with rig.registrar() as registrar:
        await load_profile(registrar, "price_cap = 250")
    after = await rig.hand_in(seller, simple_offer("G01", rig.day, "301"))

    await rig.settle()

    assert [codes(await rig.verdict(r)) for r in (before, after)] == [[], ["price-above-cap"]]


async def test_a_closed_day_keeps_the_one_sided_rule_that_it_closed_under(rig):
    seller, later = await rig.participant("G01"), rig.day + timedelta(days=1)
    for day in (rig.day, later):
        await rig.hand_in(seller, contract_file("G01", day, "00:00 01:00 5 D01"))
    await rig.settle()
    await gates.close(rig.runtime, rig.day, "test", "a test")
    async with rig.registrar() as registrar:
        await load_profile(registrar, 'one_sided = "stands"')
        found = [
            await queries.declared(registrar.connection, None, day) for day in (rig.day, later)
        ]
    assert [match.scheduled_mw for contracts in found for match in contracts.matches()] == [0, 5]


async def test_an_event_cannot_put_other_prices_in_force(rig):
    seller = await rig.participant("G01")
    await rig.hand_in(seller, simple_offer("G01", rig.day, "70.80"))
    await rig.deliver(*await rig.take_events())
    [validated] = await rig.take_events()
    forged = OfferValidated.FromString(validated.payload)
    forged.reading.draft.CopyFrom(offer_to_message(siget.read(simple_offer("G01", rig.day, "5"))))

    await rig.deliver(replace(validated, payload=forged.SerializeToString()))

    [offer] = await rig.in_force(rig.day)
    assert offer["offers"][0]["blocks"][0]["price"] == "70.80"


async def test_an_event_decides_nothing_that_the_validator_has_not_read(rig):
    receipt = await rig.hand_in(await rig.participant("G01"), simple_offer("G01", rig.day))
    [received] = await rig.take_events()
    early = OfferValidated(submission_id=received.subject).SerializeToString()

    await rig.deliver(replace(received, topic=OFFERS_VALIDATED.name, payload=early))

    assert (await rig.verdict(receipt), await rig.sql("TABLE platform.parked")) == (None, [])


async def test_an_offer_of_many_rows_is_stored_whole_and_in_order(rig):
    units = [f"U{n}" for n in range(2500)]
    rows = (f"{unit} 00:00 24:00 0 20 {n}" for n, unit in enumerate(units))
    data = offer_file(OFFERS, *rows, CONTRACTS, "G01 00:00 24:00 5 D01", day=rig.day)
    receipt = await rig.hand_in(await rig.participant("G01", units), data)
    await rig.settle()
    [stored] = await queries.stored_offers(rig.runtime.database, [receipt])
    assert offer_pb2.Offer.FromString(stored) == offer_to_message(siget.read(data))


async def test_the_relay_adds_the_bulk_that_the_outbox_does_not_hold(rig):
    data, whole = simple_offer("G01", rig.day), []
    await rig.hand_in(await rig.participant("G01"), data)
    for bulk in BULKS[:3]:
        [event] = await rig.take_events()
        assert not bulk.topic.message.FromString(event.payload).HasField(bulk.field)
        async with rig.runtime.database.connection() as connection:
            [published] = await bulk.add_to(connection, [event])
        whole.append(getattr(bulk.topic.message.FromString(published.payload), bulk.field))
        await rig.deliver(event)
    offer = offer_to_message(siget.read(data))
    assert (whole[0], whole[1].draft, whole[2]) == (data, offer, offer)


async def test_a_file_that_passes_its_deadline_is_parked_and_not_tried_again(
    postgres_url, tmp_path
):
    async with open_rig(postgres_url, tmp_path, offer_timeout_s=0.1) as rig:
        await rig.hand_in(await rig.participant("G01"), simple_offer("G01", rig.day))
        with pool_frozen():
            await rig.settle()
        [parked] = await rig.sql("TABLE platform.parked")
    assert (parked["consumer"], "limit of 0.1 s" in parked["error"]) == ("validator", True)


async def test_an_event_leaves_what_came_after_it_to_later_events(rig, monkeypatch):
    seller, judge, later = await rig.participant("G01"), handlers._judge, []

    async def judge_while_another_arrives(*arguments):
        monkeypatch.undo()
        later.append(await rig.hand_in(seller, simple_offer("G01", rig.day, "2")))
        await rig.deliver(*await rig.take_events())
        return await judge(*arguments)

    await rig.hand_in(seller, simple_offer("G01", rig.day, "1"))
    await rig.deliver(*await rig.take_events())
    monkeypatch.setattr(handlers, "_judge", judge_while_another_arrives)
    await rig.deliver(*await rig.take_events())

    assert await rig.verdict(*later) is None
    await rig.settle()
    assert (await rig.verdict(*later))["version"] == 2


class TestASendersUndecidedWork:
    @pytest.fixture
    async def rig(self, postgres_url, tmp_path):
        async with open_rig(postgres_url, tmp_path, undecided_bytes_per_sender=2**20) as opened:
            yield opened

    def offer(self, rig, price, code="G01", size=400_000):
        return simple_offer(code, rig.day, price).ljust(size)

    async def test_past_its_bound_gets_no_receipt_until_verdicts_come(self, rig):
        seller = await rig.participant("G01")
        receipts = [await rig.hand_in(seller, self.offer(rig, price)) for price in "12"]

        with pytest.raises(VentanillaError) as refused:
            await rig.hand_in(seller, self.offer(rig, "3"))

        assert (refused.value.code, refused.value.problem.retry) == ("too-much-undecided", True)
        assert len(await rig.sql("TABLE intake.submissions")) == 2
        await rig.settle()
        receipts.append(await rig.hand_in(seller, self.offer(rig, "3")))
        await rig.settle()
        assert [(await rig.verdict(receipt))["version"] for receipt in receipts] == [1, 2, 3]

    async def test_stops_no_resend_no_withdrawal_and_nobody_else(self, rig):
        seller, other = await rig.participant("G01"), await rig.participant("G02")
        too_large = self.offer(rig, "1", size=2**21)
        first = await rig.hand_in(seller, too_large)
        assert await rig.hand_in(seller, too_large) == first
        await rig.hand_in(seller, withdraws=Key(rig.day, "G01", "injection"))
        await rig.hand_in(other, self.offer(rig, "1", "G02"))
        await rig.settle()
        assert [offer["operator"] for offer in await rig.in_force(rig.day)] == ["G02"]


async def test_everyone_hears_a_final_position_though_nothing_of_theirs_is_scheduled(rig):
    late, host = await rig.participant("G01"), await rig.participant("G02")
    confirmation = "U1 00:00 24:00 9 N1"
    await rig.hand_in(host, offer_file(CONFIRMATIONS, confirmation, operator="G02", day=rig.day))
    await rig.settle()
    await gates.close(rig.runtime, rig.day, "test", "a test")
    await rig.hand_in(late, simple_offer("G01", rig.day))

    await sealing.seal_due_days(rig.runtime)

    told = await rig.sql("SELECT en FROM registry.notices WHERE kind = 'final-position' ORDER BY 1")
    assert [row["en"].partition(": ")[2] for row in told] == [
        "the day is sealed with no offer of G01. It takes amendments until it ends.",
        "the day is sealed. The scheduled contracts of G02: 0 MWh.",
    ]


async def test_a_sealed_day_is_published_when_it_has_ended(rig, monkeypatch):
    await gates.close(rig.runtime, rig.day, "test", "a test")

    async def state():
        async with rig.runtime.database.connection() as connection:
            return (await days.market_day(connection, rig.day)).state

    end_of = days.end_of
    monkeypatch.setattr(days, "end_of", lambda day: end_of(day - timedelta(days=7)))
    assert await state() == "closed"
    await sealing.seal_due_days(rig.runtime)
    assert await state() == "published"
    monkeypatch.undo()
    assert await state() == "closed"


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("intake.submissions", "content"),
        ("intake.cutoffs", "cutoff"),
        ("validator.readings", "report"),
        ("ledger.verdicts", "accepted"),
        ("ledger.revisions", "offer"),
        ("ledger.seals", "seal"),
        ("registry.audit_log", "reason"),
    ],
)
async def test_the_record_cannot_be_emptied_or_changed(rig, table, column):
    for statement in (
        f"DELETE FROM {table}",
        f"TRUNCATE {table} CASCADE",
        f"UPDATE {table} SET {column} = {column}",
    ):
        with pytest.raises(asyncpg.RaiseError, match="only grows"):
            await rig.sql(statement)


async def test_a_rival_may_see_a_sealed_day_once_it_has_ended(rig, monkeypatch):
    await rig.participant("G05")
    await gates.close(rig.runtime, rig.day, "test", "a test")
    await rig.sql("INSERT INTO ledger.seals VALUES ($1, 1, '{}')", rig.day)
    next_day = Key(rig.day + timedelta(days=1), "G01", "injection")
    async with rig.runtime.database.connection() as connection:
        assert await secrecy.visible_days(connection, "G05", next_day) == []
        monkeypatch.setattr(secrecy, "end_of", lambda day: end_of(day - timedelta(days=30)))
        assert await secrecy.visible_days(connection, "G05", next_day) == [rig.day]


async def test_the_horizon_passes_what_is_decided_and_stops_at_what_is_not(rig, monkeypatch):
    monkeypatch.setattr(sweeper, "_COMMIT_MARGIN", timedelta())
    first, second = await rig.participant("G01"), await rig.participant("G02")
    await rig.hand_in(first, simple_offer("G01", rig.day))
    await rig.settle()
    lost = await rig.hand_in(second, simple_offer("G02", rig.day))
    await rig.take_events()
    await rig.hand_in(first, simple_offer("G01", rig.day, "2"))
    await rig.settle()

    for horizon in (1, 3):
        await sweeper.sweep(rig.runtime)
        assert [row["number"] for row in await rig.sql("TABLE intake.horizon")] == [horizon]
        await rig.settle()
        assert (await rig.verdict(lost))["version"] == 1


@pytest.mark.parametrize(("offers", "is_omitted"), [(7000, False), (9000, True)])
def test_a_closure_fits_in_an_event_however_many_offers_it_has(offers, is_omitted):
    listed = {"direction": "injection", "submission_id": "0" * 36, "version": 1, "sha256": "0" * 64}
    seal = {"day": "2026-03-15", "closed_at": "2026-03-14T10:00:00-06:00"}
    seal["offers"] = [listed | {"operator": f"G{number:04}"} for number in range(offers)]
    event = day_closed(seal, Matched("", b""), 0)
    message = DayClosed.FromString(event.payload)
    assert (message.offers_omitted, len(message.offers)) == (is_omitted, offers * (not is_omitted))
    assert len(event.payload) <= MAX_EVENT_BYTES and not message.bilaterals_omitted


def test_a_workbook_too_long_for_excel_is_refused_before_any_of_it_is_written(monkeypatch):
    rows = (offer_pb2.Contract(seller="G", buyer=f"D{n}", end=24, mw="1") for n in range(44_000))
    declared = offer_pb2.Offer(contracts=rows).SerializeToString()
    contracts = Contracts([Declaration("G", "injection", True, declared)], siget.Profile())
    monkeypatch.delattr("xlsxwriter.Workbook")
    with pytest.raises(VentanillaError, match="schedule has more rows"):
        exports.as_file(
            [exports.Exported(date.min, [declared], contracts)], "xlsx", "offers", False
        )
