"""What to run, and how to turn it into a process."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

PR_SET_PDEATHSIG = 1
# Goes before the command of a program that no stamp waits for.
BEHIND_STAMPS = ("nice", "-n", "7")


@dataclass(frozen=True)
class Account:
    uid: int
    gid: int


@dataclass(frozen=True)
class Program:
    """A command and how to run it.

    `env` is laid over this process's environment, where None removes a variable. `before_start`
    runs before every start and restart, and must be quick.
    """

    name: str
    command: Sequence[str | Path]
    env: Mapping[str, str | None] = field(default_factory=dict)
    stop_signal: signal.Signals = signal.SIGTERM
    stop_timeout_s: float = 20
    cwd: Path | None = None
    account: Account | None = None
    pass_fds: Sequence[int] = ()
    before_start: Callable[[], object] | None = None

    def spawn(self, output: IO[bytes] | int) -> subprocess.Popen[bytes]:
        """Starts it in a process group of its own, so that Ctrl-C reaches only the parent.

        It stays in our session, since Linux compares priorities only within one.
        """
        if self.before_start:
            self.before_start()
        env = {**os.environ, **self.env}
        return subprocess.Popen(
            self.command,
            env={name: value for name, value in env.items() if value is not None},
            cwd=self.cwd,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            pass_fds=self.pass_fds,
            user=self.account.uid if self.account else None,
            group=self.account.gid if self.account else None,
            extra_groups=[] if self.account else None,
            process_group=0,
            preexec_fn=_signal_when_orphaned(self.stop_signal),
        )


def _signal_when_orphaned(stop_signal: signal.Signals) -> Callable[[], object] | None:
    # Linux sends the signal when the parent *thread* ends, so only the main one may ask for it.
    if sys.platform != "linux" or threading.current_thread() is not threading.main_thread():
        return None
    # Looked up here because the dynamic loader is not safe to call between fork and exec.
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(stop_signal))
