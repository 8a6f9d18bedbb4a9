"""What the ledger decides does not hang on when it gets to it."""

import asyncio
from dataclasses import replace
from datetime import timedelta

import asyncpg
import pytest

from tests.support.offers import CONTRACTS, OFFERS, codes, contract_file, offer_file, simple_offer
from ventanilla import siget
from ventanilla.events import offer_to_message
from ventanilla.siget.gate import end_of
from ventanilla.v1 import offer_pb2
from ventanilla_intake import gates, sweeper
from ventanilla_ledger import days, queries, sealing, storage
from ventanilla_ledger import verdicts as ledger
from ventanilla_registry.installation import load_profile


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


async def test_an_event_about_another_file_is_parked_and_decides_nothing(rig):
    seller = await rig.participant("G01")
    receipt = await rig.hand_in(seller, simple_offer("G01", rig.day))
    await rig.deliver(*await rig.take_events())
    [validated] = await rig.take_events()

    await rig.deliver(replace(validated, payload=validated.payload.replace(b"G01", b"G05")))

    assert await rig.verdict(receipt) is None
    assert [row["consumer"] for row in await rig.sql("TABLE platform.parked")] == ["ledger"]


async def test_a_large_offer_outlives_the_errand_that_was_judging_it(rig):
    seller = await rig.participant("G01")
    receipt = await rig.hand_in(seller, simple_offer("G01", rig.day).ljust(2 * 2**20))
    rig.runtime.errands.start("another", "G01", asyncio.Event().wait)
    await rig.settle()
    await rig.runtime.errands.close()
    assert await rig.verdict(receipt) is None

    await sweeper.sweep(rig.runtime)
    await rig.settle()

    verdict = await ledger.await_verdict(rig.runtime, receipt["submission_id"], "en", 120)
    assert verdict["version"] == 1


def test_an_offer_of_many_rows_is_stored_whole_and_in_order():
    rows = (f"U{n} 00:00 24:00 0 20 {n}" for n in range(2500))
    offer = siget.read(offer_file(OFFERS, *rows, CONTRACTS, "G01 00:00 24:00 5 D01"))
    stored = storage.to_stored(offer)
    assert storage.whole_offer(stored) == offer
    assert offer_pb2.Offer.FromString(stored) == offer_to_message(offer)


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
    sealed_and_not = [rig.day, rig.day + timedelta(days=1)]
    async with rig.runtime.database.connection() as connection:
        assert await ledger.visible_days(connection, "G05", "G01", sealed_and_not) == []
        monkeypatch.setattr(ledger, "end_of", lambda day: end_of(day - timedelta(days=30)))
        assert await ledger.visible_days(connection, "G05", "G01", sealed_and_not) == [rig.day]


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
