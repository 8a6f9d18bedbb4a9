"""Starts programs, restarts those that die, and stops them all at the end."""

import subprocess
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Self

import psutil

from ventanilla.errors import Problem, VentanillaError
from ventanilla_server.local.home import Home
from ventanilla_server.local.logfile import LogFile
from ventanilla_server.local.processes import PidFile, kill_group, stop_leftovers
from ventanilla_server.local.program import Program

__all__ = ["Program", "Supervisor"]

POLL_INTERVAL_S = 0.05

CANNOT_RUN = Problem(
    "cannot-run",
    es="No se pudo ejecutar {name} ({cause}). Compruebe que el archivo existe y sus permisos.",
    en="Could not run {name} ({cause}). Check that the file exists, and its permissions.",
)
PROGRAM_EXITED = Problem(
    "program-exited",
    es="{name} terminó durante el arranque, con el código {status}. Busque la causa en {log}, "
    "que acaba así:\n{lines}",
    en="{name} exited while starting, with status {status}. Look for the cause in {log}, "
    "which ends:\n{lines}",
)
PROGRAM_TIMED_OUT = Problem(
    "program-timed-out",
    es="{name} no estuvo listo en {seconds} s. Busque la causa en {log}, que acaba así:\n{lines}",
    en="{name} was not ready within {seconds} s. Look for the cause in {log}, which ends:\n{lines}",
)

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


class Supervisor:
    """Runs a home's programs, and stops them on leaving. Enter it holding the home's claim."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self._children: dict[str, Child] = {}
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        with self._home.writing():
            stop_leftovers(self._home.folder("run"))
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()

    def on_exit(self, callback: Callable[[], object]) -> None:
        """Call this on leaving, once the programs started from now on have stopped."""
        self._cleanup.callback(callback)

    def start(self, program: Program) -> None:
        """Run a program, in place of any other of the same name."""
        if program.name in self._children:
            self.stop(program.name)
        else:
            self.on_exit(lambda: self.stop(program.name))
        child = self._children[program.name] = Child(program, self._home)
        try:
            child.start()
        except OSError as error:
            child.stop()
            raise CANNOT_RUN(name=program.name, cause=error) from error

    def run(self, program: Program, timeout_s: float) -> None:
        """Run a program that has one job to do, and wait for it to succeed."""
        self.start(program)
        child = self._children[program.name]
        try:
            _poll(child, lambda: not child.is_running(), timeout_s)
        finally:
            child.stop()
        if child.exit_status != 0:
            raise _failure(PROGRAM_EXITED, child, status=child.exit_status)

    def wait_until(self, name: str, ready: Callable[[], bool], timeout_s: float) -> None:
        child = self._children[name]

        def is_ready() -> bool:
            if not child.is_running():
                raise _failure(PROGRAM_EXITED, child, status=child.exit_status)
            return ready()

        _poll(child, is_ready, timeout_s)

    def revive(self) -> list[str]:
        """Restart the programs that died and return their names. It never waits."""
        return [name for name, child in self._children.items() if child.revive()]

    def stop(self, *names: str) -> None:
        """Stop programs, all at once. Each stays down until `resume` or `start`."""
        for name in names[1:]:
            self._children[name].ask_to_stop()
        for name in names:
            self._children[name].stop()

    def resume(self, name: str) -> None:
        self.start(self._children[name].program)


def _poll(child: Child, is_done: Callable[[], bool], timeout_s: float) -> None:
    deadline = time.monotonic() + timeout_s
    while not is_done():
        if time.monotonic() > deadline:
            raise _failure(PROGRAM_TIMED_OUT, child, seconds=f"{timeout_s:g}")
        time.sleep(POLL_INTERVAL_S)


def _failure(problem: Problem, child: Child, **params: object) -> VentanillaError:
    log = child.log
    return problem(name=child.program.name, log=log.path, lines=log.last_lines(), **params)
