"""What an operator sees of a running market, and how its services stop."""

import asyncio
import os
import signal
import socket
import time
from datetime import timedelta

import httpx
import pytest
from aiokafka.admin import AIOKafkaAdminClient

from tests.support.command import eventually
from tests.support.kafka import require_kafka
from tests.support.market import Market
from tests.support.offers import simple_offer
from tests.support.tables import row, table
from tests.support.uploads import HalfSent
from tests.support.watching import await_exit, health_of, log_lines, metric, unsupervised
from ventanilla_server.wiring import SERVICES

PATIENT = {"VENTANILLA_SHUTDOWN_GRACE_S": "60", "VENTANILLA_VERDICT_WAIT_S": "90"}
DAY_S = 86400


@pytest.fixture(scope="module")
def on_kafka(tmp_path_factory):
    require_kafka()
    with Market(tmp_path_factory.mktemp("kafka"), "--kafka", "local", env=PATIENT) as market:
        yield market


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    with Market(tmp_path_factory.mktemp("embedded"), env=PATIENT) as market:
        yield market


@pytest.fixture
def kafka_market(on_kafka):
    return ready(on_kafka)


@pytest.fixture(params=["embedded", "on_kafka"])
def market(request):
    return ready(request.getfixturevalue(request.param))


def ready(market):
    def is_ready(service):
        try:
            return health_of(market, service, "/readyz").is_success
        except httpx.TransportError:
            return False

    if market.process.poll() is not None:
        market.start()
    eventually(lambda: all(map(is_ready, SERVICES)))
    return market


def is_closed(address):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", int(address.rpartition(":")[2]))) != 0


def file_one_of_each(market):
    seller, filer = market.participant(code=f"Q{market.new_day():%j}"), market.user("filer")
    offer, _ = seller.send(simple_offer(seller.code, market.new_day(), "4242.42"))
    filing = filer.file(table(row("sein-hlag")), "sein-hlag")["receipt"]
    return offer, filing


def test_one_id_follows_a_submission_through_every_log(market):
    offer, filing = file_one_of_each(market)

    def told_of(receipt):
        return {
            (line["service"] if market.endpoints["kafka"] else "", line["event"])
            + ((line["consumer"],) if "consumer" in line else ())
            for line in log_lines(market, submission_id=receipt["submission_id"])
        }

    def steps(*expected):
        return {(step[0] if market.endpoints["kafka"] else "", *step[1:]) for step in expected}

    of_offer = steps(
        ("intake", "receipt given"),
        ("relay", "relaying event"),
        ("validator", "event handled", "validator"),
        ("ledger", "verdict given"),
        ("ledger", "event handled", "ledger"),
    )
    of_filing = steps(
        ("web", "receipt given"),
        ("relay", "relaying event"),
        ("filings", "verdict given"),
    )
    eventually(lambda: told_of(offer) >= of_offer and told_of(filing) >= of_filing)
    assert offer["sender"] not in market.logs and "4242.42" not in market.logs


def test_arrivals_and_verdicts_are_counted_and_name_nobody(market):
    def counts():
        return [
            metric(market, "intake", "receipts_total", kind="offer"),
            metric(market, "web", "receipts_total", kind="filing"),
            metric(market, "ledger", "verdicts_total", kind="offer", verdict="accepted"),
            metric(market, "filings", "verdicts_total", kind="filing", verdict="accepted"),
            metric(market, "ledger", "verdict_latency_seconds_count", kind="offer"),
            metric(market, "filings", "verdict_latency_seconds_count", kind="filing"),
        ]

    eventually(lambda: metric(market, "web", "undecided_submissions", kind="offer") == 0)
    before = counts()
    offer, filing = file_one_of_each(market)

    eventually(lambda: all(now > then for now, then in zip(counts(), before, strict=True)))
    served = "".join(health_of(market, service, "/metrics").text for service in SERVICES)
    for secret in (offer["sender"], filing["sender"], filing["company"], " 4242.42\n"):
        assert secret not in served


def test_expiry_is_that_of_the_certificates_and_the_first_account_to_run_out(embedded):
    def days_left(name, **labels):
        end = metric(embedded, "web", f"{name}_expiry_timestamp_seconds", **labels)
        return round((end - time.time()) / DAY_S)

    ready(embedded).participant()
    assert days_left("certificate", certificate="server") == 824
    assert days_left("certificate", certificate="authority") == 7300
    soon = embedded.participant(life=timedelta(days=9))
    eventually(lambda: days_left("credentials") == 9)
    embedded.admin("renew", soon.code, "--overlap=3", "--out", soon.folder)
    eventually(lambda: days_left("credentials") == 365)


