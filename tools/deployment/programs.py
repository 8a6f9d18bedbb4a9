"""The programs that stand in for the images, and Compose itself."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from ventanilla.errors import VentanillaError
from ventanilla_server.local.cache import conda_package
from ventanilla_server.local.java import java
from ventanilla_server.local.kafka import fetch_kafka

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent


def obstacle() -> str | None:
    """Why a deployment cannot run on this machine, if it cannot."""
    if sys.platform != "linux":
        return "only Linux answers on every loopback address"
    if not (haproxy() and shutil.which("wget")):
        return "haproxy or wget is not installed"
    try:
        for fetch in (java, fetch_kafka, compose, postgres, prometheus):
            fetch()
    except VentanillaError as error:
        return error.message("en")
    return None


def haproxy() -> str | None:
    """conda-forge has none, so it is the system's."""
    return shutil.which("haproxy", path=f"{os.environ['PATH']}:/usr/sbin")


def compose() -> Path:
    return conda_package("docker-compose", 5, "Docker Compose") / "bin" / "docker-compose"


def postgres() -> Path:
    return conda_package("postgresql", 17, "PostgreSQL") / "bin"


def prometheus() -> Path:
    return conda_package("prometheus", 2, "Prometheus") / "bin" / "prometheus"


def search_path() -> str:
    folders = (BIN, postgres(), java().parent, "/usr/local/bin", "/usr/bin", "/bin")
    return ":".join(map(str, (*folders, Path(haproxy() or "/usr/sbin/haproxy").parent)))


def compose_services(site: Path, *overrides: Path, **variables: str) -> dict[str, Any]:
    """Each service as Compose reads it, with its anchors and variables filled in."""
    files = (f"--file={file}" for file in (ROOT / "docker-compose.yml", *overrides))
    command = [compose(), *files, f"--env-file={site / 'compose.env'}", "--profile=admin"]
    output = run([*command, "config", "--format=json"], env={"SITE": str(site), **variables})
    return json.loads(output)["services"]


def run(command: list[Any], **options: Any) -> str:
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=300, **options
    )
    if done.returncode != 0:
        raise RuntimeError(f"{command} failed:\n{done.stdout}{done.stderr}")
    return done.stdout
