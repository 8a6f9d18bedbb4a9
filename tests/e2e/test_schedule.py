"""The schedule on a running market: before and after its seal, and as the registry changes."""

import csv
import io
import json
from decimal import Decimal
from itertools import groupby
from types import SimpleNamespace

import openpyxl
import polars as pl
import pytest

from tests.support.command import at_a_terminal, eventually, succeeds, ventanilla
from tests.support.offers import (
    BILATERALS,
    CONFIRMATIONS,
    CONTRACTS,
    OFFERS,
    codes,
    offer_file,
    simple_offer,
)
from ventanilla.answers import lacking
from ventanilla.client import Client
from ventanilla.receipts import canonical, sha256

ALL_DAY = "00:00 24:00"


@pytest.fixture
def market(embedded_market):
    return embedded_market


def own(market, *names):
    """A participant whose units are named after it, and their codes."""
    person = market.participant([])
    units = [f"{person.code}-{name}" for name in names]
    market.admin("equipment", person.code, "--from=2000-01-01", "--add", ",".join(units))
    return person, *units


def send(person, day, *lines, kind="INYECCION"):
    return person.send(offer_file(*lines, operator=person.code, day=day, kind=kind))[1]


@pytest.fixture
def traded(market):
    """The seller's 60 MW are cut to 20, and the retailer's 45 to the 10 that the buyer confirms."""
    (seller, u1, u2), (buyer, t1) = own(market, "U1", "U2"), own(market, "T1")
    (retailer, p1), day = own(market, "P1"), market.new_day()
    market.admin(
        "equipment", retailer.code, f"--from={day}", "--describe", p1, "--host", buyer.code
    )
    rows = BILATERALS, f"{u1} {ALL_DAY} 20 0", f"{u2} {ALL_DAY} 40 0"
    rows += CONTRACTS, f"{seller.code} {ALL_DAY} 60 {buyer.code}"
    send(seller, day, *rows, OFFERS, f"{u1} 07:00 08:00 0 8.5 70.8")
    rows = BILATERALS, f"{t1} {ALL_DAY} 20", CONTRACTS, f"{buyer.code} {ALL_DAY} 20 {seller.code}"
    send(buyer, day, *rows, CONFIRMATIONS, f"{p1} 00:00 08:00 10 SUR", kind="RETIRO")
    bid = send(retailer, day, OFFERS, f"{p1} {ALL_DAY} 9 36 151.17", kind="RETIRO")
    return SimpleNamespace(**locals(), path=f"/v1/days/{day}")


def test_it_is_provisional_then_sealed_and_hashed(market, traded):
    dispatch = Client(market.dispatch.folder)
    before = dispatch.schedule(traded.day)
    market.act(traded.day, "close")
    after, seal = dispatch.schedule(traded.day), market.dispatch.get(f"{traded.path}/seal")

    assert (before["provisional"], before["sha256"], after["provisional"]) == (True, None, False)
    assert before["items"] == after["items"]
    at_seven = dispatch.schedule(traded.day, hour=7)["items"]
    assert [(i["equipment"], i["scheduled_mw"], i["blocks"], i["cuts"]) for i in at_seven] == [
        (traded.u1, "6.667", [{"mw": "8.5", "price": "70.80"}], ["contract-differs"]),
        (traded.u2, "13.333", [], ["contract-differs"]),
        (traded.t1, "20", [], []),
        (traded.p1, "0", [{"mw": "1", "price": "151.17"}], ["exceeds-confirmation"]),
    ]
    parts = groupby(after["items"], lambda item: [item["operator"], item["direction"]])
    names = [[*side, sha256(canonical(list(items)))] for side, items in parts]
    assert sha256(canonical(names)) == seal["schedule_sha256"] == after["sha256"]

    market.admin("equipment", traded.seller.code, f"--from={traded.day}", "--remove", traded.u1)
    assert dispatch.schedule(traded.day) == after
    assert traded.seller.items(f"{traded.path}/conflicts") == []
    assert "Alterations: 0" in market.admin("audit")


