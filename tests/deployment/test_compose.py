"""The compose file's own commands and settings, run as plain processes."""

import asyncio
import json
import os
import shutil
import socket
import ssl
import subprocess
from contextlib import ExitStack, suppress
from datetime import timedelta

import asyncpg
import httpx
import pytest
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, errors
from aiokafka.admin import AIOKafkaAdminClient
from cryptography import x509

from tests.support.command import eventually
from tests.support.consumers import PYTHON_EXAMPLE, java_example
from tests.support.kafka import give_up
from tests.support.market import Person, today
from tests.support.offers import simple_offer
from tests.support.tables import readings, table
from tools.deployment import Deployment, obstacle
from ventanilla.events import (
    AMENDMENTS,
    DAYS_CLOSED,
    FILINGS_DECIDED,
    OFFERS_IN_FORCE,
    SCHEDULES,
    TOPICS,
)
from ventanilla_intake.problems import HANDSHAKE_FAILED
from ventanilla_registry.access import csrf_token
from ventanilla_server.deployment.site import prepare_site
from ventanilla_server.local.java import JAVA_ENV
from ventanilla_server.wiring import SUBSCRIPTIONS

pytestmark = pytest.mark.timeout(900)

FOR_DISPATCH = {OFFERS_IN_FORCE.name, DAYS_CLOSED.name, SCHEDULES.name, AMENDMENTS.name}
ELSEWHERE = "127.0.0.77"


class Site(Deployment):
    @property
    def endpoints(self):
        return {"http": self.http, "intake": self.intake}

    def person(self, command, name, *options):
        self.admin(command, name, *options, "--out", name)
        return Person(self, self.site / "out" / name)

    def log(self, name):
        return (self.logs / f"{name}.log").read_text()

    def visitor(self, **options):
        trusted = ssl.create_default_context(cafile=self.ca)
        transport = httpx.HTTPTransport(verify=trusted, local_address=ELSEWHERE)
        options = {"base_url": self.http, "timeout": 90, "trust_env": False, **options}
        return httpx.Client(transport=transport, **options)

    def sql(self, *query):
        async def fetch():
            connection = await asyncpg.connect(self.database_url)
            try:
                return await connection.fetch(*query)
            finally:
                await connection.close()

        return asyncio.run(fetch())


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    if reason := obstacle():
        give_up(f"THE DEPLOYMENT WAS NOT TESTED: {reason}")
    env = {"VENTANILLA_LANG": "en", "VENTANILLA_VERDICT_WAIT_S": "80"}
    with Site(tmp_path_factory.mktemp("deployment"), env) as running:
        yield running


@pytest.fixture(scope="module")
def seller(site):
    return site.person("add-participant", "G01", "--equipment=U1")


@pytest.fixture(scope="module")
def operator(site):
    return site.person("add-user", "ana", "--role=operator")


@pytest.fixture(scope="module")
def closed_day(seller, operator):
    day = today() + timedelta(days=3)
    assert seller.post(simple_offer("G01", day)).status_code == 200
    closing = operator.http.post(f"/v1/days/{day}/close", json={"reason": "a test"})
    assert closing.status_code == 200, closing.text
    return day


async def first_with_key(options, topic, key, **more):
    consumer = AIOKafkaConsumer(
        topic, auto_offset_reset="earliest", isolation_level="read_committed", **options, **more
    )
    try:
        async with asyncio.timeout(120):
            await consumer.start()
            while (record := await consumer.getone()).key != key.encode():
                pass
            return record
    finally:
        await consumer.stop()


async def visible_topics(options):
    admin = AIOKafkaAdminClient(**options)
    try:
        await admin.start()
        return {topic["topic"]: topic for topic in await admin.describe_topics()}
    finally:
        await admin.close()


def test_credentials_point_at_the_proxy(site, seller):
    server = json.loads((seller.folder / "server.json").read_text())
    assert (server["http"], server["intake"]) == (site.http, site.intake)


def test_the_proxy_uses_both_intakes_and_does_without_one(site, seller):
    prices, day = iter(range(1, 10**4)), today() + timedelta(days=4)

    def intake_that_takes_a_file():
        receipt, verdict = seller.send(simple_offer("G01", day, f"{next(prices)}.00"))
        assert verdict["verdict"] == "accepted"
        [name] = (n for n in ("intake-1", "intake-2") if receipt["submission_id"] in site.log(n))
        return name

    for name in ("intake-1", "intake-2"):
        eventually(lambda name=name: intake_that_takes_a_file() == name)
    site.kill("intake-1")
    assert {intake_that_takes_a_file() for _ in range(2)} == {"intake-2"}
    site.start("intake-1")
    site.wait_until_ready("intake-1")
    assert seller.hand_in(simple_offer("G01", day), site.intakes[0])["sender"] == "G01"


