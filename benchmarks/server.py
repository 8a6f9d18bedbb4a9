"""A new installation to measure."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.measure import VENTANILLA

START_TIMEOUT_S = 600  # The first start may have to download PostgreSQL.


@contextmanager
def running_server(home: Path) -> Iterator[str]:
    """Gives the HTTP address of a new installation."""
    command = [VENTANILLA, "up", "--home", home, "--http-port=0", "--intake-port=0"]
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


def without_settings() -> dict[str, str]:
    """The shell's settings may name a real market's database, which must not get these offers."""
    harmless = ("VENTANILLA_CACHE", "VENTANILLA_SYSTEM_PROGRAMS", "VENTANILLA_LANG")
    return {
        name: value
        for name, value in os.environ.items()
        if name in harmless or not name.upper().startswith("VENTANILLA_")
    }
