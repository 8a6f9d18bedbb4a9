"""Tells a slow statement from a server that has stopped, so that callers hear of it in seconds.

Whenever a connection has been wanted or held for a while, the watchdog connects anew and commits
something. If that hangs too, it cuts off whoever waits, and turns others away until it works again.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import asyncpg

from ventanilla_platform.telemetry import log

# The least that makes a commit wait for the disk and for a synchronous standby.
WRITE_NOTHING = "SELECT pg_logical_emit_message(true, 'ventanilla', '')"

_LOOK_EVERY_S = 1.0
_ANSWER_S = 5.0


class NoAnswer(TimeoutError):
    """The server is frozen, or cannot be reached."""


class CommitNotConfirmed(TimeoutError):
    """The server answers, but its disk or its synchronous standby does not."""


@dataclass(eq=False)
class Use:
    """One caller's use of a connection, from when it asked. `close` is set once it has one."""

    since: float = field(default_factory=time.monotonic)
    close: Callable[[], None] | None = None
    is_committing: bool = False
    cut_by: TimeoutError | None = None

    def cut(self, trouble: TimeoutError) -> None:
        """Closes its connection.

        It never cancels, since a cancelled commit shows its rows before a standby has them.
        """
        if self.close and not self.cut_by:
            self.cut_by = trouble
            with suppress(asyncpg.InterfaceError):  # The pool has taken a dead connection back.
                self.close()


class Watchdog:
    """Watches one pool's connections. None is used for over `patience_s`, even if all is well."""

    def __init__(
        self, connect: Callable[[], Awaitable["asyncpg.Connection[Any]"]], patience_s: float | None
    ) -> None:
        self.trouble: TimeoutError | None = None
        self._connect, self._patience_s = connect, patience_s
        self._uses: set[Use] = set()

    @contextmanager
    def watching(self) -> Iterator[Use]:
        self._uses.add(use := Use())
        timer = self._patience_s and asyncio.get_running_loop().call_later(
            self._patience_s, use.cut, NoAnswer()
        )
        try:
            yield use
        finally:
            self._uses.remove(use)
            if timer:
                timer.cancel()

    async def run(self) -> None:
        while True:
            await asyncio.sleep(0 if self.trouble else _LOOK_EVERY_S)
            long_ago = time.monotonic() - _LOOK_EVERY_S
            if self.trouble or any(use.since < long_ago for use in self._uses):
                self._act_on(await self._examine())

    async def _examine(self) -> TimeoutError | None:
        """Connects anew and commits, and returns the trouble if that hangs.

        An error is no trouble here, since callers get their own as promptly.
        """
        connection, deadline = None, asyncio.timeout(_ANSWER_S)
        try:
            with suppress(Exception):
                async with deadline:
                    connection = await self._connect()
                    await connection.execute(WRITE_NOTHING)
            if not deadline.expired():
                return None
            if connection is None:
                return NoAnswer()
            with suppress(Exception):  # Lets the commit be cancelled, so that its session ends.
                await connection.close(timeout=0.5)
            return CommitNotConfirmed()
        finally:
            if connection:
                connection.terminate()

    def _act_on(self, trouble: TimeoutError | None) -> None:
        if trouble and not self.trouble:
            log.warning("the database has stalled", cause=type(trouble).__name__)
        self.trouble = trouble
        for use in self._uses:
            if trouble and (use.is_committing or isinstance(trouble, NoAnswer)):
                use.cut(trouble)
