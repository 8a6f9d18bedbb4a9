"""Every receipt ends in exactly one verdict, whatever is killed in between."""

import asyncio
import operator
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import SimpleNamespace

import psutil
import pytest
from aiokafka import AIOKafkaProducer

from tests.support.command import eventually, ventanilla
from tests.support.kafka import require_kafka, start_kafka
from tests.support.market import Market
from tests.support.offers import simple_offer
from tests.support.tables import row, table
from ventanilla.events import OFFERS_IN_FORCE, OFFERS_RECEIVED, OFFERS_VALIDATED
from ventanilla_server.local.home import Home
from ventanilla_server.local.kafka import wait_for_kafka
from ventanilla_server.local.supervisor import Supervisor


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    """A broker of the test's own, which `up` takes for an existing one."""
    require_kafka()
    home = Home(tmp_path_factory.mktemp("broker"))
    with home.claim(), Supervisor(home) as supervisor:
        yield SimpleNamespace(supervisor=supervisor, address=start_kafka(home, supervisor))


@pytest.fixture(scope="module")
def kafka_market(tmp_path_factory, broker):
    # The sweeper is kept out of it: recovery must come from the outbox and the offsets.
    env = {"VENTANILLA_VERDICT_WAIT_S": "2", "VENTANILLA_SWEEP_AFTER_S": "3600"}
    with Market(tmp_path_factory.mktemp("kafka"), "--kafka", broker.address, env=env) as market:
        yield market


@pytest.fixture(scope="module")
def embedded_market(tmp_path_factory):
    with Market(
        tmp_path_factory.mktemp("embedded"), env={"VENTANILLA_SWEEP_AFTER_S": "3600"}
    ) as market:
        yield market


@pytest.fixture(params=["embedded", "kafka"])
def market(request):
    return request.getfixturevalue(f"{request.param}_market")


def versions(seller, receipts):
    return [seller.verdict_of(receipt)["version"] for receipt in receipts]


def produce(market, records):
    async def send():
        async with AIOKafkaProducer(bootstrap_servers=market.endpoints["kafka"]) as producer:
            for topic, key, value, headers in records:
                await producer.send_and_wait(topic, value, key, headers=list(headers))

    asyncio.run(send())


def test_a_consumer_killed_in_mid_transaction_loses_and_repeats_nothing(market):
    seller, day = market.participant(), market.new_day()
    with market.holding_lock(f"ledger/{day}/{seller.code}/injection"):
        receipts = [seller.hand_in(simple_offer(seller.code, day, price)) for price in "123"]
        market.await_blocked()
        assert len(seller.items("/v1/submissions", verdict="pending")) == 3
        if market.endpoints["kafka"]:
            os.kill(market.pid_of("ledger"), signal.SIGKILL)
        else:
            market.stop(signal.SIGKILL)
            market.start()
    assert versions(seller, receipts) == [1, 2, 3]
    assert market.operator.items("/v1/parked") == []


def test_a_database_crash_is_waited_out_and_parks_nothing(market):
    seller, day = market.participant(), market.new_day()
    with market.holding_lock(f"ledger/{day}/{seller.code}/injection"):
        receipt = seller.hand_in(simple_offer(seller.code, day))
        market.await_blocked()
        os.kill(market.pid_of("postgres"), signal.SIGKILL)
    eventually(lambda: "postgres stopped and was restarted" in market.output)
    path = f"/v1/submissions/{receipt['submission_id']}"
    assert eventually(lambda: seller.http.get(path).json().get("verdict"))["version"] == 1
    eventually(lambda: market.operator.http.get("/v1/parked").json().get("items") == [])


def every_way_in(market):
    """Gives a function that sends a file by each door, always under the same keys."""
    seller, other, filer = market.participant(), market.participant(), market.user("filer")
    over_tcp, over_http = (simple_offer(each.code, market.new_day()) for each in (seller, other))
    told = {"headers": {"Idempotency-Key": "over-http"}, "timeout": 40}

    def by_tcp():
        with seller.connect() as connection:
            connection.socket.settimeout(40)
            connection.submit(over_tcp, "over-tcp")
            answer = connection.read()
        return answer.get("error", answer)

    doors = (
        by_tcp,
        lambda: other.http.post("/v1/offers", content=over_http, **told).json(),
        lambda: filer.http.post(
            "/v1/filings?form=sein-hlag", content=table(row("sein-hlag")), **told
        ).json(),
    )

    def send():
        with ThreadPoolExecutor(len(doors)) as threads:
            answers = list(threads.map(lambda door: door(), doors))
        assert all("receipt" in answer or answer["retry"] for answer in answers)
        return ["receipt" in answer for answer in answers]

    return send


