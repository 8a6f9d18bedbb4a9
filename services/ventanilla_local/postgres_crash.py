"""Clearing what a killed PostgreSQL leaves in the way of the next one."""

from contextlib import suppress
from pathlib import Path

import psutil

from ventanilla_local.pidfiles import is_alive


def clear_crash_remains(data: Path) -> None:
    """Kill the dead server's backends and remove its lock file.

    A busy backend outlives its server, and the lock file blocks a start for as long as a zombie
    or an unrelated process has its pid. Removing it is safe: PostgreSQL also refuses to start
    while any process holds the old shared memory.
    """
    lock_file = data / "postmaster.pid"
    if not lock_file.exists() or _has_live_owner(lock_file):
        return
    for pid in psutil.pids():
        with suppress(psutil.Error):
            if _works_in(process := psutil.Process(pid), data):
                process.kill()
    lock_file.unlink(missing_ok=True)


def _has_live_owner(lock_file: Path) -> bool:
    try:
        pid = int(lock_file.read_text().partition("\n")[0])
        return _works_in(psutil.Process(abs(pid)), lock_file.parent)  # negative in single-user mode
    except psutil.AccessDenied:
        return True
    except (ValueError, FileNotFoundError, psutil.NoSuchProcess):
        return False


def _works_in(process: psutil.Process, data: Path) -> bool:
    """Each backend has a session of its own: only its working folder tells whose it is."""
    return (
        process.name() == "postgres" and is_alive(process) and Path(process.cwd()) == data.resolve()
    )
