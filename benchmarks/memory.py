"""The memory of a server's own Python processes, its pool included: not PostgreSQL's or Kafka's."""

import threading
from contextlib import suppress
from pathlib import Path

import psutil

SAMPLE_EVERY_S = 0.4


def server_mib(home: Path) -> float:
    """Proportional set sizes, so that a page which several processes share counts once."""
    [server] = (child for child in psutil.Process().children() if _serves(child, home))
    python, total = server.exe(), 0
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.NoSuchProcess, psutil.AccessDenied):
            if process.exe() == python:
                memory = process.memory_full_info()
                total += getattr(memory, "pss", memory.rss)  # Only Linux has the first.
    return total / 2**20


class PeakMemory:
    """Samples the server's memory from a thread, for as long as the `with` block lasts."""

    def __init__(self, home: Path) -> None:
        self._home, self._ended = home, threading.Event()
        self._thread = threading.Thread(target=self._sample)
        self.mib = 0.0

    def __enter__(self) -> "PeakMemory":
        self.mib = server_mib(self._home)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    def _sample(self) -> None:
        while not self._ended.wait(SAMPLE_EVERY_S):
            self.mib = max(self.mib, server_mib(self._home))


def _serves(process: psutil.Process, home: Path) -> bool:
    with suppress(psutil.NoSuchProcess):
        return str(home) in process.cmdline()
    return False
