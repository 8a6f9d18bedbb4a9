import subprocess
import sys
import textwrap
import time
from contextlib import contextmanager

import psutil
import pytest

from ventanilla.errors import VentanillaError
from ventanilla_server.local.processes import is_alive


def eventually(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return result


def process_of(home, name):
    return psutil.Process(int((home.path / "run" / f"{name}.pid").read_text().split()[0]))


def kill(process):
    process.kill()
    eventually(lambda: not is_alive(process))


def failure_of(action, *arguments, **options):
    """The code and the English message of the plain error that an action must raise."""
    with pytest.raises(VentanillaError) as caught:
        action(*arguments, **options)
    assert caught.value.message("es") != caught.value.message("en")
    return caught.value.code, caught.value.message("en")


@contextmanager
def another_up(home, start):
    """A process that claims the home, runs the code in `start` and waits to be killed."""
    script = f"""
        import sys, threading
        from pathlib import Path
        from ventanilla_server.local.home import Home
        from ventanilla_server.local.postgres import start_postgres
        from ventanilla_server.local.supervisor import Program, Supervisor

        home = Home(Path(sys.argv[1]))
        with home.claim(), Supervisor(home) as supervisor:
            {start}
            print("started", flush=True)
            sys.stdin.read()
    """
    command = [sys.executable, "-c", textwrap.dedent(script), home.path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as up:
        assert up.stdout.readline() == b"started\n"
        yield up
