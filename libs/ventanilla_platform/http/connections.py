"""Limits the number and the time of connections that have not shown who they are.

At the limit, the oldest connection of the address that has most is closed. Refusing the newest
instead would let anyone who reaches the limit keep everyone else out.
"""

import asyncio
import resource
import socket
import time
from collections import Counter
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager, suppress
from typing import Any

from prometheus_client import Counter as Metric

from ventanilla_platform.settings import Settings
from ventanilla_platform.telemetry import log

# Time enough to say who it is, for one of many honest senders behind one address.
_LEAST_STAY_S = 1.0
# Once the port has closed, a connection that has not spoken by then is not waited for.
_LAST_CALL_S = 2.0

_DROPPED = Metric("ventanilla_connections_dropped", "Unidentified connections closed", ["cause"])
_CROWDED, _TIMED_OUT = _DROPPED.labels("crowded"), _DROPPED.labels("timeout")


class ClientConnection:
    """One accepted socket, and how long it may still stay unidentified."""

    def __init__(self, limiter: "ConnectionLimiter", peer: socket.socket, address: str) -> None:
        self.peer, self.address, self.since = peer, address, time.monotonic()
        self.has_spoken = False
        self._limiter = limiter
        self._timer: asyncio.TimerHandle | None = None
        self._account: str | None = None
        self._has_ended = False

    def wait(self, patience_s: float) -> None:
        """Counts as unidentified again, and is cut off unless it is admitted within that time."""
        self._step_out()
        if not self._has_ended:
            self._limiter.waiting.setdefault(self.address, {})[self] = None
            self._timer = asyncio.get_running_loop().call_later(patience_s, self._time_out)

    def comes_from(self, address: str) -> None:
        """Takes the address that a proxy reports, so that its clients are counted apart."""
        self._step_out()
        self.address = address
        self.wait(self._limiter.settings.idle_timeout_s)

    def heard(self) -> None:
        """It has finished a handshake or a request's head, and now has longer."""
        self.has_spoken = True
        self.wait(self._limiter.settings.upload_timeout_s)

    def admit(self, account: str) -> None:
        """Counts it as an account's, with no time limit. Past its cap, nothing changes."""
        if not self._has_ended and self._limiter.has_room_for(account):
            self._step_out()
            self._account = account
            self._limiter.admitted[account] += 1

    def cut(self) -> None:
        """Shuts the socket down. Whoever serves it then sees an ordinary broken connection."""
        self.end()
        with suppress(OSError):
            self.peer.shutdown(socket.SHUT_RDWR)

    def end(self) -> None:
        self._has_ended = True
        self._step_out()

    def _time_out(self) -> None:
        _TIMED_OUT.inc()
        self.cut()

    def _step_out(self) -> None:
        if self._account:
            self._limiter.admitted[self._account] -= 1
            self._account = None
        if self._timer:
            self._timer.cancel()
            self._timer = None
            del self._limiter.waiting[self.address][self]
            if not self._limiter.waiting[self.address]:
                del self._limiter.waiting[self.address]


Serve = Callable[[ClientConnection], Coroutine[Any, Any, None]]


class ConnectionLimiter:
    """Accepts one port's connections, within the limits."""

    def __init__(self, settings: Settings) -> None:
        self.waiting: dict[str, dict[ClientConnection, None]] = {}
        self.admitted: Counter[str] = Counter()
        self.settings = settings
        descriptors, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
        share = descriptors // 6 if descriptors > 0 else settings.unidentified_connections
        self._capacity = min(settings.unidentified_connections, share)

    def has_room_for(self, account: str) -> bool:
        return self.admitted[account] < self.settings.connections_per_sender

    @asynccontextmanager
    async def open(self, listener: socket.socket, serve: Serve) -> AsyncIterator[None]:
        """Accepts during the block. Leaving it closes the port, and waits for what is served."""
        async with asyncio.TaskGroup() as clients:
            accepting = clients.create_task(self._accept(listener, serve, clients))
            try:
                yield
            finally:
                accepting.cancel()
            asyncio.get_running_loop().call_later(_LAST_CALL_S, self._send_silent_away)

    async def _accept(
        self, listener: socket.socket, serve: Serve, clients: asyncio.TaskGroup
    ) -> None:
        with listener:
            while True:
                await self._make_room()
                try:
                    peer, address = await _next_peer(listener)
                except OSError as error:
                    log.warning("cannot accept a connection", exc_info=error)
                    self._send_one_away()
                    await asyncio.sleep(0.1)
                else:
                    client = ClientConnection(self, peer, address)
                    client.wait(self.settings.idle_timeout_s)
                    clients.create_task(serve(client))
                    await asyncio.sleep(0)  # A busy port's accept never yields by itself.

    def _send_silent_away(self) -> None:
        for client in [client for clients in self.waiting.values() for client in clients]:
            if not client.has_spoken:
                client.cut()

    async def _make_room(self) -> None:
        while sum(map(len, self.waiting.values())) >= self._capacity:
            if not self._send_one_away():
                await asyncio.sleep(0.02)

    def _send_one_away(self) -> bool:
        if not self.waiting:
            return False
        crowd = max(self.waiting.values(), key=len)
        oldest = next(iter(crowd))
        if time.monotonic() - oldest.since < _LEAST_STAY_S:
            return False
        _CROWDED.inc()
        oldest.cut()
        return True


async def _next_peer(listener: socket.socket) -> tuple[socket.socket, str]:
    """Accepts a connection. `sock_accept` would leak one that arrives just as it is cancelled."""
    loop = asyncio.get_running_loop()
    while True:
        with suppress(BlockingIOError):
            peer, (address, *_) = listener.accept()
            peer.setblocking(False)
            return peer, address
        has_caller = asyncio.Event()
        loop.add_reader(listener, has_caller.set)
        try:
            await has_caller.wait()
        finally:
            loop.remove_reader(listener)


def allow_more_descriptors() -> None:
    """The usual soft limit of 1,024 is less than a busy gate needs."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 65536 if hard == resource.RLIM_INFINITY else min(hard, 65536)
    if 0 < soft < wanted:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
