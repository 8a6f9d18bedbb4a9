"""Connecting as one does to a provider: PostgreSQL over TLS, and Kafka with SASL."""

import asyncio
import os
import socket
import subprocess
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from aiokafka import AIOKafkaConsumer
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.admin.config_resource import ConfigResource
from aiokafka.errors import KafkaError

from tests.support.command import eventually, succeeds, ventanilla
from tests.support.consumers import PYTHON_EXAMPLE
from tests.support.kafka import require_kafka
from ventanilla.errors import VentanillaError
from ventanilla.events import DAYS_CLOSED, MAX_EVENT_BYTES, OFFERS_IN_FORCE, TOPICS
from ventanilla.files import write_privately
from ventanilla.v1.dispatch_pb2 import DayClosed, OfferInForce
from ventanilla_platform.db.database import Database
from ventanilla_platform.events import kafka
from ventanilla_platform.events.kafka_security import client_options
from ventanilla_platform.events.outbox import new_event
from ventanilla_platform.settings import Settings
from ventanilla_registry import authority
from ventanilla_server.local.home import Home
from ventanilla_server.local.java import JAVA_ENV, java
from ventanilla_server.local.kafka import JVM_OPTIONS, fetch_kafka, kafka_file, wait_for_kafka
from ventanilla_server.local.postgres import start_postgres
from ventanilla_server.local.supervisor import Program, Supervisor
from ventanilla_server.topics import create_topics

MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")
SASL = """
listeners=CLIENT://{client},CONTROLLER://{controller},PUBLIC://{public}
listener.security.protocol.map=CLIENT:PLAINTEXT,CONTROLLER:PLAINTEXT,PUBLIC:SASL_SSL
ssl.keystore.type=PEM
ssl.keystore.location={provider}/server.pem
sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512
listener.name.public.plain.sasl.jaas.config={login}.plain.PlainLoginModule required user_ut="word";
listener.name.public.scram-sha-256.sasl.jaas.config={login}.scram.ScramLoginModule required;
listener.name.public.scram-sha-512.sasl.jaas.config={login}.scram.ScramLoginModule required;
"""
AWKWARD_DEFAULTS = """
auto.create.topics.enable=true
compression.type=lz4
message.max.bytes=100000
"""
# It has no key usage, which Python 3.13 asks for unless it is told not to.
HOME_MADE_AUTHORITY = (
    "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=Provider "
    "-keyout /dev/stdout"
)


@pytest.fixture(scope="module")
def provider(tmp_path_factory):
    folder, now = tmp_path_factory.mktemp("provider"), datetime.now(UTC)
    root = authority.Identity.from_pem(subprocess.check_output(HOME_MADE_AUTHORITY.split()))
    server = authority.new_server(root, ["127.0.0.1"], now)
    (folder / "ca.pem").write_text(root.certificate_pem)
    (folder / "other-ca.pem").write_text(authority.new_authority(now).certificate_pem)
    (folder / "server.pem").write_text(server.pem)
    return folder


@pytest.fixture(scope="module")
def broker(tmp_path_factory, provider):
    require_kafka()
    home = Home(tmp_path_factory.mktemp("broker"))
    with home.claim(), Supervisor(home) as supervisor:
        at = {name: f"127.0.0.1:{home.port(name)}" for name in ("client", "controller", "public")}
        properties = (kafka_file("server.properties") + SASL + AWKWARD_DEFAULTS).format(
            **at, provider=provider, login="org.apache.kafka.common.security"
        )
        (home.path / "server.properties").write_text(properties)
        (home.path / "log4j2.properties").write_text(kafka_file("log4j2.properties"))
        jvm = [java(), *JVM_OPTIONS, "-cp", fetch_kafka() / "*"]
        users = (f"--add-scram={name}=[name=ut,password=word]" for name in MECHANISMS[1:])
        formatting = ["format", "--config=server.properties", f"--cluster-id={'B' * 21}A", *users]
        command = [*jvm, "kafka.tools.StorageTool", *formatting]
        supervisor.run(Program("format", command, JAVA_ENV, cwd=home.path), 180)
        command = [*jvm, "kafka.Kafka", "server.properties"]
        supervisor.start(Program("kafka", command, JAVA_ENV, cwd=home.path))
        wait_for_kafka(supervisor, at["client"])
        asyncio.run(subscribe_too_early(at["client"]))
        given = {"kafka": at["public"], "kafka_ca": str(provider / "ca.pem")}
        given |= {"kafka_sasl": "PLAIN", "kafka_user": "ut", "kafka_password": "word"}
        succeeds("deploy", "topics", "--wait=100", env=as_environment(given))
        yield given