def test_no_receipt_is_given_or_given_again_while_the_standby_is_absent(embedded_market):
    """What a resend finds may have been committed with no standby, as by a cancelled commit."""
    market, again, first = embedded_market, *(every_way_in(embedded_market) for _ in range(2))
    assert again() == [True] * 3

    def name_standby(name):
        market.sql(f"ALTER SYSTEM SET synchronous_standby_names = '{name}'")
        market.sql("SELECT pg_reload_conf()")
        eventually(lambda: market.sql("SHOW synchronous_standby_names")[0][0] == name)
        market.sql("CHECKPOINT")  # The checkpointer is who puts the setting into effect.

    name_standby("absent")
    try:
        with ThreadPoolExecutor(2) as threads:
            assert list(threads.map(operator.call, (again, first))) == [[False] * 3] * 2
    finally:
        name_standby("")
    eventually(lambda: again() + first() == [True] * 6)


def test_senders_are_told_to_retry_while_the_database_is_frozen(embedded_market):
    send, main = every_way_in(embedded_market), psutil.Process(embedded_market.pid_of("postgres"))
    main.suspend()
    family = [main, *main.children()]

    def signal_all(number):
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)

    try:
        signal_all(signal.SIGSTOP)
        assert send() == [False] * 3
    finally:
        signal_all(signal.SIGCONT)
    eventually(lambda: send() == [True] * 3)


def test_a_filing_gets_its_verdict_while_the_broker_is_down(kafka_market, broker):
    filer = kafka_market.user("filer")
    unsent = "SELECT FROM platform.outbox WHERE topic LIKE '%filings%'"
    broker.supervisor.stop("kafka")
    try:
        receipt = filer.file(table(row("sein-hlag")), "sein-hlag", wait=0)["receipt"]
        path = f"/v1/filings/{receipt['submission_id']}"
        assert eventually(lambda: filer.get(path, wait=2)["constancia"])["version"] == 1
        assert len(kafka_market.sql(unsent)) == 2
    finally:
        broker.supervisor.resume("kafka")
        wait_for_kafka(broker.supervisor, broker.address)
    eventually(lambda: not kafka_market.sql(unsent))


def test_a_file_is_receipted_while_the_broker_is_down_and_decided_after(
    kafka_market, broker, tmp_path
):
    market = kafka_market
    seller, day = market.participant(), market.new_day()
    (tmp_path / "offer.txt").write_bytes(simple_offer(seller.code, day, "3"))
    broker.supervisor.stop("kafka")
    try:
        first, verdict = seller.send(simple_offer(seller.code, day, "1"))
        second = seller.post(simple_offer(seller.code, day, "2"))
        third = ventanilla("submit", tmp_path / "offer.txt", "--credentials", seller.folder)
        closing = market.act(day, "close")
        assert (verdict, second.status_code, third.returncode) == (None, 202, 3)
        assert (closing.status_code, closing.json()["sealed"]) == (202, False)
        assert seller.http.get("/readyz").status_code == 200
    finally:
        broker.supervisor.resume("kafka")
        wait_for_kafka(broker.supervisor, broker.address)

    assert versions(seller, [first, second.json()["receipt"]]) == [1, 2]
    eventually(lambda: market.operator.get(f"/v1/days/{day}")["sealed"])
    assert [o["version"] for o in market.operator.get(f"/v1/days/{day}/seal")["offers"]] == [3]
    assert market.operator.items("/v1/parked") == []


