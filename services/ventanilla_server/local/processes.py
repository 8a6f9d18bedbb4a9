"""Ends processes, and keeps the pid files by which a run ends what a killed one left."""

import os
import signal
import time
from contextlib import suppress
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Self

import psutil

from ventanilla.files import write_privately

END_TIMEOUT_S = 20

# Linux derives a creation time from the boot time, which can move by a second between readings.
CLOCK_TOLERANCE_S = 1.5


def kill_group(leader_pid: int) -> None:
    # macOS answers "not permitted" when only zombies remain.
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader_pid, signal.SIGKILL)


def is_alive(process: psutil.Process) -> bool:
    """Whether a process runs. A zombie does not: in a container there may be nobody to reap it."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_for_end(process: psutil.Process) -> None:
    deadline = time.monotonic() + END_TIMEOUT_S
    while is_alive(process) and time.monotonic() < deadline:
        time.sleep(0.05)


@dataclass(frozen=True)
class PidFile:
    """What identifies a child process. Its file has one field a line, in this order."""

    pid: int
    created_at: float
    parent_pid: int
    stop_signal: int

    @classmethod
    def of_child(cls, pid: int, stop_signal: signal.Signals) -> Self:
        return cls(pid, psutil.Process(pid).create_time(), os.getpid(), stop_signal.value)

    @classmethod
    def read(cls, path: Path) -> Self:
        pid, created_at, parent_pid, stop_signal = path.read_text().split()
        return cls(int(pid), float(created_at), int(parent_pid), int(stop_signal))

    def write(self, path: Path) -> None:
        write_privately(path, "".join(f"{value}\n" for value in astuple(self)))

    def describes_orphan(self, process: psutil.Process) -> bool:
        """Whether a process is the recorded one, and has lost its parent.

        Not so if the pid was reused, or if this is the copy of a home that is still up.
        """
        is_same = abs(process.create_time() - self.created_at) < CLOCK_TOLERANCE_S
        return is_same and process.ppid() != self.parent_pid


def stop_leftovers(folder: Path) -> None:
    """Stop the orphans recorded in a folder, newest first, and clear their records."""
    for path in sorted(folder.glob("*.pid"), key=lambda path: -path.stat().st_mtime_ns):
        with suppress(ValueError, psutil.Error):
            record = PidFile.read(path)
            process = psutil.Process(record.pid)
            if record.describes_orphan(process):
                _stop(process, record.stop_signal)
        path.unlink()


def _stop(process: psutil.Process, stop_signal: int) -> None:
    process.send_signal(stop_signal)
    wait_for_end(process)
    kill_group(process.pid)
    wait_for_end(process)
