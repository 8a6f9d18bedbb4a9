"""Clearing what a killed PostgreSQL leaves in the way of the next one."""

from contextlib import suppress
from pathlib import Path

import psutil

from ventanilla_server.local.processes import is_alive


def cluster_name(data: Path) -> str:
    """It goes into the title of every backend, which is how we know ours.

    Their process groups are all different, and in a container not even root may read their
    working folders.
    """
    folder = data.stat()
    return f"ventanilla-{folder.st_dev:x}-{folder.st_ino:x}"


def clear_crash_remains(data: Path) -> list[psutil.Process]:
    """Kill the dead server's backends, which it returns, and remove its lock file.

    A busy backend outlives its server, and the lock file blocks a start for as long as a zombie
    or an unrelated process has its pid. Removing it is safe: PostgreSQL also refuses to start
    while any process holds the old shared memory.
    """
    lock_file = data / "postmaster.pid"
    if not lock_file.exists() or _has_live_owner(lock_file):
        return []
    backends = _backends_of(data)
    for backend in backends:
        with suppress(psutil.Error):
            backend.kill()
    lock_file.unlink(missing_ok=True)
    return backends


def _has_live_owner(lock_file: Path) -> bool:
    """When in doubt, yes: PostgreSQL then judges for itself."""
    try:
        pid = int(lock_file.read_text().partition("\n")[0])
        owner = psutil.Process(abs(pid))  # negative in single-user mode
        is_server = owner.name() == "postgres" and is_alive(owner)
        return is_server and Path(owner.cwd()) == lock_file.parent.resolve()
    except psutil.AccessDenied:
        return True
    except (ValueError, FileNotFoundError, psutil.NoSuchProcess):
        return False


def _backends_of(data: Path) -> list[psutil.Process]:
    title = f"postgres: {cluster_name(data)}: "
    return [
        process
        for process in psutil.process_iter(["cmdline"])
        if " ".join(process.info["cmdline"] or ()).startswith(title)
    ]
