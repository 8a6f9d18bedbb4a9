"""Runs the server that every rate and wait is set against."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.server import database_url


@contextmanager
def running_floor(home: Path) -> Iterator[str]:
    """Gives its address. It uses the installation's own keys and PostgreSQL."""
    script = Path(__file__).parents[1] / "peers" / "bare_intake.py"
    command = [sys.executable, script, home / "keys", database_url(home)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield f"127.0.0.1:{int(server.stdout.readline())}"
        finally:
            server.terminate()
