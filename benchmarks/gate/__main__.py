"""Chooses the parts and the transports, and prints a table for each."""

import argparse
import asyncio
import sys
from collections.abc import Sequence

from benchmarks import gate, inputs
from benchmarks.crowd import Spoilt
from benchmarks.gate import traffic
from benchmarks.gate.floor import running_floor
from benchmarks.market import TRANSPORTS, Market, running_market
from benchmarks.measure import machine, print_heading, print_row

TRAFFIC = ("rates", "steady", "idle", "burst")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.gate", description=gate.__doc__)
    inputs.add_files_option(parser, "to measure the rates with, besides")
    parser.add_argument("--participants", type=int, default=500)
    parser.add_argument("--runs", type=int, default=3, help="rounds behind each rate (default 3)")
    parser.add_argument("--transport", choices=TRANSPORTS, action="append")
    parser.add_argument("--only", choices=TRAFFIC, nargs="+", action="extend")
    given = parser.parse_args()
    if given.participants < 2 or given.runs < 1:
        parser.error("it needs at least two participants and one run")
    offers = [inputs.DistinctRows(), *([inputs.RealRows(given.files)] if given.files else [])]
    parts, units = given.only or TRAFFIC, max(one.units for one in offers)
    for transport in given.transport or TRANSPORTS:
        print(f"## The gate, {transport}\n\n{machine()}\n", flush=True)
        with running_market(transport, given.participants, units) as market:
            asyncio.run(measure_traffic(market, offers, given.runs, parts))


async def measure_traffic(
    market: Market, offers: Sequence[inputs.Input], runs: int, parts: Sequence[str]
) -> None:
    with running_floor(market.home) as floor:
        measures = traffic.Traffic(market, floor, offers, runs)
        print_heading(traffic.HEADING)
        for part in parts:
            async for row in getattr(measures, part)():
                print_row(row)
    print()


try:
    main()
except Spoilt as spoilt:
    sys.exit(str(spoilt))
