"""Standing offers: filed once for each of their days, unless the participant has spoken."""

import json
from datetime import datetime, timedelta

import pytest

from tests.support.command import at_a_terminal, eventually, succeeds, ventanilla
from tests.support.desks import told
from tests.support.market import Market, today
from tests.support.offers import DAY, codes, contract_file, simple_offer
from ventanilla.client import Client
from ventanilla.errors import ServerError
from ventanilla.siget.gate import MARKET_ZONE
from ventanilla.siget.standing import KINDS
from ventanilla_registry.installation import load_profile


def lodge(person, first, until=None, price="70.80", **terms):
    """The file's own date is long past."""
    data = simple_offer(person.code, DAY, price)
    return Client(person.folder).lodge(data, first, until or first, **terms)


def prices(market, day, person):
    offers = market.operator.in_force(day, operator=person.code)
    return [offer["offers"][0]["blocks"][0]["price"] for offer in offers]


def closed(market, day):
    assert market.act(day, "close").is_success
    return eventually(lambda: market.operator.get(f"/v1/days/{day}")["sealed"]) and day


def test_an_early_close_files_it_only_where_nothing_was_accepted_or_taken_back(market):
    quiet, filed, withdrew, failed = people = [market.participant() for _ in range(4)]
    day = market.new_day()
    lodged = [lodge(person, day) for person in people]
    filed.send(simple_offer(filed.code, day, "10"))
    succeeds("withdraw", day, "--credentials", withdrew.folder)
    failed.send(simple_offer(failed.code, day, "ten"))
    assert prices(market, day, quiet) == []

    closed(market, day)

    assert [prices(market, day, p) for p in people] == [["70.80"], ["10.00"], [], ["70.80"]]
    [answer] = quiet.items("/v1/submissions")
    assert answer["receipt"]["standing_offer"] == lodged[0].receipt["submission_id"]
    assert (answer["receipt"]["action"], answer["verdict"]["version"]) == ("file", 1)
    assert len(market.operator.get(f"/v1/days/{day}/seal")["offers"]) == 3
    assert [len(told(p, "standing-offer-applied")) for p in people] == [1, 0, 0, 1]


def test_its_span_its_kinds_of_day_its_replacement_and_its_end(embedded_market):
    market, seller = embedded_market, embedded_market.participant()
    days, desk = [market.new_day() for _ in range(6)], Client(seller.folder)
    first = lodge(seller, days[1], days[5], "1", days=set(KINDS) - {KINDS[days[2].weekday()]})
    assert [prices(market, closed(market, day), seller) for day in days[:3]] == [[], ["1.00"], []]

    replaces = first.receipt["submission_id"]
    assert not lodge(seller, days[3], days[4], "two", replaces=replaces).accepted
    assert [one["submission_id"] for one in desk.standing_offers()] == [replaces]
    second = lodge(seller, days[4], days[5], "2", replaces=replaces)
    assert desk.standing_offers()[0]["last_day"] == str(days[3])
    assert [prices(market, closed(market, day), seller) for day in days[3:5]] == [
        ["1.00"],
        ["2.00"],
    ]
    desk.end_standing_offer(second.receipt["submission_id"])
    assert prices(market, closed(market, days[5]), seller) == []
    lodge(seller, days[1], days[4], "3", replaces=replaces)
    statuses = [one["status"] for one in desk.standing_offers(all=True)]
    assert statuses == ["replaced", "rejected", "ended", "accepted"]


def test_its_owner_is_told_when_it_no_longer_passes(embedded_market):
    market, seller, day = embedded_market, embedded_market.participant(), embedded_market.new_day()
    assert lodge(seller, day).accepted
    market.admin("equipment", seller.code, f"--from={day}", "--remove=U1")
    assert [one["version"] for one in Client(seller.folder).conflicts(day)] == [None]
    assert prices(market, closed(market, day), seller) == []
    [message] = told(seller, "standing-offer-failed", day)
    assert "U1 is not registered" in message


def test_a_day_on_which_it_would_not_pass_shows_beforehand(embedded_market):
    market, seller = embedded_market, embedded_market.participant()
    first, last = market.new_day(), market.new_day()
    market.admin("equipment", seller.code, f"--from={last}", "--remove=U1")
    assert lodge(seller, first, last).accepted
    own = "--strict", "--credentials", seller.folder
    succeeds("status", first, *own)
    done = ventanilla("status", last, *own)
    assert done.returncode == 1 and "injection, standing: invalidated" in done.stdout


def test_an_agents_lapses_with_its_delegation(embedded_market):
    market, day = embedded_market, embedded_market.new_day()
    agent, principal = market.participant(), market.participant()
    delegate = "delegate", principal.code, f"--agent={agent.code}"
    market.admin(*delegate, f"--from={day}", f"--until={day}")
    assert Client(agent.folder).lodge(simple_offer(principal.code, DAY), day, day).accepted
    market.admin(*delegate, "--end")
    assert [one["status"] for one in Client(principal.folder).standing_offers()] == ["lapsed"]
    assert prices(market, closed(market, day), principal) == []