def test_the_intake_refuses_a_client_without_a_certificate_and_knows_its_address(site, operator):
    host, port = site.intake.split(":")
    plain = socket.create_connection((host, port), timeout=90, source_address=(ELSEWHERE, 0))
    trusted = ssl.create_default_context(cafile=site.ca)
    with trusted.wrap_socket(plain, server_hostname=host) as tls, suppress(OSError):
        assert tls.recv(1) == b""
    [refusal] = eventually(lambda: operator.items("/v1/refusals"))
    assert (refusal["code"], refusal["address"]) == (HANDSHAKE_FAILED.code, ELSEWHERE)


def test_a_table_earns_its_constancia(site):
    filer = site.person("add-user", "egas", "--role=filer", "--company=EGAS")
    answer = filer.file(table(*readings()))
    assert answer["verdict"]["verdict"] == "accepted"
    path = f"/v1/filings/{answer['receipt']['submission_id']}"
    assert filer.http.get(f"{path}/constancia.pdf").content.startswith(b"%PDF")
    assert filer.get(f"{path}/rows", limit=1)["items"]


def test_the_console_signs_in_with_a_secure_cookie(site, operator):
    password = site.admin("password", "ana").split()[-1]
    with site.visitor(follow_redirects=True) as browser:
        assert "Secure" in browser.get("/").headers["set-cookie"]
        csrf = csrf_token(browser.cookies["__Host-ventanilla"])
        page = browser.post("/sign-in", data={"name": "ana", "password": password, "csrf": csrf})
        assert page.status_code == 200 and str(page.url).startswith(f"{site.http}/days")
        assert browser.get("/v1/me").json()["role"] == "operator"


def test_web_believes_the_proxy_and_nobody_else_about_the_client(site):
    claims = {"X-Forwarded-For": "127.0.0.99", "X-Forwarded-Proto": "https"}
    for url in (site.http, f"http://{site.addresses['web']}:8443"):
        with site.visitor(base_url=url, headers=claims) as browser:
            browser.get("/")
            [(name, cookie)] = browser.cookies.items()
            assert name.startswith("__Host-") == (url == site.http)
            browser.post(
                "/sign-in", data={"name": "x", "password": "y", "csrf": csrf_token(cookie)}
            )
    attempts = site.sql("SELECT address FROM registry.sign_in_attempts")
    assert [row["address"] for row in attempts] == [ELSEWHERE] * 2


def test_metrics_are_for_prometheus_and_not_for_the_public(site):
    with site.visitor() as browser:
        for path in ("/metrics", "/metrics/", "/%6detrics", "/metrics?a"):
            assert browser.get(path).status_code == 404
        assert [browser.head(path).status_code for path in ("/healthz", "/readyz")] == [200, 200]

    def jobs_up():
        with suppress(httpx.TransportError, ValueError):
            answer = httpx.get(f"http://{site.host}:9090/api/v1/targets", trust_env=False).json()
            targets = answer["data"]["activeTargets"]
            return sorted(t["labels"]["job"] for t in targets if t["health"] == "up")

    site.start("prometheus")
    site.wait_until_ready("prometheus")
    expected = sorted(["web", "ledger", "filings", "relay", *["intake", "validator"] * 2])
    eventually(lambda: jobs_up() == expected, timeout_s=180)
    site.stop("prometheus")


def test_services_sign_with_a_rotated_key_at_once(site, seller):
    key = site.admin("rotate-key").split()[-2]
    receipt, _ = seller.send(simple_offer("G01", today() + timedelta(days=5)))
    assert receipt["key_id"] == key


def test_the_jobs_can_run_again_and_the_audit_passes(site, closed_day):
    site.start("migrate")
    site.start("topics")
    assert "Closed days: " in site.admin("republish")
    assert "Alterations: 0" in site.admin("audit")


def test_a_backup_is_restored_into_a_new_site(site, closed_day, tmp_path):
    site.admin("backup", tmp_path / "backup.zip")
    new = Site(tmp_path, {"VENTANILLA_LANG": "en"})
    new.create()
    with ExitStack() as stack:
        stack.push(new)
        new.start("postgres")
        new.wait_until_ready("postgres")
        new.admin("restore", tmp_path / "backup.zip", "--home", tmp_path / "restored")
        shutil.rmtree(new.site / "keys")
        (tmp_path / "restored/keys").rename(new.site / "keys")
        shutil.copy(tmp_path / "restored/kafka-authority.pem", new.site / "secrets")
        prepare_site(new.site, new.host, [])
        for name in ("keys/ca.pem", "secrets/kafka-1/kafka-ca.pem"):
            old, restored = (
                x509.load_pem_x509_certificate((s.site / name).read_bytes()) for s in (site, new)
            )
            restored.verify_directly_issued_by(old)
        new.start("migrate")
        assert "Alterations: 0" in new.admin("audit")


