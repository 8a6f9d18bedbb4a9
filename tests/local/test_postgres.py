import asyncio
import os
import shutil
import stat
import subprocess
from urllib.parse import urlsplit

import asyncpg
import psutil
import pytest

from tests.local.helpers import another_up, eventually, failure_of, kill, process_of
from tests.support.kafka import give_up
from ventanilla.errors import VentanillaError
from ventanilla_server.local.home import Home
from ventanilla_server.local.postgres import start_postgres
from ventanilla_server.local.postgres_programs import postgres_programs
from ventanilla_server.local.processes import is_alive
from ventanilla_server.local.supervisor import Supervisor

STORE = "CREATE TABLE filings AS SELECT 'señal' AS name"
FETCH = "SELECT name FROM filings"


def ask(url, query):
    async def run():
        connection = await asyncpg.connect(url)
        try:
            return await connection.fetchval(query)
        finally:
            await connection.close()

    return asyncio.run(run())


def run_once(home, query):
    with home.claim(), Supervisor(home) as supervisor:
        return ask(start_postgres(home, supervisor), query)


def ask_once_revived(supervisor, url, query):
    def attempt():
        supervisor.revive()
        try:
            return ask(url, query)
        except (OSError, asyncpg.CannotConnectNowError, asyncpg.PostgresConnectionError):
            return None

    return eventually(attempt)


def leave_a_busy_backend(url):
    """It never waits, so it notices neither that its client has left nor that its server died."""

    async def run():
        connection = await asyncpg.connect(url)
        query = asyncio.create_task(connection.execute("DO $$ BEGIN LOOP END LOOP; END $$"))
        backend = psutil.Process(connection.get_server_pid())
        while backend.cpu_times().user < 0.1:
            await asyncio.sleep(0.02)
        connection._transport.abort()  # `terminate` would cancel the query
        await asyncio.gather(query, return_exceptions=True)
        return backend

    return asyncio.run(run())


def require_conda_forges_server():
    try:
        postgres_programs(major=None, account=None)
    except VentanillaError as error:
        give_up(f"CONDA-FORGE'S POSTGRESQL WAS NOT TESTED: {error.message('en')}")


def test_the_server_is_durable_private_and_not_root(home, supervisor):
    url = start_postgres(home, supervisor)
    settings = ["fsync", "max_connections", "listen_addresses", "server_encoding"]
    assert [ask(url, f"SHOW {name}") for name in settings] == ["on", "200", "127.0.0.1", "UTF8"]
    with pytest.raises(asyncpg.InvalidPasswordError):
        ask(url.replace(urlsplit(url).password, "guess"), "SELECT 1")
    assert process_of(home, "postgres").uids().real != 0
    paths = home.path.parent, home.path, home.path / "postgres.password"
    assert [stat.S_IMODE(path.stat().st_mode) for path in paths] == [0o700, 0o700, 0o600]


def test_a_users_own_settings_do_not_derail_it(home, monkeypatch):
    for name in ("PGDATA", "PGHOST", "PGUSER", "PGDATESTYLE", "PGCLIENTENCODING", "LC_ALL"):
        monkeypatch.setenv(name, "nonsense")
    monkeypatch.setenv("PGPORT", "1")
    monkeypatch.setenv("PGSSLMODE", "require")
    assert run_once(home, "SELECT current_user") == "ventanilla"


def test_an_interrupted_first_start_is_begun_again(home):
    (home.folder("postgres.draft") / "PG_VERSION").write_text("1")
    (home.path / "postgres.password").touch()
    assert run_once(home, "SELECT 1") == 1


def test_a_copy_of_a_home_opens_with_its_data(home, tmp_path):
    run_once(home, STORE)
    assert run_once(Home(shutil.copytree(home.path, tmp_path / "copy")), FETCH) == "señal"


@pytest.mark.parametrize("lost", ["postgres.password", "postgres/PG_VERSION"])
def test_a_lost_file_is_named_and_the_data_is_kept(home, supervisor, lost):
    start_postgres(home, supervisor)
    supervisor.stop("postgres")
    (home.path / lost).unlink()
    code, message = failure_of(start_postgres, home, supervisor)
    assert code == "database-damaged"
    assert lost in message
    assert (home.path / "postgres" / "base").is_dir()


def test_it_is_revived_after_kill_9_though_a_backend_lingers(home, supervisor):
    url = start_postgres(home, supervisor)
    ask(url, STORE)
    backend = leave_a_busy_backend(url)
    try:
        kill(process_of(home, "postgres"))
        assert is_alive(backend)
        assert ask_once_revived(supervisor, url, FETCH) == "señal"
        assert not is_alive(backend)
    finally:
        if is_alive(backend):
            backend.kill()


def test_it_restarts_after_up_and_the_server_are_both_killed(home):
    run_once(home, STORE)
    with another_up(home, "start_postgres(home, supervisor)") as up:
        process_of(home, "postgres").kill()
        up.kill()
    assert run_once(home, FETCH) == "señal"


def test_a_lock_file_whose_pid_was_reused_is_no_obstacle(home):
    run_once(home, STORE)
    data = home.path / "postgres"
    owner = data.stat().st_uid
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, user=owner) as stranger:
        (data / "postmaster.pid").write_text(f"{stranger.pid}\n")
        os.chown(data / "postmaster.pid", owner, -1)
        assert run_once(home, FETCH) == "señal"
        assert stranger.poll() is None


def test_data_made_by_conda_forges_server_is_always_opened_by_its_version(home, monkeypatch):
    monkeypatch.setenv("VENTANILLA_SYSTEM_PROGRAMS", "false")
    require_conda_forges_server()
    assert "conda" in run_once(home, "SELECT version()")
    monkeypatch.delenv("VENTANILLA_SYSTEM_PROGRAMS")
    assert run_once(home, "SHOW server_version").startswith("17.")


def test_recovering_one_home_does_not_disturb_another(home, supervisor, tmp_path):
    start_postgres(home, supervisor)
    neighbour = Home(tmp_path / "neighbour")
    with Supervisor(neighbour) as neighbours_supervisor:
        url = start_postgres(neighbour, neighbours_supervisor)
        workers = process_of(home, "postgres").children()
        kill(process_of(neighbour, "postgres"))
        assert ask_once_revived(neighbours_supervisor, url, "SELECT 1") == 1
    assert any(map(is_alive, workers))
