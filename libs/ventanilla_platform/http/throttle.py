"""Caps on one sender, so that it cannot crowd out the others. Each process counts for itself."""

import asyncio
import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ventanilla.errors import Problem
from ventanilla_platform.settings import Settings

TOO_MANY_FILES = Problem(
    "too-many-files",
    es="{sender} alcanzó el límite de {limit} envíos por minuto. Espere e inténtelo de nuevo.",
    en="{sender} has reached the limit of {limit} submissions a minute. Wait, and try again.",
    status=429,
    retry=True,
)
TOO_MANY_CONNECTIONS = Problem(
    "too-many-connections",
    es="{sender} alcanzó el límite de {limit} conexiones abiertas. Cierre alguna y reintente.",
    en="{sender} has reached the limit of {limit} open connections. Close one, and try again.",
    status=429,
    retry=True,
)
TOO_MANY_BYTES = Problem(
    "too-many-bytes",
    es="{sender} alcanzó el límite de {limit} bytes en envíos simultáneos y este no se guardó. "
    "Envíelo de nuevo cuando terminen los otros.",
    en="{sender} has reached the limit of {limit} bytes in files sent at once, and this one was "
    "not stored. Send it again when the others are done.",
    status=429,
    retry=True,
)

_READS_AT_ONCE = 3


class Throttle:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._open: Counter[str] = Counter()
        self._buffered: Counter[str] = Counter()
        self._recent: dict[tuple[str, bool], deque[float]] = defaultdict(deque)
        self._lines: dict[tuple[str, str], asyncio.Lock] = defaultdict(asyncio.Lock)
        self._reads: dict[str, asyncio.Semaphore] = defaultdict(
            lambda: asyncio.Semaphore(_READS_AT_ONCE)
        )

    @contextmanager
    def connection(self, sender: str) -> Iterator[None]:
        if self._open[sender] >= (limit := self._settings.connections_per_sender):
            raise TOO_MANY_CONNECTIONS(sender=sender, limit=limit)
        self._open[sender] += 1
        try:
            yield
        finally:
            self._open[sender] -= 1

    @contextmanager
    def buffer(self, sender: str) -> Iterator[Callable[[int], None]]:
        """Gives a function to call with the size of one file, whenever more of it has come."""
        held = 0

        def hold(size: int) -> None:
            nonlocal held
            others = self._buffered[sender] - held
            if others and others + size > (limit := self._settings.buffered_bytes_per_sender):
                raise TOO_MANY_BYTES(sender=sender, limit=limit)
            self._buffered[sender], held = others + size, size

        try:
            yield hold
        finally:
            self._buffered[sender] -= held

    @contextmanager
    def upload(self, sender: str) -> Iterator[Callable[[int], None]]:
        """A connection that carries one file, as a request does."""
        with self.connection(sender), self.buffer(sender) as hold:
            yield hold

    def line(self, sender: str, stage: str) -> asyncio.Lock:
        """Takes a sender's offers through a stage one at a time, in the order that they came."""
        return self._lines[sender, stage]

    def read(self, reader: str) -> asyncio.Semaphore:
        """Held while a read is answered, so that one reader's flood waits at no cost to others."""
        return self._reads[reader]

    def count_file(self, sender: str, is_dry_run: bool = False) -> None:
        """Counts a submission, or refuses one over the minute's limit. Dry runs count apart."""
        recent, now = self._recent[sender, is_dry_run], time.monotonic()
        while recent and recent[0] <= now - 60:
            recent.popleft()
        if len(recent) >= (limit := self._settings.files_per_minute):
            raise TOO_MANY_FILES(sender=sender, limit=limit)
        recent.append(now)