def test_every_format_and_every_page_has_the_same_items(market, traded, tmp_path):
    items = market.dispatch.get(f"{traded.path}/schedule")["items"]
    assert market.dispatch.items(f"{traded.path}/schedule", limit=24) == items
    market.act(traded.day, "close")
    assert market.dispatch.items(f"{traded.path}/schedule", limit=25) == items

    def saved(ending):
        file = tmp_path / f"schedule.{ending}"
        succeeds("day", "schedule", traded.day, "-o", file, "--credentials", market.dispatch.folder)
        return file

    assert json.loads(saved("json").read_text())["items"] == items
    expected = [(i["equipment"], i["hour"], Decimal(i["scheduled_mw"])) for i in items]
    frame = pl.read_parquet(saved("parquet"))
    assert frame.select("equipment", "hour", "scheduled_mw").rows() == expected
    assert frame["blocks"][7].to_list() == [{"mw": Decimal("8.5"), "price": Decimal("70.80")}]
    rows = list(csv.DictReader(io.StringIO(saved("csv").read_text())))
    assert [(r["equipment"], int(r["hour"]), Decimal(r["scheduled_mw"])) for r in rows] == expected
    assert (rows[7]["block_1_mw"], rows[7]["block_1_price"]) == ("8.5", "70.80")
    headings, *cells = openpyxl.load_workbook(saved("xlsx"))["schedule"].values
    assert [row[headings.index("scheduled_mw")] for row in cells] == [float(e[2]) for e in expected]
    wrong = ventanilla("day", "schedule", traded.day, "-o", "x.pdf", "--credentials", "none")
    assert (wrong.returncode, ".parquet" in wrong.stderr) == (2, True)


def test_a_participant_sees_its_own_position_and_both_sides_the_confirmation(market, traded):
    assert codes(traded.bid) == ["confirmation-exceeded", "offer-unconfirmed"]
    for person in (traded.seller, traded.buyer, traded.retailer):
        assert {i["operator"] for i in person.items(f"{traded.path}/schedule")} == {person.code}
    hosts, guests, others = (
        Client(person.folder).confirmations(traded.day)
        for person in (traded.buyer, traded.retailer, traded.seller)
    )
    assert (hosts, others) == (guests, [])
    assert [(one["status"], one["allowed_mw"]) for one in hosts[7:9]] == [
        ("exceeds", "10"),
        ("unconfirmed", "0"),
    ]
    shown = succeeds("status", traded.day, "--credentials", traded.retailer.folder)
    assert "over its confirmation" in shown and "08:00-24:00" in shown


def test_the_merit_order_has_the_capped_offers_and_the_shortfall(market, traded):
    order = market.dispatch.get(f"{traded.path}/merit-order", hour=7)
    assert [step["mw"] for step in order["demand"]] == ["9", "1"]
    assert order["shortfall_mw"] == "0.5"
    assert market.dispatch.get(f"{traded.path}/merit-order", hour=8)["shortfall_mw"] is None


def test_a_unit_that_moves_is_listed_to_its_first_owner_and_scheduled_once(market):
    (first, unit), (second, _), day = own(market, "U"), own(market, "V"), market.new_day()
    send(first, day, OFFERS, f"{unit} {ALL_DAY} 5")
    assert market.operator.items(f"/v1/days/{day}/conflicts") == []
    market.admin("equipment", second.code, f"--from={day}", "--add", unit)
    send(second, day, OFFERS, f"{unit} {ALL_DAY} 7")

    def state():
        [conflict] = Client(first.folder).conflicts(day)
        assert [conflict] == market.operator.items(f"/v1/days/{day}/conflicts", lang="en")
        items = market.dispatch.items(f"/v1/days/{day}/schedule", hour=0)
        return codes(conflict), [(i["inflexible_mw"], *i["cuts"]) for i in items]

    assert state() == (["equipment-taken-over"], [("0", "taken-over"), ("7",)])
    market.admin("equipment", first.code, f"--from={day}", "--remove", unit)
    assert state() == (["unregistered-equipment"], [("0", "not-registered"), ("7",)])
    assert second.items(f"/v1/days/{day}/conflicts") == []
    assert "invalidated" in succeeds("status", day, "--credentials", first.folder)


