"""Migrations, the relay, settings and stopping."""

import asyncio
import socket
from contextlib import asynccontextmanager
from types import SimpleNamespace

import pytest

from tests.support.rig import new_database
from ventanilla.errors import VentanillaError
from ventanilla.events import DAYS_CLOSED
from ventanilla_platform.db import schema
from ventanilla_platform.events import kafka, outbox, parking
from ventanilla_platform.events.relay import relay
from ventanilla_platform.http.connections import ConnectionLimiter
from ventanilla_platform.http.listening import listen
from ventanilla_platform.runtime import forever
from ventanilla_platform.settings import Settings, load_settings
from ventanilla_server import setup

MIGRATIONS = schema.migrations_of(setup.PACKAGES)


async def code_of(call):
    with pytest.raises(VentanillaError) as raised:
        await call
    return raised.value.code


class TestInstalling:
    async def test_processes_that_start_together_install_once(self, postgres_url, tmp_path):
        settings = Settings(database_url=await new_database(postgres_url), home=tmp_path)
        async with setup.runtime_of(settings) as runtime:
            await asyncio.gather(*(setup.prepare(runtime) for _ in range(4)))
        assert len(list((tmp_path / "keys").glob("signing-*"))) == 1

    async def test_a_changed_migration_is_refused(self, rig):
        changed = [MIGRATIONS[0]._replace(script="-- edited"), *MIGRATIONS[1:]]
        assert await code_of(schema.migrate(rig.runtime.database, changed)) == "migration-changed"

    async def test_a_newer_database_is_refused(self, rig):
        assert (
            await code_of(schema.migrate(rig.runtime.database, MIGRATIONS[:-1])) == "newer-database"
        )

    async def test_a_failing_migration_leaves_nothing_behind(self, rig):
        new = [schema.Migration("a", "CREATE TABLE half ()"), schema.Migration("b", "SELECT 1/0")]
        with pytest.raises(Exception, match="division by zero"):
            await schema.migrate(rig.runtime.database, [*MIGRATIONS, *new])
        assert await rig.sql("SELECT FROM pg_tables WHERE tablename = 'half'") == []

    async def test_a_home_without_the_databases_keys_is_refused(self, rig, tmp_path):
        elsewhere = rig.runtime.settings.model_copy(update={"home": tmp_path / "elsewhere"})
        async with setup.runtime_of(elsewhere) as runtime:
            assert await code_of(setup.prepare(runtime)) == "key-missing"


class TestTheRelay:
    @asynccontextmanager
    async def relays(self, rig, count):
        """Gives a queue of (relay, subject) for each event that is published."""
        published = asyncio.Queue()

        @asynccontextmanager
        async def publisher(number):
            async def publish(events):
                for event in events:
                    published.put_nowait((number, event.subject))

            yield publish

        tasks = [asyncio.create_task(relay(rig.runtime, publisher(n))) for n in range(count)]
        try:
            yield published, tasks
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def add(self, rig, subject):
        async with rig.runtime.database.connection() as connection:
            await outbox.add(connection, outbox.new_event(DAYS_CLOSED, "key", subject, None))

    async def test_an_event_that_commits_after_a_later_one_is_not_skipped(self, rig):
        async with self.relays(rig, 1) as (published, _):
            async with rig.runtime.database.transaction() as slow:
                await outbox.add(slow, outbox.new_event(DAYS_CLOSED, "key", "first", None))
                await self.add(rig, "second")
                assert await published.get() == (0, "second")
            assert await published.get() == (0, "first")

    async def test_a_second_relay_stands_by_until_the_first_is_gone(self, rig):
        async with self.relays(rig, 2) as (published, tasks):
            for subject in "abc":
                await self.add(rig, subject)
            seen = [await published.get() for _ in "abc"]
            leader = seen[0][0]
            assert seen == [(leader, subject) for subject in "abc"]
            while await rig.sql("TABLE platform.outbox"):
                await asyncio.sleep(0.01)
            tasks[leader].cancel()
            await self.add(rig, "d")
            assert await published.get() == (1 - leader, "d")


async def test_a_foreign_event_that_kafka_might_refuse_is_not_replayed(rig):
    foreign = outbox.Event("id", DAYS_CLOSED.name, "key", "subject", bytes(1_048_500))
    async with rig.runtime.database.connection() as connection:
        await parking.park(connection, "ledger", foreign, ValueError())
        [parked] = await parking.list_parked(connection, None, 10)
        assert await code_of(parking.replay(connection, parked["id"])) == "event-too-large"
    assert await rig.take_events() == []


def test_a_bad_setting_is_named(monkeypatch):
    monkeypatch.setenv("VENTANILLA_HTTP_PORT", "eighty")
    with pytest.raises(VentanillaError, match="VENTANILLA_HTTP_PORT"):
        load_settings()


@pytest.mark.parametrize(
    ("given", "url", "address"),
    [
        ({}, "http://127.0.0.1:8000", "127.0.0.1"),
        ({"host": "::1"}, "http://[::1]:8000", "::1"),
        ({"host": "ut.example"}, "https://ut.example:8000", "0.0.0.0"),
        ({"bind": "0.0.0.0"}, "https://127.0.0.1:8000", "0.0.0.0"),
    ],
)
def test_plain_http_stays_on_loopback(given, url, address):
    settings = Settings(**given)
    assert (settings.http_url, settings.listen_address) == (url, address)


async def test_a_port_that_closes_as_a_client_arrives_logs_no_error(caplog):
    listener = listen("127.0.0.1", 0)
    with socket.socket() as client:
        async with ConnectionLimiter(Settings()).open(listener, lambda _: asyncio.sleep(0)):
            await asyncio.sleep(0)  # It is now waiting for a client,
            client.connect(listener.getsockname())
            await asyncio.sleep(0)  # and is told of this one in the turn that cancels it.
    assert (listener.fileno(), caplog.messages) == (-1, [])


class TestALibrarysOwnCancellation:
    """aiokafka raises one from `stop` if a fetch is backing off, as when every broker has gone."""

    @staticmethod
    async def await_a_cancelled_task():
        task = asyncio.create_task(asyncio.sleep(60))
        task.cancel()
        await task

    async def test_does_not_end_a_loop_which_a_real_one_does(self):
        again, calls = asyncio.Event(), []

        async def work():
            calls.append(1)
            if len(calls) == 1:
                await self.await_a_cancelled_task()
            again.set()
            await asyncio.sleep(60)

        loop = asyncio.create_task(forever("work", work))
        await asyncio.wait_for(again.wait(), 30)
        loop.cancel()
        await asyncio.wait([loop], timeout=30)
        assert (loop.cancelled(), len(calls)) == (True, 2)

    async def test_does_not_leave_a_kafka_client_open(self):
        closed = asyncio.Event()

        async def close():
            closed.set()

        fetcher = SimpleNamespace(close=self.await_a_cancelled_task)
        consumer = SimpleNamespace(
            stop=fetcher.close, _fetcher=fetcher, _client=SimpleNamespace(close=close)
        )
        await kafka._stop(consumer)
        assert closed.is_set()
