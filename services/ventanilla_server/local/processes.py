"""Ending processes, and telling when they have ended."""

import os
import signal
import time
from contextlib import suppress

import psutil

END_TIMEOUT_S = 20


def kill_group(leader_pid: int) -> None:
    # macOS answers "not permitted" when only zombies remain.
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader_pid, signal.SIGKILL)


def is_alive(process: psutil.Process) -> bool:
    """A zombie is not: in a container there may be nobody to reap it."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_for_end(process: psutil.Process) -> None:
    deadline = time.monotonic() + END_TIMEOUT_S
    while is_alive(process) and time.monotonic() < deadline:
        time.sleep(0.05)
