"""A running `ventanilla up`, and the people who use it."""

import asyncio
import itertools
import json
import os
import signal
import socket
import ssl
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import cached_property

import asyncpg
import httpx
from aiokafka import AIOKafkaConsumer, TopicPartition

from tests.support.command import COMMAND, eventually, succeeds
from ventanilla.siget.gate import MARKET_ZONE
from ventanilla_registry.installation import load_profile
from ventanilla_server.administration import administer


def today():
    return datetime.now(MARKET_ZONE).date()


class Market:
    """Tests that share one keep apart by taking their own participants and days."""

    def __init__(self, folder, *arguments, env=None, command=COMMAND):
        self.folder, self.home = folder, folder / "home"
        self.command = [command, "up", "--home", self.home, "--http-port=0", "--intake-port=0"]
        self.command += arguments
        self.env = {**os.environ, "VENTANILLA_ANSWER_LANGUAGE": "en", **(env or {})}
        self._numbers, self._days = itertools.count(1), itertools.count(3)
        self.process = None

    def __enter__(self):
        try:
            self.start()
            self.administer(lambda session: load_profile(session.registrar, "days_ahead = 366"))
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *exception):
        self.stop()

    def start(self):
        endpoints = self.home / "endpoints.json"
        endpoints.unlink(missing_ok=True)
        with (self.folder / "output").open("w") as output:
            self.process = subprocess.Popen(
                self.command, stdout=output, stderr=output, env=self.env, cwd=self.folder
            )
        eventually(lambda: endpoints.exists() or self.process.poll() is not None, timeout_s=240)
        assert self.process.poll() is None, self.output
        self.endpoints = json.loads(endpoints.read_text())

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        return self.process.wait(timeout=90)

    @property
    def output(self):
        return (self.folder / "output").read_text()

    @property
    def logs(self):
        return "".join(log.read_text() for log in (self.home / "logs").glob("*.log"))

    def pid_of(self, name):
        return int((self.home / "run" / f"{name}.pid").read_text().split()[0])

    def new_day(self):
        return today() + timedelta(days=next(self._days))

    def administer(self, work):
        with ThreadPoolExecutor(1) as thread:  # A browser keeps an event loop running in ours.
            return thread.submit(administer, self.home, work, None).result()

    def admin(self, *arguments):
        return succeeds("admin", *arguments, "--home", self.home)

    def participant(self, equipment=("U1", "U2"), code=None, life=timedelta(days=365), name=None):
        code = code or f"P{next(self._numbers):03}"
        return self.person(lambda r: r.add_participant(code, equipment, name), life)

    def user(self, role, company=None):
        """A filer is of a new company, unless it is given one."""
        number = next(self._numbers)
        name, company = f"{role}-{number}", company or f"E{number:03}" if role == "filer" else None
        person = self.person(lambda r: r.add_user(name, role, company), timedelta(days=365))
        person.company = company
        return person

    def person(self, register, life):
        folder = self.folder / f"credentials-{next(self._numbers)}"

        async def work(session):
            await session.issuer.issue(await register(session.registrar), folder, life)

        self.administer(work)
        return Person(self, folder)

    @cached_property
    def operator(self):
        return self.user("operator")

    @cached_property
    def dispatch(self):
        return self.user("dispatch")

    def act(self, day, act, **body):
        return self.operator.http.post(f"/v1/days/{day}/{act}", json={"reason": "a test", **body})

    @property
    def database_url(self):
        return json.loads((self.home / "running.json").read_text())["database_url"]

    @contextmanager
    def database(self):
        """Gives a function that runs SQL. Its session, and any lock it takes, lasts the block."""
        with asyncio.Runner() as runner:
            connection = runner.run(asyncpg.connect(self.database_url))
            try:
                yield lambda *query: runner.run(connection.fetch(*query))
            finally:
                connection.terminate()

    def sql(self, *query):
        def in_a_session():
            with self.database() as run:
                return run(*query)

        with ThreadPoolExecutor(1) as thread:
            return thread.submit(in_a_session).result()

    @contextmanager
    def holding_lock(self, name):
        with self.database() as run:
            run("SELECT pg_advisory_lock(hashtextextended($1, 0))", name)
            yield

    def await_blocked(self, count=1):
        waiting = "SELECT FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
        eventually(lambda: len(self.sql(waiting)) >= count)

    def records(self, topic, key=None):
        """Every committed record of a topic, once the relay has caught up."""
        eventually(lambda: not self.sql("SELECT FROM platform.outbox"))
        found = asyncio.run(_read_topic(self.endpoints["kafka"], topic))
        return [record for record in found if key is None or record.key == key.encode()]


