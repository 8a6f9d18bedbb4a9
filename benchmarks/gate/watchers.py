"""Clients that wait for notices as `ventanilla watch` does, from a process of their own."""

import asyncio
import json
import multiprocessing
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, repeat
from multiprocessing.connection import Connection
from typing import Any

from benchmarks.crowd import Sender, Spoilt
from ventanilla_platform.http.connections import allow_more_descriptors

WAIT_S = 60
# Well under `connections_per_sender`, which the account's files need too.
MOST_PER_ACCOUNT = 50

_PATIENCE_S = 120


class Watchers:
    """They stay connected for as long as the `async with` block lasts. Accounts take turns."""

    def __init__(self, http: str, accounts: Sequence[Sender], size: int) -> None:
        processes = multiprocessing.get_context("spawn")
        self._pipe, self._far_end = processes.Pipe()
        tokens = [accounts[number % len(accounts)].token for number in range(size)]
        arguments = self._far_end, http.removeprefix("http://"), tokens
        self._process = processes.Process(target=_main, args=arguments, daemon=True)

    async def __aenter__(self) -> "Watchers":
        self._process.start()
        self._far_end.close()
        await self._answer()
        return self

    async def __aexit__(self, *_: object) -> None:
        self._process.terminate()
        self._process.join()

    async def last_told_at(self, kind: str, day: str) -> float:
        """Waits until each has that notice. Raises `Spoilt` if any was ever turned away."""
        self._pipe.send((kind, day))
        return await self._answer()

    async def _answer(self) -> Any:
        if not await asyncio.to_thread(self._pipe.poll, _PATIENCE_S):
            raise Spoilt(f"Some watchers had no answer after {_PATIENCE_S} s.")
        if isinstance(answer := self._pipe.recv(), str):
            raise Spoilt(f"A watcher lost its connection, or was refused: {answer}")
        return answer


@dataclass
class _Watcher:
    address: str
    token: str
    first_wait_s: float
    told_at: dict[tuple[str, str], float] = field(default_factory=dict)
    has_caught_up: bool = False

    async def watch(self) -> None:
        """On one connection, and with no client library, whose work would load the machine."""
        reader, writer = await asyncio.open_connection(*self.address.split(":"))
        after, waits_s = "0", chain([self.first_wait_s], repeat(WAIT_S))
        while True:
            path = (
                f"/v1/notices?after={after}&wait={next(waits_s) if self.has_caught_up else 0:.2f}"
            )
            head = f"Host: {self.address}\r\nAuthorization: Bearer {self.token}"
            writer.write(f"GET {path} HTTP/1.1\r\n{head}\r\n\r\n".encode())
            page = await _page(reader)
            for notice in page["items"]:
                after, self.told_at[notice["kind"], notice["day"]] = notice["id"], time.time()
            self.has_caught_up |= not page["next"]


async def _page(reader: asyncio.StreamReader) -> dict[str, Any]:
    status, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().lower().strip().splitlines()
    length = dict(line.split(": ", 1) for line in lines)["content-length"]
    body = await reader.readexactly(int(length))
    if status.split()[1] != "200":
        raise Spoilt(body.decode())
    return json.loads(body)


def _main(pipe: Connection, address: str, tokens: list[str]) -> None:
    """Their first waits differ, or they would all ask again in the same instant of each minute."""
    allow_more_descriptors()
    step_s = WAIT_S / len(tokens)
    watchers = [_Watcher(address, token, n * step_s) for n, token in enumerate(tokens, 1)]
    try:
        asyncio.run(_watch(pipe, watchers))
    except ExceptionGroup as failures:
        pipe.send(repr(failures.exceptions[0]))
        pipe.recv()  # The pipe stays open until the benchmark asks, and so hears of it.


async def _watch(pipe: Connection, watchers: list[_Watcher]) -> None:
    async with asyncio.TaskGroup() as tasks:
        for watcher in watchers:
            tasks.create_task(watcher.watch())
        while not all(watcher.has_caught_up for watcher in watchers):
            await asyncio.sleep(0.1)
        pipe.send(None)
        while True:
            while not pipe.poll():
                await asyncio.sleep(0.1)
            notice = pipe.recv()
            while not all(notice in watcher.told_at for watcher in watchers):
                await asyncio.sleep(0.1)
            pipe.send(max(watcher.told_at[notice] for watcher in watchers))
