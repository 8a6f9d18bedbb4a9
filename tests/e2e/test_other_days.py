"""A verdict tells its reader nothing of a day that the reader may not see (promise 6)."""

import pytest

from tests.support.command import eventually
from tests.support.offers import codes, contract_file, simple_offer


class Agency:
    """The agent acts on `day`. The principal's offer for `earlier` is sealed from it."""

    def __init__(self, market):
        self.market = market
        self.principal, self.agent = market.participant(), market.participant(equipment=[])
        self.earliest, self.earlier, self.day = (market.new_day() for _ in range(3))
        self.principal.send(simple_offer(self.principal.code, self.earlier, "73.19"))
        self.tiny = simple_offer(self.principal.code, self.day, "0.05")
        self.delegate(self.day)

    def delegate(self, day):
        names = self.agent.code, self.principal.code
        self.market.administer(lambda desk: desk.registrar.delegate(*names, day, day))

    def rehearse(self, person, **params):
        return person.post(self.tiny, dry_run="true", **params).json()["verdict"]


@pytest.fixture
def agency(embedded_market):
    return Agency(embedded_market)


def test_an_agents_file_is_not_compared_with_a_day_sealed_from_it(agency):
    assert codes(agency.rehearse(agency.agent)) == []
    receipt, verdict = agency.agent.send(agency.tiny)
    assert codes(verdict) == codes(agency.principal.verdict_of(receipt)) == []


def test_it_is_compared_with_the_last_day_that_the_sender_may_see(agency):
    agency.principal.send(simple_offer(agency.principal.code, agency.earliest, "41.07"))
    agency.delegate(agency.earliest)
    on_behalf = {"on_behalf_of": agency.principal.code, "reason": "a test"}
    assert "41.07" in str(agency.rehearse(agency.agent))
    assert "73.19" in str(agency.rehearse(agency.principal))
    assert "73.19" in str(agency.rehearse(agency.market.operator, **on_behalf))


def test_a_stored_verdict_leaves_no_trace_of_a_day_sealed_from_its_reader(agency):
    receipt, in_full = agency.principal.send(agency.tiny)
    [listed] = agency.agent.items("/v1/submissions")
    for verdict in (listed["verdict"], agency.agent.verdict_of(receipt)):
        assert codes(verdict) == []
        assert verdict["counts"]["warning"] == in_full["counts"]["warning"] - 1
    assert "73.19" not in str(agency.agent.get(f"/v1/days/{agency.day}"))
    for reader in (agency.principal, agency.market.operator, agency.market.dispatch):
        assert codes(reader.verdict_of(receipt)) == ["tenfold-change"]


def test_a_day_is_quoted_once_it_is_published(agency):
    receipt, _ = agency.principal.send(agency.tiny)
    agency.market.act(agency.earlier, "close")
    eventually(lambda: agency.principal.get(f"/v1/days/{agency.earlier}")["sealed"])
    assert codes(agency.agent.verdict_of(receipt)) == []
    assert agency.market.act(agency.earlier, "publish").is_success
    assert codes(agency.agent.verdict_of(receipt)) == ["tenfold-change"]
    assert codes(agency.rehearse(agency.agent)) == ["tenfold-change"]


def test_a_former_agent_cannot_follow_the_offer_through_its_own_submission(agency):
    def send():
        with agency.agent.connect() as connection:
            connection.submit(agency.tiny, "the-same-key")
            return connection.read()["receipt"], connection.read()["verdict"]

    agency.delegate(agency.earlier)
    receipt, verdict = send()
    assert codes(verdict) == ["tenfold-change"]
    names = agency.agent.code, agency.principal.code
    agency.market.administer(lambda desk: desk.registrar.end_delegation(*names))
    agency.principal.send(simple_offer(agency.principal.code, agency.day))
    for verdict in (send()[1], agency.agent.verdict_of(receipt)):
        assert (verdict["version"], verdict["in_force"], codes(verdict)) == (1, None, [])


def test_a_dry_run_shows_the_counterparts_mw_as_filing_would(embedded_market):
    seller, buyer = embedded_market.participant(), embedded_market.participant()
    day = embedded_market.new_day()
    buyer.send(contract_file(buyer.code, day, f"00:00 01:00 61.7 {seller.code}", kind="RETIRO"))
    data = contract_file(seller.code, day, f"00:00 01:00 5 {buyer.code}")
    rehearsed = seller.post(data, dry_run="true").json()["verdict"]["findings"]
    assert "61.7" in str(rehearsed)
    assert rehearsed == seller.send(data)[1]["findings"]