async def _read_topic(brokers, topic):
    consumer = AIOKafkaConsumer(
        topic,
        bootstrap_servers=brokers,
        isolation_level="read_committed",
        auto_offset_reset="earliest",
        fetch_max_wait_ms=50,
    )
    # The ends come from a reader that also sees a transaction whose markers are still on the way.
    async with consumer, AIOKafkaConsumer(bootstrap_servers=brokers) as watcher:
        partitions = [TopicPartition(topic, n) for n in consumer.partitions_for_topic(topic)]
        ends, records = await watcher.end_offsets(partitions), []
        async with asyncio.timeout(60):
            while any([await consumer.position(at) < end for at, end in ends.items()]):
                for batch in (await consumer.getmany(timeout_ms=100)).values():
                    records += batch
    return records


class Person:
    """Someone with a credentials folder."""

    def __init__(self, market, folder):
        self.market, self.folder = market, folder
        self.code = json.loads((folder / "server.json").read_text())["name"]
        self.token = (folder / "token").read_text()
        self.http = httpx.Client(
            base_url=market.endpoints["http"],
            headers={"Authorization": f"Bearer {self.token}"},
            limits=httpx.Limits(max_keepalive_connections=0),
            verify=ssl.create_default_context(cafile=folder / "ca.pem"),
            trust_env=False,
            timeout=90,
        )

    @cached_property
    def password(self):
        chosen = f"la clave de {self.code}, ñandú"
        self.market.administer(lambda session: session.registrar.set_password(self.code, chosen))
        return chosen

    def get(self, path, **params):
        response = self.http.get(path, params=params)
        assert response.status_code == 200, response.text
        return response.json()

    def items(self, path, **params):
        page = self.get(path, **params)
        return page["items"] + (
            self.items(path, **params | {"cursor": page["next"]}) if page["next"] else []
        )

    def post(self, data, **params):
        return self.http.post("/v1/offers", content=data, params=params)

    def file(self, data, form=None, **params):
        """Files a table or a document, and returns the answer."""
        response = self.http.post(
            "/v1/filings", content=data, params={"form": form or "", **params}
        )
        assert response.status_code in (200, 202, 422), response.text
        return response.json()

    def connect(self, address=None):
        context = ssl.create_default_context(cafile=self.folder / "ca.pem")
        context.load_cert_chain(self.folder / "cert.pem", self.folder / "key.pem")
        return Connection(address or self.market.endpoints["intake"], context)

    def send(self, data):
        """Files over TLS, and returns the receipt and the verdict."""
        with self.connect() as connection:
            connection.write(data + b"\n[FIN]\n")
            return connection.read()["receipt"], connection.read()["verdict"]

    def hand_in(self, data, address=None):
        """Files over TLS, and leaves with the receipt."""
        with self.connect(address) as connection:
            connection.write(data + b"\n[FIN]\n")
            return connection.read()["receipt"]

    def verdict_of(self, receipt):
        path = f"/v1/submissions/{receipt['submission_id']}"
        return eventually(lambda: self.get(path)["verdict"])

    def in_force(self, day, **params):
        return self.items(f"/v1/days/{day}/offers", **params)


class Connection:
    def __init__(self, address, context):
        host, port = address.rsplit(":", 1)
        plain = socket.create_connection((host, int(port)), timeout=90)
        self.socket = context.wrap_socket(plain, server_hostname=host)
        self._lines = self.socket.makefile("rb")

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._lines.close()
        self.socket.close()

    def write(self, data):
        self.socket.sendall(data)

    def submit(self, data, key=""):
        self.write(f"SUBMIT {len(data)} {key}".strip().encode() + b"\n" + data)

    def read(self):
        """The next line of JSON, or None once the server has closed."""
        line = self._lines.readline()
        return json.loads(line) if line else None