def test_a_suspension_stops_files_and_voids_contracts_from_its_day(market, traded):
    buyer, day = traded.buyer, traded.day
    market.admin("participant", buyer.code, f"--from={day}", "--standing=suspendido")
    assert "participant-suspended" in codes(send(buyer, day, OFFERS, f"{traded.t1} {ALL_DAY} 5"))
    matches = traded.seller.items(f"{traded.path}/bilaterals")
    assert {(m["status"], m["scheduled_mw"]) for m in matches} == {("suspended", "0")}
    assert [p["status"] for p in buyer.get(traded.path)["participants"]] == ["suspended"]
    market.act(day, "close")
    items = market.dispatch.items(f"{traded.path}/schedule")
    assert {item["scheduled_mw"] for item in items} == {"0"}
    assert "Alterations: 0" in market.admin("audit")


def test_the_seal_waits_for_a_change_that_was_recorded_before_the_gate(market):
    (seller, unit), day = own(market, "U"), market.new_day()
    send(seller, day, OFFERS, f"{unit} {ALL_DAY} 5")
    with market.database() as run:
        run("BEGIN")
        columns = "registry.facts (subject, fact, value, from_day)"
        run(f"INSERT INTO {columns} VALUES ($1, 'node', 'LATE', $2)", unit, day)
        market.sql("INSERT INTO intake.cutoffs VALUES ($1, clock_timestamp())", day)
        market.sql("SELECT pg_notify('ventanilla', 'cutoff')")
        market.await_blocked()
        run("COMMIT")
    eventually(lambda: market.dispatch.get(f"/v1/days/{day}")["sealed"])
    assert {item["node"] for item in market.dispatch.items(f"/v1/days/{day}/schedule")} == {"LATE"}


def test_an_offer_that_was_taken_over_is_not_shown_as_confirmed(market):
    (first, point), (host, _), day = own(market, "P"), own(market, "T"), market.new_day()
    later = market.participant([])
    market.admin("equipment", later.code, f"--from={day}", "--add", point, "--host", host.code)
    send(host, day, CONFIRMATIONS, f"{point} {ALL_DAY} 10 N")
    send(later, day, OFFERS, f"{point} {ALL_DAY} 8")
    assert codes(send(first, day, OFFERS, f"{point} {ALL_DAY} 12")) == ["equipment-taken-over"]
    for reader, owners in ((first, set()), (later, {later.code}), (host, {later.code})):
        assert {one["operator"] for one in reader.items(f"/v1/days/{day}/confirmations")} == owners


class TestTheBoard:
    def statuses(self, person, day):
        [one] = person.get(f"/v1/days/{day}")["participants"]
        return one["status"], {filing["direction"]: filing["status"] for filing in one["filings"]}

    def test_a_distributor_that_only_confirmed_is_missing_its_demand(self, market):
        (host, point), day = own(market, "T"), market.new_day()
        market.admin("participant", host.code, f"--from={day}", "--expects=retiro")
        assert self.statuses(host, day) == ("missing", {"withdrawal": "missing"})
        send(host, day, CONFIRMATIONS, f"X {ALL_DAY} 5 N", kind="RETIRO")
        assert self.statuses(host, day) == ("missing", {"withdrawal": "missing"})
        send(host, day, OFFERS, f"{point} {ALL_DAY} 5", kind="RETIRO")
        assert self.statuses(host, day) == ("accepted", {"withdrawal": "accepted"})

    def test_an_accepted_injection_does_not_hide_a_rejected_withdrawal(self, market):
        person, day = market.participant(), market.new_day()
        person.send(simple_offer(person.code, day))
        person.send(simple_offer(person.code, day, "x", kind="RETIRO"))
        both = {"injection": "accepted", "withdrawal": "rejected"}
        assert self.statuses(person, day) == ("rejected", both)
        closing = "day", "close", day, "--reason=x", "--credentials", market.operator.folder
        said = ventanilla(*closing).stderr
        assert f"{person.code} (withdrawal)" in said and "An earlier day is still open" in said

    def test_a_rejected_file_is_lacking_even_if_it_was_not_expected(self, market):
        person, day = market.participant(), market.new_day()
        market.admin("participant", person.code, f"--from={day}", "--expects=withdrawal")
        person.send(simple_offer(person.code, day, kind="RETIRO"))
        person.send(simple_offer(person.code, day, "x"))
        assert lacking(person.get(f"/v1/days/{day}")) == [(person.code, "injection")]

    def test_a_file_with_no_header_marks_only_the_next_day_to_close(self, market):
        person, later = market.participant(), market.new_day()
        receipt, _ = person.send(b"no header")
        first = person.get(f"/v1/days/{later}")["next_open_day"]
        [marked] = person.get(f"/v1/days/{first}")["participants"]
        assert (marked["status"], self.statuses(person, later)[0]) == ("rejected", "missing")
        assert marked["trouble"]["submission_id"] == receipt["submission_id"]