def test_redelivering_old_events_in_reverse_changes_nothing(kafka_market):
    market = kafka_market
    seller, day = market.participant(), market.new_day()
    key = f"{day}/{seller.code}/injection"
    receipts = [seller.hand_in(simple_offer(seller.code, day, price)) for price in "12"]
    assert versions(seller, receipts) == [1, 2]

    old = [
        r for topic in (OFFERS_RECEIVED, OFFERS_VALIDATED) for r in market.records(topic.name, key)
    ]
    produce(market, [(r.topic, r.key, r.value, r.headers) for r in reversed(old)])
    # This one follows the repeats through the same partitions.
    receipts.append(seller.hand_in(simple_offer(seller.code, day, "3")))

    assert versions(seller, receipts) == [1, 2, 3]
    assert len({dict(r.headers)["ce_id"] for r in market.records(OFFERS_IN_FORCE.name, key)}) == 3


def test_garbage_on_a_topic_is_parked_and_stops_nobody(kafka_market, tmp_path):
    market = kafka_market
    seller, day = market.participant(), market.new_day()
    key = f"{day}/{seller.code}/injection".encode()
    produce(
        market,
        [
            (OFFERS_RECEIVED.name, key, b"\xff\x00", [("ce_subject", b"\x00")]),
            (OFFERS_VALIDATED.name, key, None, []),
        ],
    )

    assert versions(seller, [seller.hand_in(simple_offer(seller.code, day))]) == [1]

    # No event waits for another, so the offer may be decided while the garbage is tried again.
    eventually(lambda: len(market.operator.items("/v1/parked")) >= 2)
    parked = market.operator.items("/v1/parked", limit=1)
    assert sorted(event["consumer"] for event in parked) == ["ledger", "validator"]
    for event in parked:
        done = ventanilla(
            "parked",
            "reject",
            event["id"],
            "--reason=noise",
            "--credentials",
            market.operator.folder,
        )
        assert done.returncode == 0, done.stderr
    assert market.operator.items("/v1/parked") == []


class TestAParkedSubmission:
    @pytest.fixture
    def scene(self, market):
        """The ledger cannot store one seller's offer, so its event is parked."""
        seller, day = market.participant(), market.new_day()
        jam = f"CONSTRAINT jam CHECK (operator <> '{seller.code}')"
        market.sql(f"ALTER TABLE ledger.revisions ADD {jam}")
        try:
            receipt = seller.hand_in(simple_offer(seller.code, day, "4242.42"))
            [parked] = eventually(lambda: market.operator.items("/v1/parked"))
        finally:
            market.sql("ALTER TABLE ledger.revisions DROP CONSTRAINT jam")
        assert parked["subject"] == receipt["submission_id"]
        assert "4242.42" not in market.logs
        return seller, day, receipt, f"/v1/parked/{parked['id']}"

    def test_holds_up_only_its_own_day_until_it_is_replayed(self, market, scene):
        seller, day, receipt, path = scene
        later, other_day = seller.hand_in(simple_offer(seller.code, day, "2")), market.new_day()
        assert versions(seller, [seller.hand_in(simple_offer(seller.code, other_day))]) == [1]
        assert market.act(other_day, "close").status_code in (200, 202)
        eventually(lambda: market.operator.get(f"/v1/days/{other_day}")["sealed"])
        assert len(seller.items("/v1/submissions", verdict="pending")) == 2

        replayed = market.operator.http.post(f"{path}/replay", json={"reason": "mended"})

        assert (replayed.status_code, versions(seller, [receipt, later])) == (204, [1, 2])
        assert market.operator.http.post(f"{path}/replay", json={"reason": "x"}).status_code == 404

    def test_can_be_rejected_with_a_reason_that_the_seal_lists(self, market, scene):
        seller, day, receipt, path = scene
        market.operator.http.post(f"{path}/reject", json={"reason": "cannot be stored"})
        market.act(day, "close")
        eventually(lambda: market.operator.get(f"/v1/days/{day}")["sealed"])

        seal = market.operator.get(f"/v1/days/{day}/seal")
        [listed] = seal["set_aside"]
        assert (listed["submission_id"], listed["reason"]) == (
            receipt["submission_id"],
            "cannot be stored",
        )
        assert seal["offers"] == []
        assert "cannot be stored" in seller.verdict_of(receipt)["findings"][0]["message"]