class TestKafka:
    async def test_every_topic_has_three_copies(self, site):
        topics = await visible_topics(site.kafka_options("admin"))
        assert topics.keys() >= TOPICS.keys()
        assert {len(p["replicas"]) for t in topics.values() for p in t["partitions"]} == {3}

    async def test_dispatch_reads_its_two_topics(self, site, closed_day):
        options = site.kafka_options("dispatch")
        offer = await first_with_key(options, OFFERS_IN_FORCE.name, f"{closed_day}/G01/injection")
        closed = await first_with_key(
            options, DAYS_CLOSED.name, str(closed_day), group_id="dispatch.dispatch.main"
        )
        [final] = DAYS_CLOSED.message.FromString(closed.value).offers
        assert final.submission_id == OFFERS_IN_FORCE.message.FromString(offer.value).submission_id

    @pytest.mark.parametrize("language", ["python", "java"])
    def test_an_example_reads_them_over_tls(
        self, site, closed_day, language, tmp_path, tmp_path_factory
    ):
        ca, own = (site.site / "out/kafka-dispatch" / f for f in ("kafka-ca.pem", "kafka.pem"))
        (properties := tmp_path / "kafka.properties").write_text(
            "security.protocol=SSL\nssl.keystore.type=PEM\nssl.truststore.type=PEM\n"
            f"ssl.keystore.location={own}\nssl.truststore.location={ca}\n"
        )
        env = {"KAFKA_CA": ca, "KAFKA_CERTIFICATE": own, "KAFKA_PROPERTIES": properties}
        command = PYTHON_EXAMPLE if language == "python" else java_example(tmp_path_factory)
        printed = subprocess.check_output(
            [*command, site.kafka, str(closed_day), "120"], env=os.environ | JAVA_ENV | env
        )
        assert b"G01" in printed

    @pytest.mark.parametrize("topic", sorted(TOPICS.keys() - FOR_DISPATCH))
    async def test_dispatch_is_refused_every_other_topic(self, site, topic):
        with pytest.raises(errors.TopicAuthorizationFailedError):
            await first_with_key(site.kafka_options("dispatch"), topic, "")

    @pytest.mark.parametrize("principal", ["dispatch", "validator", "ledger"])
    async def test_a_reader_sees_only_its_topics_and_cannot_write_to_them(self, site, principal):
        own = {s.topic.name for s in SUBSCRIPTIONS if s.consumer == principal} or FOR_DISPATCH
        assert (await visible_topics(site.kafka_options(principal))).keys() == own
        async with AIOKafkaProducer(**site.kafka_options(principal)) as producer:
            with pytest.raises(errors.TopicAuthorizationFailedError):
                await producer.send_and_wait(min(own), b"", b"key")

    async def test_dispatch_cannot_join_a_services_group(self, site):
        options = site.kafka_options("dispatch")
        with pytest.raises(errors.GroupAuthorizationFailedError):
            await first_with_key(options, DAYS_CLOSED.name, "", group_id="ventanilla-ledger")

    @pytest.mark.parametrize("shows", ["nothing", "a participant's certificate"])
    async def test_a_client_without_its_certificate_is_refused(self, site, seller, shows):
        context = ssl.create_default_context(cafile=site.site / "out/kafka-dispatch/kafka-ca.pem")
        if shows != "nothing":
            context.load_cert_chain(seller.folder / "cert.pem", seller.folder / "key.pem")
        with pytest.raises(errors.KafkaConnectionError):
            await visible_topics(site.kafka_options("dispatch") | {"ssl_context": context})

    async def test_the_regulator_reads_only_the_verdicts_on_filings(self, site):
        filer = site.person("add-user", "coes", "--role=filer", "--company=COES")
        receipt = filer.file(b"not a table")["receipt"]
        site.admin("kafka-access", "osinergmin", "--role=regulator", "--out=kafka-osinergmin")
        options, group = site.kafka_options("osinergmin"), "regulator.osinergmin.main"
        while (await visible_topics(options)).keys() != {FILINGS_DECIDED.name}:
            await asyncio.sleep(0.2)
        record = await first_with_key(options, FILINGS_DECIDED.name, "COES", group_id=group)
        decided = FILINGS_DECIDED.message.FromString(record.value)
        assert (decided.submission_id, decided.accepted) == (receipt["submission_id"], False)

    def test_a_replaced_or_revoked_certificate_sees_nothing(self, site):
        def sees(options, topics):
            return eventually(lambda: asyncio.run(visible_topics(options)).keys() == topics)

        site.admin("kafka-access", "ems", "--out=kafka-ems")
        first = site.kafka_options("ems")
        assert sees(first, FOR_DISPATCH)
        site.admin("kafka-access", "ems", "--out=kafka-ems")
        assert sees(first, set()) and sees(site.kafka_options("ems"), FOR_DISPATCH)
        site.admin("kafka-access", "ems", "--revoke")
        assert sees(site.kafka_options("ems"), set())
        assert sees(site.kafka_options("dispatch"), FOR_DISPATCH)


def test_no_service_was_denied_anything_by_the_database(site, closed_day):
    assert "permission denied" not in site.log("postgres")