def test_what_cannot_be_lodged(embedded_market):
    seller, rival = embedded_market.participant(), embedded_market.participant()
    day, past = embedded_market.new_day(), today() - timedelta(days=2)
    assert codes(lodge(seller, past).verdict) == ["standing-offer-over"]
    forged = Client(rival.folder).lodge(simple_offer(seller.code, DAY), day, day)
    assert codes(forged.verdict) == ["not-your-operator"]
    assert lodge(seller, day, dry_run=True).receipt is None
    assert Client(seller.folder).standing_offers() == []

    own = lodge(seller, day).receipt["submission_id"]
    for call, code in (
        (lambda: lodge(seller, day, past), "bad-span"),
        (lambda: lodge(seller, day, days="mon,someday"), "bad-kind-of-day"),
        (lambda: lodge(rival, day, replaces=own), "no-such-standing-offer"),
        (lambda: Client(rival.folder).end_standing_offer(own), "no-such-standing-offer"),
    ):
        with pytest.raises(ServerError) as refused:
            call()
        assert refused.value.code == code


def test_it_is_filed_hours_before_the_gate_and_after_an_outage_across_it(tmp_path):
    def load(gate, hours):
        source = f'gate_time = "{gate:%H:%M:%S}"\ngate_days_before = 5\n'
        source += f"standing_hours_before = {hours}\nholidays = [{day + timedelta(days=1)}]"
        market.administer(lambda desk: load_profile(desk.registrar, source))

    with Market(tmp_path) as market:
        seller, buyer, absent, idle = (market.participant() for _ in range(4))
        gate = datetime.now(MARKET_ZONE).replace(microsecond=0) + timedelta(minutes=30)
        day = gate.date() + timedelta(days=5)
        load(gate, hours=25)
        contract = contract_file(seller.code, DAY, f"00:00 24:00 5 {buyer.code}")
        Client(seller.folder).lodge(contract, day, day + timedelta(days=9), days=KINDS[:7])
        lodge(buyer, day, day + timedelta(days=9), days="feriado")

        eventually(lambda: seller.in_force(day) and buyer.in_force(day + timedelta(days=1)))
        assert eventually(lambda: told(idle, "nothing-filed", day))
        assert buyer.in_force(day) == seller.in_force(day + timedelta(days=1)) == []
        assert seller.send(simple_offer(seller.code, day))[1]["replaces"]["version"] == 1

        gate = datetime.now(MARKET_ZONE).replace(microsecond=0) + timedelta(seconds=6)
        load(gate, hours=0)
        day = gate.date() + timedelta(days=5)
        lodge(absent, day)
        market.stop()
        eventually(lambda: datetime.now(MARKET_ZONE) > gate)
        market.start()

        eventually(lambda: market.operator.get(f"/v1/days/{day}")["sealed"])
        assert prices(market, day, absent) == ["70.80"]
        assert len(told(idle, "nothing-filed", day)) == 1
        assert "Alterations: 0" in market.admin("audit")


def test_a_week_from_the_command_line(embedded_market, tmp_path):
    seller, days = embedded_market.participant(), [embedded_market.new_day() for _ in range(3)]
    own, week = ("--credentials", seller.folder), f"{days[0]}..{days[2]}"
    (file := tmp_path / "offer.txt").write_bytes(simple_offer(seller.code, DAY))
    seller.send(simple_offer(seller.code, days[0]))

    span = "--from", days[1], "--until", days[2]
    idle = ventanilla("standing", "add", file, *span, "--days=holiday", "--dry-run", *own)
    assert "there is no such day (holiday)" in idle.stderr
    before = ventanilla("status", week, "--strict", *own)
    succeeds("standing", "add", file, *span, *own)
    after = succeeds("status", week, "--strict", *own)

    assert (before.returncode, before.stdout.count("missing")) == (1, 2)
    assert (after.count("injection v1"), after.count("injection standing")) == (1, 2)
    assert "the standing offer will be filed" in succeeds("status", days[1], *own)
    assert succeeds("copy", days[0], days[1], "--only-missing", *own) == ""
    id = json.loads(succeeds("standing", "list", "--json", *own))["submission_id"]
    assert "will no longer be filed" in at_a_terminal("n", "standing", "end", id, *own)
    assert id in succeeds("standing", "list", *own)
    assert "ended" in succeeds("standing", "end", id, *own)


def test_a_copy_can_leave_a_hand_made_offer_alone(embedded_market):
    market, seller = embedded_market, embedded_market.participant()
    source, holiday, empty = days = [market.new_day() for _ in range(3)]
    seller.send(simple_offer(seller.code, source, "1"))
    seller.send(simple_offer(seller.code, holiday, "2"))
    copy = "copy", source, f"{holiday}..{empty}", "--credentials", seller.folder

    assert f"replaces what was filed for {holiday}" in at_a_terminal("n", *copy)
    succeeds(*copy, "--only-missing")

    assert [prices(market, day, seller) for day in days] == [["1.00"], ["2.00"], ["1.00"]]
    assert succeeds(*copy, "--only-missing") == ""
