"""`ventanilla up`: what it starts, what it says, and what it leaves behind."""

import asyncio
import shlex
import signal
import socket
import ssl
import subprocess

import psutil
import pytest

from tests.support.command import ventanilla
from tests.support.kafka import require_kafka
from tests.support.market import Market
from tests.support.rig import new_database


@pytest.mark.parametrize("arguments", [(), ("--kafka", "local")], ids=["embedded", "kafka"])
def test_the_demos_commands_work_as_printed_and_ctrl_c_stops_everything(tmp_path, arguments):
    if arguments:
        require_kafka()
    with Market(tmp_path, "--demo", *arguments) as market:
        printed = [line for line in market.output.splitlines() if "ventanilla " in line]
        done = [
            subprocess.run(shlex.split(line), cwd=tmp_path, capture_output=True) for line in printed
        ]
        assert [command.returncode for command in done] == [1, 0, 0, 1, 0, 0, 0, 1]
        assert b"accepted  v1" in done[2].stdout
        assert done[5].stdout.count(b"sicli-") == 2
        assert b"DNOR_GSUR" in done[6].stdout and b"not priced" not in done[6].stdout
        assert done[7].stdout.endswith(b"Discrepancies: 3.\n")
        children = psutil.Process(market.process.pid).children(recursive=True)

        assert market.stop(signal.SIGINT) == 0

        assert psutil.wait_procs(children, timeout=10)[1] == []
        assert not (market.home / "endpoints.json").exists()
        assert "Traceback" not in market.output + market.logs


def test_a_second_up_on_one_home_is_refused_and_harms_nothing(embedded_market):
    done = ventanilla("up", "--home", embedded_market.home, "--http-port=0", "--intake-port=0")
    assert (done.returncode, "is already running" in done.stderr) == (2, True)
    assert (embedded_market.home / "endpoints.json").exists()


def test_a_busy_port_is_a_plain_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        done = ventanilla("up", "--home", tmp_path, "--http-port=0", f"--intake-port={port}")
    assert (done.returncode, str(port) in done.stderr, done.stderr.count("\n")) == (2, True, 1)


def test_admin_says_when_nothing_is_running(tmp_path):
    assert "is not running" in ventanilla("admin", "list", "--home", tmp_path).stderr


def test_the_demo_is_not_let_into_a_real_market(tmp_path):
    with Market(tmp_path) as market:
        market.participant(code="G01")
    done = ventanilla(*market.command[1:], "--demo")
    assert (done.returncode, "Use another folder for --demo" in done.stderr) == (2, True)


def test_an_existing_database_and_a_public_name_can_be_used(tmp_path, postgres_url):
    url = asyncio.run(new_database(postgres_url))
    env = {"VENTANILLA_DATABASE_URL": url, "VENTANILLA_BIND": "127.0.0.1"}
    with Market(tmp_path, "--host", "ut.example", env=env) as market:
        assert not (market.home / "postgres").exists()
        assert market.endpoints["http"].startswith("https://ut.example:")
        context = ssl.create_default_context(cafile=market.operator.folder / "ca.pem")
        for address in (market.endpoints["http"], market.endpoints["intake"]):
            plain = socket.create_connection(("127.0.0.1", int(address.rpartition(":")[2])))
            with context.wrap_socket(plain, server_hostname="ut.example") as secured:
                assert ("DNS", "ut.example") in secured.getpeercert()["subjectAltName"]
