"""What holds of the schedule on any market."""

import random
from collections import Counter
from decimal import Decimal
from itertools import pairwise

import pytest

from tests.support.schedules import items_of, registry_of
from ventanilla import siget
from ventanilla.events import DIRECTION_NAMES, DIRECTIONS
from ventanilla.receipts import canonical, sha256
from ventanilla.siget.registry import Terms, read_registry
from ventanilla.siget.schedule import schedule
from ventanilla.siget.schedule_json import name_of
from ventanilla.v1.offer_pb2 import Offer
from ventanilla_ledger import parts

CODES = ["A", "B", "C", "D"]
UNITS = [f"U{n}" for n in range(8)]
POWERS = ["0", "0.0007", "0.333", "1", "7", "10", "12.5", "20", "33.33", "60", "9999"]
HOURS = range(4)


class RandomMarket:
    """Offers that fit neither each other nor the registry, as after any change of it."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.owners = {unit: chance.choice(CODES) for unit in UNITS}
        self.hosts = {unit: chance.choice(CODES) for unit in chance.sample(UNITS, 3)}
        self.barred = chance.sample(CODES, chance.choice([0, 0, 0, 1]))
        holders = {code: [u for u in UNITS if self.owners[u] == code] for code in CODES}
        taker = chance.choice(CODES)
        holders[taker] += [] if self.owners["U0"] == taker else ["U0@2026-03-01"]
        self.registry = registry_of(
            *(f"{unit} host {host}" for unit, host in self.hosts.items()),
            *(f"{code} standing suspended" for code in self.barred),
            **{code: " ".join(units) for code, units in holders.items()},
        )
        self.profile = {n: chance.choice(["zero", "stands"]) for n in ("one_sided", "unconfirmed")}
        sides = [(code, way) for code in CODES for way in DIRECTIONS if chance.random() < 0.8]
        self.offers = [self.offer(*side) for side in sides]
        self.items = items_of(self.offers, self.registry, **self.profile)

    def periods(self):
        edges = sorted(self.chance.sample(range(len(HOURS) + 1), self.chance.randint(1, 3)))
        return [{"start": a, "end": b} for a, b in pairwise(edges)]

    def offer(self, code, direction):
        pick, offer = self.chance.choice, Offer(operator=code, direction=DIRECTIONS[direction])
        own = sorted({unit for unit in UNITS if self.owners[unit] == code} | {"U0", pick(UNITS)})
        for other in sorted(set(CODES) - {code}):
            seller, buyer = (code, other) if direction == "injection" else (other, code)
            for period in self.periods():
                offer.contracts.add(seller=seller, buyer=buyer, mw=pick(POWERS), **period)
        for unit in own * 2:
            for period in self.periods():
                other = pick([None, None, "NOBODYS", *UNITS])
                offer.bilaterals.add(equipment=unit, mw=pick(POWERS), counterpart=other, **period)
        for unit in own:
            for period in self.periods():
                blocks = [
                    {"mw": pick(POWERS), "price": pick(["-5.00", "9.00", "70.80"])} for _ in "123"
                ]
                offer.offers.add(
                    equipment=unit, inflexible_mw=pick(POWERS), blocks=blocks, **period
                )
        for unit in self.hosts:
            for period in self.periods():
                offer.confirmations.add(equipment=unit, max_mw=pick(POWERS), node="N", **period)
        return offer

    def rows(self, code, direction, section, hour):
        own = (o for o in self.offers if (o.operator, o.direction) == (code, DIRECTIONS[direction]))
        return [row for o in own for row in getattr(o, section) if row.start <= hour < row.end]

    def contracted(self, seller, buyer, hour):
        """The market's rule, written again."""
        sides = (seller, "injection"), (buyer, "withdrawal")
        rows = [row for side in sides for row in self.rows(*side, "contracts", hour)]
        declared = [Decimal(r.mw) for r in rows if (r.seller, r.buyer) == (seller, buyer)]
        needed = 2 if self.profile["one_sided"] == "zero" else 1
        is_void = len(declared) < needed or {seller, buyer} & set(self.barred)
        return 0 if is_void else min(declared)


@pytest.fixture(scope="module")
def markets():
    return [RandomMarket(seed) for seed in range(120)]


def every_item(markets):
    return ((market, item) for market in markets for item in market.items)


def offered_mw(item):
    return Decimal(item["inflexible_mw"]) + sum(Decimal(block["mw"]) for block in item["blocks"])


