"""`ventanilla up`: what it starts, what it says, and what it leaves behind."""

import asyncio
import json
import re
import shlex
import signal
import socket
import ssl
import subprocess

import psutil
import pytest

from tests.support.command import ventanilla
from tests.support.kafka import require_kafka
from tests.support.market import Market, Person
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
        assert [command.returncode for command in done] == [1, *[0] * 7, 1, 0, 0, 0, 1, *[0] * 4]
        assert b"the standing injection offer of G05 was filed" in done[6].stdout
        assert b"accepted  v1" in done[2].stdout
        # As a month begins, the one that just ended is owed as well, and has no time of receipt.
        assert re.findall(rb"(sicli-\d).*UTC-5", done[10].stdout) == [b"sicli-4", b"sicli-5"]
        assert b"DNOR_GSUR" in done[11].stdout and b"not priced" not in done[11].stdout
        assert done[12].stdout.endswith(b"Discrepancies: 4.\n")
        assert b"awaiting a reply" in done[13].stdout
        assert b"Rows removed: 0. Changed: 0. Added: 0." in done[16].stdout
        children = psutil.Process(market.process.pid).children(recursive=True)

        assert market.stop(signal.SIGINT) == 0

        assert psutil.wait_procs(children, timeout=10)[1] == []
        assert not (market.home / "endpoints.json").exists()
        assert "Traceback" not in market.output + market.logs


@pytest.fixture(scope="class")
def market(tmp_path_factory):
    with Market(tmp_path_factory.mktemp("demo"), "--demo") as started:
        yield started


class TestTheDemosMonth:
    @pytest.fixture
    def regulator(self, market):
        return Person(market, market.home / "demo" / "credentials" / "regulador")

    def test_its_folder_gives_the_planted_discrepancies_offline(self, market):
        done = ventanilla("discrepancies", market.home / "demo" / "peru")
        assert (done.returncode, done.stdout.endswith("Discrepancies: 4.\n")) == (1, True)

    def test_its_balances_have_estimates_on_the_server_and_offline(self, market, regulator):
        arguments = (market.home / "demo" / "peru", "--credentials", regulator.folder, "--json")
        offline = map(json.loads, ventanilla("png", "balance", *arguments).stdout.splitlines())
        filed = [one for one in regulator.items("/v1/png/balances") if not one["opening"]]
        assert [balance["company"] for balance in filed] == ["DCEN", "DNOR"]
        for ours, theirs in zip(offline, filed, strict=True):
            [first], [second] = ours["estimates"], theirs["estimates"]
            assert first | {"source": None} == second | {"source": None}
            assert float(first["mre_error"]) and float(first["mpg_error"])

    def test_one_load_curve_is_accepted_with_a_short_gap(self, regulator):
        [answer] = regulator.items("/v1/filings", form="sicli-4")
        assert (answer["verdict"]["version"], len(answer["verdict"]["findings"])) == (1, 1)
        path = f"/v1/filings/{answer['receipt']['submission_id']}/series"
        found = [(s["key"]["supply_point"], s["missing"]) for s in regulator.items(path)]
        assert found == [("B0047", 8), ("B0018", 0)]
        assert [gap["intervals"] for gap in regulator.get(f"{path}/1")["gaps"]] == [8]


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
