"""The memory of a server's own Python processes, its pool included: not PostgreSQL's or Kafka's."""

import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil


def server_mib(home: Path) -> float:
    """Proportional set sizes, so that a page which several processes share counts once."""
    return sum(_each(home, psutil.Process.memory_full_info, "pss" if psutil.LINUX else "rss"))


def largest_mib(home: Path) -> float:
    """The resident memory of the largest of them."""
    return max(_each(home, psutil.Process.memory_info, "rss"))


class PeakMemory:
    """Samples the server's memory from a thread, for as long as the `with` block lasts."""

    def __init__(
        self, home: Path, measure: Callable[[Path], float] = server_mib, every_s: float = 0.4
    ) -> None:
        self._measure, self._every_s = partial(measure, home), every_s
        self._ended, self._thread = threading.Event(), threading.Thread(target=self._sample)
        self.mib = 0.0

    def __enter__(self) -> "PeakMemory":
        self.mib = self._measure()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    def _sample(self) -> None:
        while not self._ended.wait(self._every_s):
            self.mib = max(self.mib, self._measure())


def _each(home: Path, read: Callable[[psutil.Process], object], field: str) -> Iterator[float]:
    [server] = (child for child in psutil.Process().children() if _serves(child, home))
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.NoSuchProcess, psutil.AccessDenied):
            if process.exe() == server.exe():
                yield getattr(read(process), field) / 2**20


def _serves(process: psutil.Process, home: Path) -> bool:
    with suppress(psutil.NoSuchProcess):
        return str(home) in process.cmdline()
    return False
