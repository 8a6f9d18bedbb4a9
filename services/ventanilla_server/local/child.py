"""One supervised program: its current process, its log and its pid file."""

import subprocess
import time
from contextlib import suppress

import psutil

from ventanilla_server.local.home import Home
from ventanilla_server.local.logfile import LogFile
from ventanilla_server.local.pidfiles import PidFile
from ventanilla_server.local.processes import kill_group
from ventanilla_server.local.program import Program

FIRST_BACKOFF_S = 0.5
LONGEST_BACKOFF_S = 15
STABLE_AFTER_S = 30


class Child:
    def __init__(self, program: Program, home: Home) -> None:
        self.program = program
        self.log = LogFile(home.folder("logs") / f"{program.name}.log")
        self.exit_status: int | None = None
        self._pid_file = home.folder("run") / f"{program.name}.pid"
        self._process: subprocess.Popen[bytes] | None = None
        self._is_wanted = False
        self._started_at = 0.0
        self._backoff_s = 0.0

    def start(self) -> None:
        self._is_wanted = True
        self._started_at = time.monotonic()
        with self.log.open_for_new_run() as output:
            self._process = self.program.spawn(output)
        with suppress(psutil.NoSuchProcess):
            PidFile.of_child(self._process.pid, self.program.stop_signal).write(self._pid_file)

    def is_running(self) -> bool:
        if self._process and self._process.poll() is not None:
            self._clear_away()
        return self._process is not None

    def revive(self) -> bool:
        """Restart it if it died and its back-off is over. Says whether it did."""
        since_start_s = time.monotonic() - self._started_at
        if not self._is_wanted or self.is_running() or since_start_s < self._backoff_s:
            return False
        doubled_s = min(2 * self._backoff_s, LONGEST_BACKOFF_S)
        self._backoff_s = max(doubled_s if since_start_s < STABLE_AFTER_S else 0, FIRST_BACKOFF_S)
        # A full disk, say, may pass: the next attempt comes after the back-off.
        with suppress(OSError):
            self.start()
        return self._process is not None

    def ask_to_stop(self) -> None:
        if self._process and self._is_wanted:
            self._process.send_signal(self.program.stop_signal)
        self._is_wanted = False

    def stop(self) -> None:
        """Ask it to stop, and kill it when time runs out or the user interrupts the wait."""
        self.ask_to_stop()
        if self._process is None:
            return
        try:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(self.program.stop_timeout_s)
        finally:
            self._clear_away()

    def _clear_away(self) -> None:
        """End whatever remains of the process and of those that it started."""
        assert self._process
        kill_group(self._process.pid)
        self.exit_status = self._process.wait()
        self._process = None
        self._pid_file.unlink(missing_ok=True)
