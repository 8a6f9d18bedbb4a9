"""Starts programs, restarts those that die, and stops them all at the end."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Self

from ventanilla.errors import Problem, VentanillaError
from ventanilla_server.local.child import Child
from ventanilla_server.local.home import Home
from ventanilla_server.local.pidfiles import stop_leftovers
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


class Supervisor:
    """Enter it while holding the home's claim."""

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