def test_what_waits_is_measured_while_the_one_that_it_waits_for_is_dead(kafka_market):
    market = kafka_market
    seller, filer, day = market.participant(), market.user("filer"), market.new_day()
    with unsupervised(market):
        for service in ("relay", "filings"):
            os.kill(market.pid_of(service), signal.SIGKILL)
        receipt = seller.hand_in(simple_offer(seller.code, day))
        filer.file(table(row("sein-hlag")), "sein-hlag", wait=0)
        market.sql("INSERT INTO intake.cutoffs VALUES ($1, clock_timestamp())", day)
        for name, labels in (
            ("outbox_age_seconds", {}),
            ("undecided_age_seconds", {"kind": "offer"}),
            ("undecided_age_seconds", {"kind": "filing"}),
            ("unsealed_age_seconds", {}),
        ):
            eventually(lambda n=name, found=labels: metric(market, "web", n, **found) > 1)
    seller.verdict_of(receipt)
    for name in ("outbox_events", "unsealed_days"):
        eventually(lambda name=name: metric(market, "web", name) == 0)


def test_a_stopped_consumer_finishes_its_event_commits_and_leaves_its_group(kafka_market):
    market = kafka_market
    seller, day, pid = market.participant(), market.new_day(), market.pid_of("ledger")

    def lag():
        return metric(market, "relay", "consumer_lag", consumer="ledger")

    async def members():
        admin = AIOKafkaAdminClient(bootstrap_servers=market.endpoints["kafka"])
        await admin.start()
        try:
            [answer] = await admin.describe_consumer_groups(["ventanilla-ledger"])
            return answer.groups[0][5]
        finally:
            await admin.close()

    with unsupervised(market):
        with market.holding_lock(f"ledger/{day}/{seller.code}/injection"):
            receipt = seller.hand_in(simple_offer(seller.code, day, "1"))
            market.await_blocked()
            eventually(lambda: lag() >= 1)
            os.kill(pid, signal.SIGTERM)
            eventually(lambda: health_of(market, "ledger", "/readyz").status_code == 503)
        assert await_exit(pid) == 0
        assert asyncio.run(members()) == []
        assert seller.get(f"/v1/submissions/{receipt['submission_id']}")["verdict"]["version"] == 1
        eventually(lambda: lag() == 0)

        later = seller.hand_in(simple_offer(seller.code, day, "2"))
        eventually(lambda: lag() >= 1)
    assert seller.verdict_of(later)["version"] == 2


def test_files_in_flight_get_their_verdicts_when_up_is_stopped(market):
    seller = market.participant()
    offers = [simple_offer(seller.code, market.new_day()) for _ in range(3)]
    strangers = [
        socket.create_connection(("127.0.0.1", int(market.endpoints[name].rpartition(":")[2])))
        for name in ("intake", "http")
    ]
    in_flight = [HalfSent(seller, offers[0], "tcp"), HalfSent(seller, offers[1], "http")]
    with seller.connect() as idle:
        idle.submit(offers[2])
        assert [*idle.read(), *idle.read()] == ["receipt", "verdict"]

        market.process.send_signal(signal.SIGTERM)

        error = idle.read()["error"]
    assert (error["code"], error["retry"]) == ("shutting-down", True)
    eventually(lambda: is_closed(market.endpoints["intake"]))
    eventually(lambda: is_closed(market.endpoints["http"]))
    assert [upload.finish()["verdict"]["verdict"] for upload in in_flight] == ["accepted"] * 2
    assert market.process.wait(90) == 0
    assert log_lines(market, level="error") == [] and "Traceback" not in market.logs
    for stranger in strangers:
        stranger.close()
    if market.endpoints["kafka"]:
        last = {line["service"]: line["time"] for line in log_lines(market, event="stopped")}
        assert max(last["web"], last["intake"]) < last["ledger"] < last["relay"]


def test_a_stop_does_not_wait_for_ever_and_what_was_receipted_is_decided_later(tmp_path):
    env = PATIENT | {"VENTANILLA_SHUTDOWN_GRACE_S": "0.1", "VENTANILLA_IDLE_TIMEOUT_S": "600"}
    with Market(tmp_path, env=env) as market:
        seller, day = market.participant(), market.new_day()
        stuck = [HalfSent(seller, simple_offer(seller.code, day), how) for how in ("tcp", "http")]
        with market.holding_lock(f"ledger/{day}/{seller.code}/injection"), seller.connect() as tcp:
            tcp.submit(simple_offer(seller.code, day, "2"))
            receipt = tcp.read()["receipt"]
            market.await_blocked()
            assert market.stop() == 0
            assert tcp.read() in ({"verdict": None}, None)
        for upload in stuck:
            upload.abandon()
        market.start()
        assert seller.verdict_of(receipt)["version"] == 1
        assert len(seller.items("/v1/submissions")) == 1
