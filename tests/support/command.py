"""Runs the real command in a process of its own."""

import atexit
import json
import os
import pty
import subprocess
import sys
import tempfile
import threading
import time
from functools import cache
from pathlib import Path

from tests.support import forking

ROOT = Path(__file__).parents[2]
COMMAND = Path(sys.executable).with_name("ventanilla")

# Of our own modules, only those that the command imports anyway, so that no missing import is
# hidden. Not Polars or NumPy, whose threads would not survive a fork.
_IMPORTED = ("ventanilla_cli.commands", "cryptography.x509", "httpx", "rich.console", "xlsxwriter")
_IMPORTED_BY_ADMIN = (*_IMPORTED, "ventanilla_server.administration")
_is_forking = threading.Lock()


def ventanilla(*arguments, env=None, cwd=None, text=True):
    """A call with its own environment or language starts from nothing, since imports read both."""
    command = [str(COMMAND), *map(str, arguments)]
    is_plain = not env and not any(word.startswith("--lang") for word in command)
    env = {**os.environ, "COLUMNS": "100", **(env or {})}
    if is_plain and _is_forking.acquire(blocking=False):
        try:
            return _forked(command, env, cwd, text)
        finally:
            _is_forking.release()
    return subprocess.run(
        command, capture_output=True, text=text, timeout=forking.TIMEOUT_S, env=env, cwd=cwd
    )


def _forked(command, env, cwd, text):
    calls, statuses = _parent(_IMPORTED_BY_ADMIN if command[1:2] == ["admin"] else _IMPORTED)
    with tempfile.TemporaryDirectory() as outputs:
        call = {"arguments": command, "env": env, "cwd": str(Path(cwd or ".").absolute())}
        try:
            print(json.dumps(call | {"outputs": outputs}), file=calls, flush=True)
            status = int(statuses.readline())
        except BaseException:
            _parent.cache_clear()  # Its next answer might be to this call.
            raise
        read = Path.read_text if text else Path.read_bytes
        printed = (read(Path(outputs, name)) for name in ("stdout", "stderr"))
        return subprocess.CompletedProcess(command, status, *printed)


@cache
def _parent(modules):
    ours, theirs = os.pipe()
    process = subprocess.Popen(
        [sys.executable, "-P", forking.__file__, str(theirs), *modules],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        pass_fds=[theirs],
        text=True,
    )
    os.close(theirs)
    atexit.register(process.communicate)
    return process.stdin, os.fdopen(ours)


def succeeds(*arguments, **options):
    done = ventanilla(*arguments, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def at_a_terminal(answer, *arguments):
    """What the command printed, when a person answers its question."""
    ours, theirs = pty.openpty()
    try:
        os.write(ours, f"{answer}\n".encode())
        command = [COMMAND, *map(str, arguments)]
        done = subprocess.run(command, stdin=theirs, capture_output=True, text=True, timeout=90)
    finally:
        os.close(ours)
        os.close(theirs)
    return done.stdout + done.stderr


def eventually(probe, timeout_s=90):
    """What `probe` returns, once that is true."""
    deadline, pause_s = time.monotonic() + timeout_s, 0.02
    while not (found := probe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause_s)
        pause_s = min(pause_s * 1.3, 0.2)  # Asking takes the processor from what is awaited.
    return found