def test_each_participants_items_add_up_to_its_scheduled_contracts(markets):
    for market in markets:
        found, expected = Counter(), Counter()
        for item in market.items:
            found[item["operator"], item["direction"], item["hour"]] += Decimal(
                item["scheduled_mw"]
            )
        for seller, buyer, hour in ((s, b, h) for s in CODES for b in CODES for h in HOURS):
            expected[seller, "injection", hour] += market.contracted(seller, buyer, hour)
            expected[buyer, "withdrawal", hour] += market.contracted(seller, buyer, hour)
        assert +found == +expected


def test_scheduled_injections_equal_withdrawals_every_hour(markets):
    for market in markets:
        totals = {direction: Counter() for direction in DIRECTIONS}
        for item in market.items:
            totals[item["direction"]][item["hour"]] += Decimal(item["scheduled_mw"])
        assert +totals["injection"] == +totals["withdrawal"]


def test_no_cap_is_passed(markets):
    capped = 0
    for market, item in every_item(markets):
        if unit := item["equipment"]:
            assert 0 <= Decimal(item["scheduled_mw"]) <= Decimal(item["declared_mw"])
        if (host := market.hosts.get(unit)) not in (None, item["operator"]):
            rows = market.rows(host, item["direction"], "confirmations", item["hour"])
            caps = [
                Decimal(r.max_mw) for r in rows if r.equipment == unit and host not in market.barred
            ]
            if caps or market.profile["unconfirmed"] == "zero":
                assert offered_mw(item) <= sum(caps)
                capped += "exceeds-confirmation" in item["cuts"]
    assert capped > 100


def test_an_item_says_why_if_and_only_if_it_was_cut(markets):
    for market, item in every_item(markets):
        rows = market.rows(item["operator"], item["direction"], "offers", item["hour"])
        offered = [row for row in rows if row.equipment == item["equipment"]]
        whole = sum(
            Decimal(mw) for r in offered for mw in (r.inflexible_mw, *(b.mw for b in r.blocks))
        )
        is_cut = (
            Decimal(item["scheduled_mw"]) < Decimal(item["declared_mw"]) or offered_mw(item) < whole
        )
        is_excluded = {"suspended", "not-registered", "taken-over"} & set(item["cuts"])
        assert is_cut == bool(item["cuts"]) or (is_excluded and not is_cut), item
        assert "" not in item["cuts"]


def test_no_unit_is_scheduled_twice(markets):
    for market in markets:
        used = Counter(
            (item["equipment"], item["direction"], item["hour"])
            for item in market.items
            if item["equipment"] and (offered_mw(item) or item["scheduled_mw"] != "0")
        )
        assert set(used.values()) <= {1}


def test_the_order_of_rows_and_files_changes_nothing(markets):
    for market in markets:
        shuffled = []
        for offer in market.chance.sample(market.offers, len(market.offers)):
            sections = ("bilaterals", "contracts", "offers", "confirmations")
            rows = {name: list(getattr(offer, name)) for name in sections}
            rows = {name: market.chance.sample(some, len(some)) for name, some in rows.items()}
            shuffled.append(Offer(operator=offer.operator, direction=offer.direction, **rows))
        assert items_of(shuffled, market.registry, **market.profile) == market.items


def test_a_batch_needs_only_the_offers_that_it_names(markets, monkeypatch):
    monkeypatch.setattr(parts, "_BATCH_BYTES", 1)
    for market in markets:
        day = parts.Inputs(market.registry, siget.Profile(**market.profile), [])
        heads = [
            parts.Head(
                o.operator,
                n,
                " ".join({c.seller for c in o.contracts} | {c.buyer for c in o.contracts}),
                1,
            )
            for n, o in enumerate(market.offers)
        ]
        found = []
        for operators, whole, contracts in parts.batches(day, heads):
            offers = [market.offers[n] for n in whole]
            for one in (market.offers[n] for n in contracts):
                offers.append(
                    Offer(operator=one.operator, direction=one.direction, contracts=one.contracts)
                )
            found += items_of(offers, market.registry, operators, **market.profile)
        assert found == market.items


def test_a_parts_hash_is_that_of_its_items_as_canonical_json(markets):
    for market in markets[:20]:
        terms = Terms(read_registry(market.registry), siget.Profile(**market.profile))
        for part in schedule(market.offers, terms):
            side = part.operator, DIRECTION_NAMES[part.direction]
            items = [i for i in market.items if (i["operator"], i["direction"]) == side]
            assert name_of(part) == (*side, sha256(canonical(items)))
