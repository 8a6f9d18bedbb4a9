"""Calls every read route and console page at a usual size and at ten times it."""

import argparse
import re
import sys
import time
from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

import httpx

from benchmarks.measure import machine, milliseconds, print_table, time_call
from benchmarks.memory import PeakMemory, largest_mib
from benchmarks.stocked import Stocked, stocked
from ventanilla_web.console.site import ROUTERS

MOST_MIB = 400
# A time may grow this much whatever its answer does, and half as much again as its answer.
FREE_GROWTH, SLACK = 3, 1.5
_QUICK_S = 2


class Cost(NamedTuple):
    first_s: float
    time_s: float
    size: int
    mib: float


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.reads", description=__doc__)
    parser.add_argument("--only", default="", metavar="REGEX", help="the reads to time")
    parser.add_argument("--runs", type=int, default=5)
    given = parser.parse_args()
    print(f"## Reads\n\n{machine()}\n", flush=True)
    usual, large = (measured(times, given.only, given.runs) for times in (1, 10))
    print_table(
        ("Read", "Usual", "Ten times", "Its first call", "Time grew", "Answer grew", "Memory"),
        (compared(name, usual[name], large[name]) for name in usual),
    )


def measured(times: int, only: str, runs: int) -> dict[str, Cost]:
    with stocked(times) as market:
        return {
            name: cost_of(market, name.format(**market.names), runs)
            for name in reads(market)
            if re.search(only, name)
        }


def reads(market: Stocked) -> Iterator[str]:
    """Every route that takes GET, so that a new one is measured without being listed."""
    described = market.clients["ut"].get("/openapi.json").json()["paths"]
    pages = (r.path for router in ROUTERS for r in router.routes if "GET" in r.methods)
    for path in (*(path for path, methods in described.items() if "get" in methods), *pages):
        yield from market.calls_of(path.replace(":path", ""))


def cost_of(market: Stocked, address: str, runs: int) -> Cost:
    """As the first role that may read it, which is the one that sees most."""
    for client in market.clients.values():
        with PeakMemory(market.home, largest_mib, every_s=0.05) as memory:
            start = time.perf_counter()
            status, size = fetched(client, address)
            first_s = time.perf_counter() - start
        if status not in (403, 404):
            break
    if status >= 400 and status != 409:  # A workbook may have too many rows for Excel.
        sys.exit(f"{address} answered {status}.")
    again = [time_call(fetched, client, address) for _ in range(runs if first_s < _QUICK_S else 1)]
    return Cost(first_s, median(again), size, memory.mib)


def fetched(client: httpx.Client, address: str) -> tuple[int, int]:
    with client.stream("GET", address) as response:
        return response.status_code, sum(map(len, response.iter_raw()))


def compared(name: str, usual: Cost, large: Cost) -> tuple[str, ...]:
    grew, answer_grew = large.time_s / usual.time_s, large.size / usual.size if usual.size else 1
    return (
        f"`{name}`",
        *map(milliseconds, (usual.time_s, large.time_s, large.first_s)),
        f"{grew:.1f}" + " FASTER" * (grew > max(FREE_GROWTH, SLACK * answer_grew)),
        f"{answer_grew:.1f}",
        f"{large.mib:.0f} MiB" + " OVER" * (large.mib > MOST_MIB),
    )


if __name__ == "__main__":
    main()
