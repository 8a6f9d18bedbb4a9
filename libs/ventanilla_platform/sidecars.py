"""Runs heavy functions in other processes, at low priority.

A server's own process then neither waits for them nor dies with them. A sidecar ends when its
input closes, so it cannot outlive its server by more than one call.
"""

import asyncio
import os
import pickle
import signal
import struct
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_LENGTH = struct.Struct(">Q")
_NICENESS = 10


class SidecarDied(Exception):
    """It was killed, perhaps for want of memory."""


class Sidecars:
    """Starts up to `size` as they are needed, and keeps them."""

    def __init__(self, size: int) -> None:
        self._turns = asyncio.Semaphore(size)
        self._idle: list[asyncio.subprocess.Process] = []

    async def call(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        async with self._turns:
            process = await self._take()
            assert process.stdin and process.stdout
            try:
                process.stdin.writelines(_framed((function, args, kwargs)))
                await process.stdin.drain()
                (size,) = _LENGTH.unpack(await process.stdout.readexactly(_LENGTH.size))
                result, error = pickle.loads(await process.stdout.readexactly(size))
            except BaseException as failure:
                await _end(process)
                if isinstance(failure, ConnectionError | asyncio.IncompleteReadError):
                    raise SidecarDied(f"exit status {process.returncode}") from None
                raise
            self._idle.append(process)
        if error:
            raise error
        return result  # type: ignore[no-any-return]

    async def close(self) -> None:
        while self._idle:
            await _end(self._idle.pop())

    async def _take(self) -> asyncio.subprocess.Process:
        while self._idle:
            if (process := self._idle.pop()).returncode is None:
                return process
        pipe = asyncio.subprocess.PIPE
        return await asyncio.create_subprocess_exec(
            sys.executable, "-P", "-m", __name__, stdin=pipe, stdout=pipe, limit=2**20
        )


async def _end(process: asyncio.subprocess.Process) -> None:
    with suppress(ProcessLookupError):
        process.kill()
    await process.wait()


def _framed(content: object) -> tuple[bytes, bytes]:
    data = pickle.dumps(content)
    return _LENGTH.pack(len(data)), data


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then ends us.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.nice(_NICENESS)
    calls, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Nothing that a library prints may pass for an answer.
    while header := calls.read(_LENGTH.size):
        function, args, kwargs = pickle.loads(calls.read(*_LENGTH.unpack(header)))
        try:
            answers.writelines(_framed((function(*args, **kwargs), None)))
        except Exception as error:
            answers.writelines(_framed((None, error)))
        answers.flush()


if __name__ == "__main__":
    _serve()