def as_environment(settings, prefix="VENTANILLA_"):
    return {f"{prefix}{name.upper()}": value for name, value in settings.items()}


async def subscribe_too_early(address):
    """The broker then creates the topic, with none of its settings."""
    async with AIOKafkaConsumer(DAYS_CLOSED.name, bootstrap_servers=address):
        pass


@asynccontextmanager
async def admin_of(broker):
    admin = AIOKafkaAdminClient(**client_options(Settings(**broker)))
    await admin.start()
    try:
        yield admin
    finally:
        await admin.close()


async def settings_of(admin, topic):
    [described] = await admin.describe_configs([ConfigResource("topic", topic.name)])
    return {name: value for name, value, *_ in described.resources[0][-1]}


async def announce(settings, day):
    async with kafka.publisher(settings) as publish:
        await publish([new_event(DAYS_CLOSED, day, day, DayClosed(day=day))])


class TestKafka:
    @pytest.mark.parametrize("number", range(3), ids=MECHANISMS)
    def test_an_event_is_published_and_an_example_reads_it(self, broker, number):
        given, day = broker | {"kafka_sasl": MECHANISMS[number]}, f"2026-03-1{number}"

        def is_announced():  # The relay tries again too, while a new broker settles.
            with suppress(TimeoutError, KafkaError):
                asyncio.run(announce(Settings(**given), day))
                return True

        eventually(is_announced)
        command = [*PYTHON_EXAMPLE, given["kafka"], day, "120"]
        printed = subprocess.check_output(command, env=os.environ | as_environment(given, ""))
        assert f"Schedule for {day}" in printed.decode()

    async def test_the_largest_events_pass_whatever_the_brokers_defaults(self, broker):
        settings, message = Settings(**broker), OfferInForce(sha256="0" * (MAX_EVENT_BYTES - 4))
        events = [new_event(OFFERS_IN_FORCE, "key", subject, message) for subject in "abc"]
        async with kafka.publisher(settings) as publish:
            await publish(events)
        async with AIOKafkaConsumer(
            OFFERS_IN_FORCE.name, **client_options(settings), auto_offset_reset="earliest"
        ) as consumer:
            assert [len((await consumer.getone()).value) for _ in events] == [MAX_EVENT_BYTES] * 3

    async def test_a_topic_gets_the_settings_that_it_lacks_and_keeps_its_own(self, broker):
        own = {"delete.retention.ms": "7", "segment.ms": "86400000"}
        async with admin_of(broker) as admin:

            async def has(expected):
                while not expected.items() <= (await settings_of(admin, DAYS_CLOSED)).items():
                    await asyncio.sleep(0.05)

            await asyncio.wait_for(has({"cleanup.policy": "compact"}), 30)
            await admin.alter_configs([ConfigResource("topic", DAYS_CLOSED.name, own)])
            await asyncio.wait_for(has({"cleanup.policy": "delete"}), 30)
            await kafka.create_topics(Settings(**broker))
            await asyncio.wait_for(has({"cleanup.policy": "compact", **own}), 30)

    async def test_an_installation_names_the_source_of_its_events(self, broker):
        settings = Settings(**broker, event_source="urn:ut:test")
        await announce(settings, "2026-04-01")
        async with AIOKafkaConsumer(
            DAYS_CLOSED.name, **client_options(settings), auto_offset_reset="earliest"
        ) as consumer:
            while (record := await consumer.getone()).key != b"2026-04-01":
                pass
        assert dict(record.headers)["ce_source"] == b"urn:ut:test"

    async def test_too_many_copies_for_the_brokers_are_named_as_the_cause(
        self, broker, monkeypatch
    ):
        monkeypatch.setitem(TOPICS, "another", replace(DAYS_CLOSED, name="another"))
        with pytest.raises(VentanillaError, match="3 copies, but the brokers that run are 1"):
            await create_topics(Settings(**broker, kafka_replicas=3))

    async def test_a_silent_broker_is_passed_over_for_the_next(self, broker, monkeypatch):
        monkeypatch.setattr(kafka, "_PATIENCE_S", 3)
        monkeypatch.setattr("random.shuffle", lambda hosts: None)
        with socket.create_server(("127.0.0.1", 0)) as silent:
            both = f"127.0.0.1:{silent.getsockname()[1]},{broker['kafka']}"
            await kafka.create_topics(Settings(**broker | {"kafka": both}))
            silent.setblocking(False)
            assert silent.accept(), "it was asked first"

    @pytest.mark.parametrize("wrong", ["kafka_password", "kafka_ca"])
    def test_a_wrong_password_or_an_unknown_authority_is_refused(self, broker, provider, wrong):
        env = as_environment(broker | {wrong: str(provider / "other-ca.pem")})
        done = ventanilla("deploy", "topics", "--wait=0", env=env)
        assert done.returncode == 2 and "Could not create the topics" in done.stderr

    @pytest.mark.parametrize(
        ("given", "code"),
        [
            ({"kafka_sasl": "SCRAM-SHA-256", "kafka_user": "ut"}, "kafka-login-incomplete"),
            ({"kafka_user": "ut", "kafka_password": "word"}, "kafka-login-incomplete"),
            (
                {"kafka_sasl": "PLAIN", "kafka_user": "ut", "kafka_password": "word"},
                "kafka-password-exposed",
            ),
            ({"kafka_certificate": __file__}, "kafka-pem-unreadable"),
        ],
    )
    def test_settings_that_cannot_work_are_named(self, given, code):
        with pytest.raises(VentanillaError) as refusal:
            client_options(Settings(**given))
        assert refusal.value.problem.code == code


