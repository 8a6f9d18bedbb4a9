"""Watches the server's memory over many submissions."""

import argparse
import asyncio
import os
import tempfile
from dataclasses import replace
from itertools import count, islice
from pathlib import Path

import psutil

from benchmarks import crowd
from benchmarks.gate import AT_ONCE, TRANSPORTS, Gate
from benchmarks.measure import machine, print_table
from benchmarks.server import running_server

PARTICIPANTS, STEPS, FILES_A_DAY = 500, 10, 2


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soak", description=__doc__)
    crowd.add_files_option(parser)
    parser.add_argument("--submissions", type=int, default=100_000)
    parser.add_argument("--rows", type=int, default=24, help="of each file (default 24)")
    parser.add_argument("--transport", choices=TRANSPORTS, default="embedded")
    given = parser.parse_args()
    print(f"## Memory, {given.transport}\n\n{machine()}\n", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        home, models = Path(scratch, "home"), crowd.models_in(given.files, Path(scratch))
        by_unit = (sorted(m.offers, key=lambda row: row.equipment) for m in models)
        cut = [
            replace(m, offers=tuple(r[: given.rows])) for m, r in zip(models, by_unit, strict=True)
        ]
        with running_server(home, *TRANSPORTS[given.transport][0]):
            gate = Gate(home, crowd.gather(home, cut, PARTICIPANTS))
            print_table(("Submissions", "Resident memory"), soak(gate, given.submissions // STEPS))


def soak(gate: Gate, step: int):
    """Everyone files and then amends, day after day, each time on a new connection."""
    files = (
        (sender, sender.file_for(day, variant))
        for day in gate.days
        for variant in range(FILES_A_DAY)
        for sender in gate.senders
    )
    for done in islice(count(step, step), STEPS):
        asyncio.run(crowd.send_all(islice(files, step), gate.endpoints["intake"], AT_ONCE))
        yield f"{done:,}", f"{resident_mib():.1f} MiB"


def resident_mib() -> float:
    """Of our own processes, without PostgreSQL's and Kafka's."""
    running = psutil.Process(os.getpid()).children(recursive=True)
    ours = [process for process in running if process.name() not in ("postgres", "java")]
    return sum(process.memory_info().rss for process in ours) / 2**20


if __name__ == "__main__":
    main()
