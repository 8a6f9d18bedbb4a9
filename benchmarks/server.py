"""A new installation to measure."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from benchmarks.measure import VENTANILLA
from ventanilla_server.administration import AdminSession, administer

START_TIMEOUT_S = 600  # The first start may have to download PostgreSQL.


@contextmanager
def running_server(home: Path, *arguments: str) -> Iterator[str]:
    """Gives the HTTP address of a new installation."""
    command = [VENTANILLA, "up", "--home", home, "--http-port=0", "--intake-port=0", *arguments]
    endpoints, deadline = home / "endpoints.json", time.monotonic() + START_TIMEOUT_S
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=without_settings()) as server:
        try:
            while not endpoints.exists():
                if server.poll() is not None or time.monotonic() > deadline:
                    sys.exit("The server did not start.")
                time.sleep(0.1)
            yield json.loads(endpoints.read_text())["http"]
        finally:
            server.terminate()


def database_url(home: Path) -> str:
    return json.loads((home / "running.json").read_text())["database_url"]


def register(home: Path, equipment: Mapping[str, Sequence[str]]) -> dict[str, Path]:
    """Adds participants, and gives each one's credentials folder."""
    folders = {code: home.with_name("credentials") / code for code in equipment}

    async def work(session: AdminSession) -> None:
        for code, units in equipment.items():
            await session.issuer.issue(
                await session.registrar.add_participant(code, units), folders[code]
            )

    administer(home, work, None)
    return folders


def add_filer(home: Path, credentials: Path) -> None:
    """For the company EGAS, which the generated tables are of."""
    user = ["add-user", "bench", "--role=filer", "--company=EGAS", "--out", credentials]
    admin = [VENTANILLA, "admin", *user, "--home", home]
    subprocess.run(admin, check=True, capture_output=True, env=without_settings())


def set_passwords(home: Path, passwords: Mapping[str, str]) -> None:
    async def work(session: AdminSession) -> None:
        for name, password in passwords.items():
            await session.registrar.set_password(name, password)

    administer(home, work, None)


def without_settings() -> dict[str, str]:
    """The shell's settings may name a real market's database, which must not get these offers."""
    harmless = ("VENTANILLA_CACHE", "VENTANILLA_SYSTEM_PROGRAMS", "VENTANILLA_LANG")
    return {
        name: value
        for name, value in os.environ.items()
        if name in harmless or not name.upper().startswith("VENTANILLA_")
    }