@pytest.fixture(scope="module")
def database(tmp_path_factory, provider):
    """It takes nothing but TLS."""
    home = Home(tmp_path_factory.mktemp("database"))
    with home.claim():
        with Supervisor(home) as supervisor:
            start_postgres(home, supervisor)
        data = home.path / "postgres"
        write_privately(data / "server.pem", (provider / "server.pem").read_text())
        os.chown(data / "server.pem", data.stat().st_uid, data.stat().st_gid)
        (data / "pg_hba.conf").write_text("hostssl all all 127.0.0.1/32 scram-sha-256\n")
        with (data / "postgresql.conf").open("a") as settings:
            settings.write("ssl = on\nssl_cert_file = 'server.pem'\nssl_key_file = 'server.pem'\n")
        with Supervisor(home) as supervisor:
            yield start_postgres(home, supervisor).partition("?")[0], str(home.path)


async def migrations_in(url):
    async with Database.open(url, 1) as database, database.connection() as connection:
        return await connection.fetchval("SELECT count(*) FROM platform.migrations")


@pytest.mark.parametrize(
    ("query", "complaint"),
    [
        ("sslmode=require", None),
        ("sslmode=verify-full&sslrootcert={provider}/ca.pem", None),
        ("sslmode=verify-full&sslrootcert={provider}/other-ca.pem", "certificate verify failed"),
    ],
)
def test_postgresql_is_reached_as_its_url_says(database, provider, query, complaint):
    url, home = database
    given = {"database_url": f"{url}?{query.format(provider=provider)}", "home": home}
    done = ventanilla("deploy", "migrate", env=as_environment(given) | {"COLUMNS": "300"})
    if complaint:
        assert (done.returncode, complaint in done.stderr) == (2, True), done.stderr
    else:
        assert done.returncode == 0, done.stderr
        assert asyncio.run(migrations_in(f"{url}?sslmode=require")) > 0
