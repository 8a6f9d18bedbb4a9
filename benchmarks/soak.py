"""Watches the server's memory over many submissions."""

import argparse
import asyncio
from collections.abc import Iterator
from itertools import count, islice

from benchmarks import crowd, inputs
from benchmarks.market import TRANSPORTS, Market, running_market
from benchmarks.measure import machine, print_table
from benchmarks.memory import server_mib

PARTICIPANTS, STEPS, FILES_A_DAY = 500, 10, 2


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soak", description=__doc__)
    inputs.add_files_option(parser, "instead of")
    parser.add_argument("--submissions", type=int, default=100_000)
    parser.add_argument("--rows", type=int, default=24, help="of each file (default 24)")
    parser.add_argument("--transport", choices=TRANSPORTS, default="embedded")
    given = parser.parse_args()
    print(f"## Memory, {given.transport}\n\n{machine()}\n", flush=True)
    offers = inputs.real_or_generated(given.files, given.rows)
    with running_market(given.transport, PARTICIPANTS, offers.units) as market:
        print_table(("Submissions", "Memory"), soak(market, offers, given.submissions // STEPS))


def soak(market: Market, offers: inputs.Input, step: int) -> Iterator[tuple[str, str]]:
    """Everyone files and then amends, day after day, each time on a new connection."""
    files = (
        (sender, sender.file_for(day, offers, variant))
        for day in market.days
        for variant in range(FILES_A_DAY)
        for sender in market.senders
    )
    for done in islice(count(step, step), STEPS):
        asyncio.run(crowd.send_all(islice(files, step), market.intake))
        yield f"{done:,}", f"{server_mib(market.home):.1f} MiB"


if __name__ == "__main__":
    main()
