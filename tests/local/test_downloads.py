import os
import socket
import subprocess
import sys

import pytest

from tests.local.helpers import failure_of
from tests.support.kafka import require_kafka
from ventanilla_server.local.cache import cached
from ventanilla_server.local.java import java, maven
from ventanilla_server.local.kafka import fetch_kafka
from ventanilla_server.local.postgres import start_postgres

FILL_SLOWLY = """
import time
from ventanilla_server.local.cache import cached

def fill(folder):
    print("filled")
    time.sleep(1)
    (folder / "tool").write_text("whole")

print((cached("tool", fill) / "tool").read_text())
"""


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("VENTANILLA_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def dead_proxy(monkeypatch):
    """Bound but not listening: the port is ours, and refuses every connection."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("HTTPS_PROXY", f"http://127.0.0.1:{closed.getsockname()[1]}")
        yield


@pytest.fixture
def kafka_is_cached():
    require_kafka()


def test_two_processes_at_once_download_only_once(empty_cache):
    command = [sys.executable, "-c", FILL_SLOWLY]
    processes = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    assert sorted(process.communicate()[0] for process in processes) == [
        "filled\nwhole\n",
        "whole\n",
    ]


def test_an_interrupted_download_is_begun_again_from_nothing(empty_cache):
    def interrupted(folder):
        (folder / "half").touch()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cached("tool", interrupted)
    folder = cached("tool", lambda folder: (folder / "whole").touch())
    assert [path.name for path in folder.glob("[!.]*")] == ["whole"]


def test_an_unwritable_cache_names_the_variable_that_moves_it(empty_cache):
    empty_cache.touch()
    code, message = failure_of(fetch_kafka)
    assert code == "cache-unwritable"
    assert "VENTANILLA_CACHE" in message


@pytest.mark.usefixtures("empty_cache", "dead_proxy")
def test_a_failed_postgres_download_names_its_cause(home, supervisor, monkeypatch):
    monkeypatch.setenv("VENTANILLA_SYSTEM_PROGRAMS", "false")
    code, message = failure_of(start_postgres, home, supervisor)
    assert code == "download-failed"
    assert "PostgreSQL" in message
    assert "Connection refused" in message


def test_a_failed_kafka_download_names_its_cause(
    kafka_is_cached, empty_cache, dead_proxy, monkeypatch
):
    monkeypatch.setenv("MAVEN_OPTS", f"-Dmaven.repo.local={empty_cache / 'repository'}")
    code, message = failure_of(fetch_kafka)
    assert code == "download-failed"
    assert "Connection refused" in message


def test_kafka_needs_no_network_once_fetched(kafka_is_cached, dead_proxy):
    assert list(fetch_kafka().glob("kafka_*.jar"))


def test_a_java_that_is_too_old_is_passed_over(kafka_is_cached, tmp_path, monkeypatch):
    old = tmp_path / "bin" / "java"
    old.parent.mkdir()
    old.write_text(f"#!/bin/sh\necho java.home = {tmp_path}; echo java.specification.version = 11")
    old.chmod(0o755)
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    assert java() != old


def test_a_maven_failure_quotes_maven(kafka_is_cached, tmp_path):
    code, message = failure_of(maven, ["--offline", "compile"], tmp_path)
    assert code == "maven-failed"
    assert "no POM in this directory" in message
