"""Slow, silent and flooding clients lose no file, and keep no honest participant out."""

import asyncio
import re
import socket
import ssl
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress

import pytest

from tests.support.command import eventually
from tests.support.market import Market
from tests.support.offers import simple_offer
from tests.support.rig import new_database
from tests.support.uploads import HalfSent
from tests.support.watching import metric

DESCRIPTORS = 300
MEBIBYTE = 2**20
HEAD = b"POST /v1/offers HTTP/1.1\r\nHost: x\r\n"
# What each kind of stranger says before it falls silent.
OPENINGS = {
    "intake": [b"", b"\x16\x03\x01\x02\x00\x01"],
    "http": [
        b"",
        HEAD,
        HEAD + b"Content-Length: 999\r\n\r\nx",
        b"GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n",
    ],
}


@contextmanager
def market_with(folder, postgres_url, **settings):
    settings["database_url"] = asyncio.run(new_database(postgres_url))
    env = {f"VENTANILLA_{name.upper()}": str(value) for name, value in settings.items()}
    market = Market(folder, env=env)
    market.command[:0] = ["sh", "-c", f'ulimit -n {DESCRIPTORS}; exec "$@"', "sh"]
    with market:
        yield market


@pytest.fixture(scope="module")
def market(tmp_path_factory, postgres_url):
    """No time limit comes to its rescue."""
    with market_with(
        tmp_path_factory.mktemp("crowded"),
        postgres_url,
        idle_timeout_s=600,
        upload_timeout_s=600,
        connections_per_sender=10,
        files_per_minute=20,
        buffered_bytes_per_sender=3 * MEBIBYTE,
    ) as started:
        yield started


@pytest.fixture(scope="module")
def impatient(tmp_path_factory, postgres_url):
    folder = tmp_path_factory.mktemp("impatient")
    with market_with(folder, postgres_url, idle_timeout_s=2, upload_timeout_s=3) as started:
        yield started


def connect(market, door):
    port = int(market.endpoints[door].rpartition(":")[2])
    return socket.create_connection(("127.0.0.1", port), timeout=90)


def files_both_ways(market, seller):
    _, verdict = seller.send(simple_offer(seller.code, market.new_day()))
    posted = seller.post(simple_offer(seller.code, market.new_day())).json()
    return [verdict["verdict"], posted["verdict"]["verdict"]] == ["accepted"] * 2


@contextmanager
def repeating(work, threads):
    """Each thread has been round once by the time the block starts."""
    done, under_way = threading.Event(), threading.Semaphore(0)

    def repeat():
        while not done.is_set():
            with suppress(OSError):
                work()
            under_way.release()

    running = [threading.Thread(target=repeat) for _ in range(threads)]
    for thread in running:
        thread.start()
    try:
        assert all(under_way.acquire(timeout=90) for _ in running)
        yield
    finally:
        done.set()
        for thread in running:
            thread.join()


def test_more_silent_strangers_than_there_are_descriptors(market):
    seller, slow = market.participant(), market.participant()
    under_way = [
        HalfSent(slow, simple_offer(slow.code, market.new_day()), how) for how in ("tcp", "http")
    ]
    with ExitStack() as strangers:
        for door, openings in OPENINGS.items():
            for number in range(DESCRIPTORS // 2 + 10):
                stranger = strangers.enter_context(connect(market, door))
                stranger.sendall(openings[number % len(openings)])

        assert files_both_ways(market, seller)

        assert [upload.finish()["verdict"]["verdict"] for upload in under_way] == ["accepted"] * 2
    assert metric(market, "web", "connections_dropped_total", cause="crowded") > 0
    assert "cannot accept" not in market.logs


def test_a_flood_of_failed_handshakes_is_counted_in_full(market):
    seller, failures = market.participant(), []

    def fail_a_handshake():
        with connect(market, "intake") as stranger:
            stranger.sendall(HEAD)
            failures.append(None)
            stranger.recv(100)

    def counted():
        found = market.operator.items("/v1/refusals")
        return sum(each["count"] for each in found if each["code"] == "tls-handshake-failed")

    before = counted()
    with repeating(fail_a_handshake, threads=10):
        assert files_both_ways(market, seller)
    eventually(lambda: counted() - before >= len(failures))


def test_a_participant_that_floods_gets_only_what_is_its_own(market):
    seller, noisy, day = market.participant(), market.participant(), market.new_day()
    receipts, refusals = set(), set()

    def flood():
        with noisy.connect() as connection:
            for price in range(10):
                connection.submit(simple_offer(noisy.code, day, str(price)))
            for _ in range(10):
                line = connection.read() or {}
                if "receipt" in line:
                    receipts.add(line["receipt"]["submission_id"])
                elif "error" in line:
                    refusals.add((line["error"]["code"], line["error"]["retry"]))

    with repeating(flood, threads=12):
        eventually(lambda: ("too-many-files", True) in refusals)
        assert files_both_ways(market, seller)
    assert refusals <= {("too-many-files", True), ("too-many-connections", True)}
    stored = {answer["receipt"]["submission_id"] for answer in noisy.items("/v1/submissions")}
    assert receipts and receipts <= stored


@pytest.mark.parametrize("how", ["tcp", "http"])
def test_one_senders_unfinished_files_take_only_so_much_memory(market, how):
    seller, greedy = market.participant(), market.participant()
    large = simple_offer(greedy.code, market.new_day()).ljust(2 * MEBIBYTE)
    refused = metric(market, "web", "refusals_total", code="too-many-bytes") or 0
    uploads = [HalfSent(greedy, large, how) for _ in range(2)]
    eventually(
        lambda: (metric(market, "web", "refusals_total", code="too-many-bytes") or 0) > refused
    )

    assert seller.send(simple_offer(seller.code, market.new_day()).ljust(4 * MEBIBYTE))[0]

    for upload in uploads:
        upload.abandon()
    eventually(lambda: greedy.post(large).status_code == 200)


def trickle(connection, for_s=60):
    """What the server says before it closes. It stops writing when there is something to read."""
    said = b""
    connection.settimeout(0.2)
    for _ in range(for_s * 5):
        try:
            more = connection.recv(4096)
        except TimeoutError:
            with suppress(ConnectionError):
                connection.sendall(b"x" * (not said))
            continue
        except (ConnectionError, ssl.SSLError):
            more = b""
        if not more or (said := said + more).rstrip().endswith(b"}"):
            return said
    pytest.fail("the connection was never closed")


def test_a_trickle_holds_no_connection_for_ever_and_files_nothing(impatient):
    seller = impatient.participant()
    token = f"Authorization: Bearer {seller.token}\r\nContent-Length: 99999\r\n\r\n".encode()

    def stranger(door, opening):
        with connect(impatient, door) as connection:
            connection.sendall(opening)
            return trickle(connection)

    def participant():
        with seller.connect() as connection:
            connection.write(b"SUBMIT 99999\n")
            return trickle(connection.socket)

    with ThreadPoolExecutor(4) as threads:
        handshake = threads.submit(stranger, "intake", OPENINGS["intake"][1])
        head = threads.submit(stranger, "http", HEAD + b"X-Slow: ")
        bodies = [threads.submit(stranger, "http", HEAD + token), threads.submit(participant)]
    assert handshake.result() == head.result() == b""
    for said in (body.result() for body in bodies):
        assert re.search(rb'"code":"(idle|upload)-timeout".*"retry":true', said), said
    assert seller.items("/v1/submissions") == []
