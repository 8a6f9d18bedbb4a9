"""PostgreSQL as somebody else has set it up, and which of its errors are an outage."""

import asyncio
from urllib.parse import urlsplit

import asyncpg
import pytest

from tests.support.rig import new_database
from ventanilla.errors import VentanillaError
from ventanilla_platform.db import copying, schema
from ventanilla_platform.db.database import Database, Unavailable


@pytest.fixture
async def url(postgres_url):
    return await new_database(postgres_url)


@pytest.fixture
async def database(url):
    async with Database.open(url, size=1) as opened:
        yield opened


@pytest.fixture
async def administrator(postgres_url):
    connection = await asyncpg.connect(postgres_url)
    yield connection
    await connection.close()


@pytest.fixture
def set_default(url, administrator):
    name = urlsplit(url).path[1:]
    return lambda setting: administrator.execute(f"ALTER DATABASE {name} SET {setting}")


async def value_of(database, query):
    async with database.connection() as connection:
        return await connection.fetchval(query)


@pytest.mark.parametrize(
    ("default", "used"),
    [("off", "on"), ("local", "on"), ("remote_write", "on"), ("remote_apply", "remote_apply")],
)
async def test_a_commit_is_on_disk_whatever_the_default(database, set_default, default, used):
    await set_default(f"synchronous_commit = {default}")
    async with database.session() as session:
        assert await session.fetchval("SHOW synchronous_commit") == used
    assert await value_of(database, "SHOW synchronous_commit") == used


async def test_a_reload_does_not_reach_an_open_connection(database, administrator):
    await value_of(database, "SELECT 1")
    await administrator.execute("ALTER SYSTEM SET synchronous_commit = off")
    try:
        await administrator.execute("SELECT pg_reload_conf()")
        while await administrator.fetchval("SHOW synchronous_commit") != "off":
            await asyncio.sleep(0.02)
        assert await value_of(database, "SHOW synchronous_commit") == "on"
    finally:
        await administrator.execute("ALTER SYSTEM RESET synchronous_commit")
        await administrator.execute("SELECT pg_reload_conf()")


async def test_the_servers_zone_and_style_of_dates_change_nothing(database, set_default):
    await set_default("timezone = 'Asia/Kathmandu'")
    await set_default("datestyle = 'SQL, DMY'")
    hour = "SELECT date_trunc('hour', timestamptz '2026-03-01 10:20Z')::text"
    assert await value_of(database, hour) == "2026-03-01 10:00:00+00"


async def test_a_connection_to_a_demoted_primary_is_replaced(database, set_default):
    await set_default("default_transaction_read_only = on")
    await value_of(database, "SELECT 1")
    await set_default("default_transaction_read_only = off")

    async def write():
        async with database.transaction() as connection:
            return await connection.execute("CREATE TABLE written ()")

    with pytest.raises(Unavailable, match="ReadOnly"):
        await write()
    assert await write() == "CREATE TABLE"


async def test_a_long_wait_for_a_lock_is_an_outage_and_a_slow_statement_is_not(database):
    hasten = """SELECT set_config(name, (setting::int / 50)::text, false) FROM pg_settings
                WHERE name IN ('lock_timeout', 'statement_timeout')"""
    async with database.connection() as connection:
        await connection.execute(hasten)
    async with database.session() as holder:
        await holder.execute("SELECT pg_advisory_lock(1)")
        with pytest.raises(Unavailable):
            await value_of(database, "SELECT pg_advisory_xact_lock(1)")
    with pytest.raises(asyncpg.QueryCanceledError):
        await value_of(database, "SELECT pg_sleep(60)")


async def test_the_server_probes_a_silent_session_within_a_minute(database):
    until_dropped_s = """SELECT current_setting('tcp_keepalives_idle')::int
        + current_setting('tcp_keepalives_interval')::int
        * current_setting('tcp_keepalives_count')::int"""
    assert await value_of(database, until_dropped_s) < 60


async def test_a_backup_outlasts_the_servers_time_limits(database, set_default, administrator):
    if administrator.get_server_version().major >= 17:
        await set_default("transaction_timeout = '500ms'")
    limits = """SELECT array_agg(DISTINCT setting) FROM pg_settings
                WHERE name ~ '^(lock|statement|transaction|idle_in_.*)_timeout'"""
    async with copying.snapshot(database, []) as connection:
        await asyncio.sleep(0.6)
        assert await connection.fetchval(limits) == ["0"]


async def test_a_database_that_cannot_hold_every_text_is_refused(postgres_url, administrator):
    await administrator.execute("CREATE DATABASE latin TEMPLATE template0 ENCODING 'LATIN1'")
    async with Database.open(postgres_url.replace("/postgres?", "/latin?"), size=1) as database:
        with pytest.raises(VentanillaError, match="encoding is LATIN1"):
            await schema.migrate(database, [])