class TestAPersonIsAskedFirst:
    def test_before_a_day_closes(self, market):
        day = market.new_day()
        closing = "day", "close", day, "--reason=x", "--credentials", market.operator.folder
        for answer, state in (("n", "open"), ("y", "closed")):
            assert "Go on?" in at_a_terminal(answer, *closing)
            assert market.operator.get(f"/v1/days/{day}")["state"] == state

    def test_before_a_removal_cancels_a_later_addition(self, market):
        person, first, second = market.participant([]), market.new_day(), market.new_day()
        market.admin("equipment", person.code, f"--from={second}", "--add=LATER-U3")
        removal = "admin", "equipment", person.code, f"--from={first}", "--remove=LATER-U3"
        said = at_a_terminal("n", *removal, "--home", market.home)
        assert f"This cancels a later change: LATER-U3, added from {second}" in said
        assert "cancelled" not in market.admin("timeline", person.code)
        succeeds(*removal, "--home", market.home)
        changes = Client(market.dispatch.folder).registry_changes(person.code)
        assert [(c["from_day"], c["value"], c["cancelled"]) for c in changes] == [
            (str(first), "removed", False),
            (str(second), "added", True),
        ]

    def test_before_a_profile_changes_open_days(self, market, tmp_path):
        (seller, unit), day = own(market, "U"), market.new_day()
        send(seller, day, OFFERS, f"{unit} {ALL_DAY} 0 5 98765.43")
        (capped := tmp_path / "capped.toml").write_text("days_ahead = 366\nprice_cap = 98765")
        (plain := tmp_path / "plain.toml").write_text("days_ahead = 366")
        said = at_a_terminal("n", "admin", "load", "profile", capped, "--home", market.home)
        assert f"{day}, {seller.code}, injection, v1: invalidated" in said
        assert seller.items(f"/v1/days/{day}/conflicts") == []
        try:
            market.admin("load", "profile", capped)
            assert codes(seller.items(f"/v1/days/{day}/conflicts")[0]) == ["price-above-cap"]
        finally:
            dropping = market.admin("load", "profile", plain)
        assert ["price_cap", "98765.00", "(none)"] in map(str.split, dropping.splitlines())
        assert seller.items(f"/v1/days/{day}/conflicts") == []


def test_dispatch_reads_the_registry_and_a_participant_its_own_part(market, traded):
    listed = {one["operator"]: one for one in Client(market.dispatch.folder).registry(traded.day)}
    [point] = listed[traded.retailer.code]["equipment"]
    assert (point["host"], listed[traded.buyer.code]["hosts"]) == (traded.buyer.code, [point])
    assert Client(traded.buyer.folder).registry(traded.day) == [listed[traded.buyer.code]]
    assert traded.p1 in succeeds("registry", traded.day, "--credentials", traded.buyer.folder)
    assert Client(traded.buyer.folder).registry()[0]["hosts"] == []
