"""Chooses the parts and the transports, and prints their tables."""

import argparse
import asyncio
import sys
import time
from collections.abc import AsyncIterator, Sequence

from benchmarks import gate, inputs
from benchmarks.crowd import Spoilt
from benchmarks.gate import fairness, traffic
from benchmarks.gate.fairness import LOADS
from benchmarks.gate.floor import running_floor
from benchmarks.gate.watchers import MOST_PER_ACCOUNT
from benchmarks.market import TRANSPORTS, Market, running_market
from benchmarks.measure import machine, print_heading, print_row

TRAFFIC = ("rates", "steady", "idle", "burst")
PARTS = (*TRAFFIC, *LOADS, "seal")
GROUPS = {"traffic": TRAFFIC, "loads": LOADS}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.gate", description=gate.__doc__)
    inputs.add_files_option(parser, "to measure the rates with, besides")
    parser.add_argument("--participants", type=int, default=500)
    parser.add_argument(
        "--watchers", type=int, help="clients that wait for notices (default: one a participant)"
    )
    parser.add_argument("--runs", type=int, default=3, help="rounds behind each rate (default 3)")
    parser.add_argument("--transport", choices=TRANSPORTS, action="append")
    parser.add_argument("--only", choices=(*PARTS, *GROUPS), nargs="+", action="extend")
    given = parser.parse_args()
    if given.participants < 2 or given.runs < 1:
        parser.error("it needs at least two participants and one run")
    watchers = given.participants if given.watchers is None else given.watchers
    if not 0 <= watchers <= given.participants * MOST_PER_ACCOUNT:
        parser.error(f"it takes from 0 to {MOST_PER_ACCOUNT} watchers for each participant")
    offers = [inputs.DistinctRows(), *([inputs.RealRows(given.files)] if given.files else [])]
    parts = [part for name in given.only or PARTS for part in GROUPS.get(name, [name])]
    crowd = given.participants if set(parts) & set(TRAFFIC) else 0
    for transport in given.transport or TRANSPORTS:
        print(f"## The gate, {transport}\n\n{machine()}\n", flush=True)
        start = time.perf_counter()
        with running_market(transport, crowd, max(one.units for one in offers)) as market:
            measure_traffic(
                market, offers, given.runs, [p for p in parts if p in TRAFFIC], watchers
            )
            measure_fairness(market, [p for p in parts if p in LOADS], "seal" in parts)
        print(f"It took {time.perf_counter() - start:.0f} s.\n", flush=True)


def measure_traffic(
    market: Market, offers: Sequence[inputs.Input], runs: int, parts: Sequence[str], watchers: int
) -> None:
    if parts:
        with running_floor(market.home) as floor:
            measures = traffic.Traffic(market, floor, offers, runs)
            asyncio.run(show(traffic.HEADING, measures.measure(parts, watchers)))


def measure_fairness(market: Market, loads: Sequence[str], with_seals: bool) -> None:
    if loads or with_seals:
        measures = fairness.Fairness(market)
        if loads:
            asyncio.run(show(fairness.STAMPS_HEADING, measures.stamps(loads)))
        if with_seals:
            asyncio.run(show(fairness.SEALS_HEADING, measures.seals()))


async def show(heading: Sequence[str], rows: AsyncIterator[Sequence[str]]) -> None:
    """A table, whose rows are printed as they are measured."""
    print_heading(heading)
    async for row in rows:
        print_row(row)
    print()


if __name__ == "__main__":
    try:
        main()
    except Spoilt as spoilt:
        sys.exit(str(spoilt))
