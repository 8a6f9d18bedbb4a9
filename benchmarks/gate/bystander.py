"""Files small offers at a steady rate, from a process of its own, so that no load can slow it."""

import asyncio
import multiprocessing
import time
from collections.abc import Awaitable, Sequence
from datetime import date
from itertools import count
from multiprocessing.connection import Connection
from pathlib import Path

from benchmarks.crowd import Sender, Sent, Spoilt
from benchmarks.gate import heavy_files

ROUTES = ("TCP", "HTTP")
EVERY_S = 0.2  # By each route. Much faster, and the bystander would be a load itself.
ACCOUNTS = 8  # They take turns, so that none reaches its limit of files a minute.
NEVER = float("inf")


class Bystander:
    """Files by each route for as long as the `async with` block lasts.

    Then `waits_s` has each route's waits, from before connecting to the stamp. That of a file which
    got no receipt is `NEVER`.
    """

    def __init__(self, intake: str, http: str, accounts: Sequence[Sender], day: date) -> None:
        processes = multiprocessing.get_context("spawn")
        self._pipe, self._far_end = processes.Pipe()
        folders = [account.credentials for account in accounts]
        arguments = self._far_end, folders, intake, http, day
        self._process = processes.Process(target=_main, args=arguments, daemon=True)
        self.waits_s: dict[str, list[float]] = {}

    async def __aenter__(self) -> "Bystander":
        self._process.start()
        self._far_end.close()
        await asyncio.to_thread(self._pipe.recv)
        return self

    async def __aexit__(self, *_: object) -> None:
        self._pipe.send("stop")
        self.waits_s = await asyncio.to_thread(self._pipe.recv)
        self._process.join()


def _main(pipe: Connection, folders: list[Path], intake: str, http: str, day: date) -> None:
    accounts = [Sender(folder) for folder in folders]
    pipe.send("ready")
    pipe.send(asyncio.run(_file_until_told(pipe, accounts, intake, http, day)))


async def _file_until_told(
    pipe: Connection, accounts: list[Sender], intake: str, http: str, day: date
) -> dict[str, list[float]]:
    """Each file leaves on time, whether or not those before it have been answered."""
    start, filings = time.perf_counter(), {route: [] for route in ROUTES}
    for number in count():
        route, sender = ROUTES[number % 2], accounts[number % len(accounts)]
        content = heavy_files.small(sender, day, number)
        await asyncio.sleep(start + number * EVERY_S / 2 - time.perf_counter())
        if route == "TCP":
            sending = sender.send(intake, content, awaits_verdict=False)
        else:
            sending = sender.post(http, content)
        filings[route].append(asyncio.create_task(_wait_s(sending)))
        if route == ROUTES[-1] and pipe.poll():
            break
    return {route: await asyncio.gather(*tasks) for route, tasks in filings.items()}


async def _wait_s(sending: Awaitable[Sent]) -> float:
    try:
        return (await sending).whole_wait_s
    except (Spoilt, OSError, ValueError):
        return NEVER
