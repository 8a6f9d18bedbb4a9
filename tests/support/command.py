"""Runs the real command in a process of its own."""

import os
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
COMMAND = Path(sys.executable).with_name("ventanilla")


def ventanilla(*arguments, env=None, cwd=None, text=True):
    return subprocess.run(
        [COMMAND, *map(str, arguments)],
        capture_output=True,
        text=text,
        timeout=120,
        env={**os.environ, "COLUMNS": "100", **(env or {})},
        cwd=cwd,
    )


def succeeds(*arguments, **options):
    done = ventanilla(*arguments, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def eventually(probe, timeout_s=90):
    """What `probe` returns, once that is true."""
    deadline = time.monotonic() + timeout_s
    while not (found := probe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found
