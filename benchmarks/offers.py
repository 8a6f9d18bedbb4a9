"""Times an offer's check, the server's reading and judging of it, and an hour's merit order."""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from statistics import median
from time import process_time

import httpx

from benchmarks.inputs import (
    BLOCKS,
    SEED,
    DistinctRows,
    Input,
    RealRows,
    add_files_option,
    read_offer,
)
from benchmarks.measure import (
    BARE_PYTHON,
    VENTANILLA,
    compare_processes,
    machine,
    milliseconds,
    print_table,
    time_call,
)
from benchmarks.server import register, running_server, without_settings
from ventanilla import siget
from ventanilla.client import Client
from ventanilla.siget.gate import MARKET_ZONE
from ventanilla.siget.judgement import Arrival, Market
from ventanilla.siget.offer import HOURS, Key
from ventanilla.siget.outline import quick_outline
from ventanilla.siget.stored import judge, read_to_store

UNITS, PARTICIPANTS = 369, 20
CHECK_TARGET_S = 0.5
MERIT_ORDER_TARGET_S = 0.2


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.offers", description=__doc__)
    add_files_option(parser, "beside")
    parser.add_argument("--runs", type=int, default=9, help="runs behind each median (default 9)")
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    day = datetime.now(MARKET_ZONE).date() + timedelta(days=3)
    print(f"## Offers\n\n{machine()}\n", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        inputs: list[tuple[Input, Path]] = [(DistinctRows(), generate(Path(scratch, "rows"), day))]
        if options.files:
            inputs.append((RealRows(options.files), options.files))
        for source, folder in inputs:
            files = sorted(folder.glob("*.txt"))
            offers = [replace(read_offer(file), day=day) for file in files]
            print(f"### With {source.name}\n\n{describe(offers)}\n", flush=True)
            measure_check(max(files, key=lambda file: file.stat().st_size), options.runs)
            measure_verdict(source, day, options.runs)
            measure_merit_order(offers, Path(tempfile.mkdtemp(dir=scratch)), options.runs)


def generate(folder: Path, day: date) -> Path:
    """Every block has MW. Real offers leave most at zero, which the merit order skips."""
    chance = random.Random(SEED)
    folder.mkdir()
    for number in range(PARTICIPANTS):
        units = [f"UNIT-{unit:03}" for unit in range(number, UNITS, PARTICIPANTS)]
        rows = tuple(generated_row(chance, unit, hour) for unit in units for hour in HOURS)
        offer = siget.Offer("injection", f"A{number + 1:02}", day, offers=rows)
        (folder / f"{offer.operator}.txt").write_bytes(siget.write(offer))
    return folder


def generated_row(chance: random.Random, unit: str, hour: int) -> siget.OpportunityOffer:
    prices_in_cents = sorted(chance.sample(range(1, 50_000), BLOCKS))
    blocks = tuple(
        siget.Block(Decimal(chance.randint(1, 500)) / 10, Decimal(cents) / 100)
        for cents in prices_in_cents
    )
    return siget.OpportunityOffer(unit, hour, hour + 1, Decimal(0), blocks)


def describe(offers: Sequence[siget.Offer]) -> str:
    rows = [row for offer in offers for row in offer.offers]
    units, blocks = len({row.equipment for row in rows}), sum(len(row.blocks) for row in rows)
    return f"{len(offers)} files, {units} units, {len(rows):,} rows, {blocks:,} blocks."


def measure_check(file: Path, runs: int) -> None:
    floor, check = compare_processes([BARE_PYTHON, [VENTANILLA, "check", file]], runs)
    label = f"`ventanilla check`, {file.stat().st_size / 1000:.0f} KB"
    print_table(
        ("Process", "Peak memory", "Time", "Times the floor", "Target"),
        [
            ("`python -c pass`", f"{floor.peak_mib:.0f} MiB", *figures(floor.wall_s, floor.wall_s)),
            (
                label,
                f"{check.peak_mib:.0f} MiB",
                *figures(check.wall_s, floor.wall_s, CHECK_TARGET_S),
            ),
        ],
    )


def measure_verdict(source: Input, day: date, runs: int) -> None:
    """The processor time of each stage, with a version in force and an offer of the day before."""
    profile, key, now = siget.Profile(), Key(day, "A001", "injection"), datetime.now(MARKET_ZONE)
    later = now + timedelta(days=90)
    arrival = Arrival(key.operator, now, key, True, later, later, profile)
    header = f"[IDENTIFICACION] INYECCION {key.operator} {day:%d %m %y} ".replace(
        " ", "\n"
    ).encode()
    earlier = read_to_store(header + source.rows(key.operator, 0), profile)
    times: dict[str, list[float]] = defaultdict(list)
    for turn in range(1, runs + 1):
        file, marks = header + source.rows(key.operator, turn), [process_time()]
        quick_outline(file, profile)
        marks.append(process_time())
        reading = read_to_store(file, profile)
        marks.append(process_time())
        holdings = [(unit, key.operator, "2020-01-01") for unit in reading.equipment.split()]
        registry = json.dumps({"holdings": holdings, "facts": []})
        market = Market(registry, (), earlier.offer, earlier.offer)
        if not judge(reading, arrival, market).accepted:
            sys.exit(f"An offer of {source.name} was not accepted.")
        marks.append(process_time())
        for stage, (start, end) in zip(("Outline", "Read", "Judge"), pairwise(marks), strict=True):
            times[stage].append(end - start)
        earlier = reading
    medians = [(stage, milliseconds(median(times_s))) for stage, times_s in times.items()]
    print_table(("Stage", "Processor time"), medians)


def measure_merit_order(offers: Sequence[siget.Offer], scratch: Path, runs: int) -> None:
    home = scratch / "home"
    with running_server(home) as address:
        file_offers(offers, home)
        admin(home, "add-user", "dispatch", "--role", "dispatch", "--out", scratch / "dispatch")
        token = (scratch / "dispatch" / "token").read_text().strip()
        headers = {"Authorization": f"Bearer {token}"}
        with httpx.Client(base_url=address, headers=headers, trust_env=False, timeout=60) as http:
            time_requests(http, offers[0].day, runs)


def time_requests(http: httpx.Client, day: date, runs: int) -> None:
    def ready() -> None:
        http.get("/readyz").raise_for_status()

    def merit_order(hour: int) -> httpx.Response:
        return http.get(f"/v1/days/{day}/merit-order", params={"hour": hour}).raise_for_status()

    ready()  # Opens the connection.
    first_s = time_call(merit_order, 12)
    pairs = [(time_call(ready), time_call(merit_order, h)) for _ in range(runs) for h in HOURS]
    floors_s, warm_s = zip(*pairs, strict=True)
    floor_s = median(floors_s)
    calls = {"first call": first_s, "warm median": median(warm_s), "slowest warm": max(warm_s)}
    print_table(
        ("Request", "Time", "Times the floor", "Target"),
        [
            ("`/readyz`", *figures(floor_s, floor_s)),
            *(
                (f"Merit order, {name}", *figures(time_s, floor_s, MERIT_ORDER_TARGET_S))
                for name, time_s in calls.items()
            ),
        ],
    )
    answer = merit_order(12)
    steps = sum(len(answer.json()[side]) for side in ("supply", "demand"))
    print(f"Hour 12 has {steps:,} steps in {len(answer.content) / 1000:.0f} KB of JSON.\n")


def figures(time_s: float, floor_s: float, target_s: float | None = None) -> tuple[str, str, str]:
    verdict = ""
    if target_s:
        verdict = f"{milliseconds(target_s)}, {'met' if time_s < target_s else 'MISSED'}"
    return milliseconds(time_s), f"{time_s / floor_s:.1f}", verdict


def file_offers(offers: Sequence[siget.Offer], home: Path) -> None:
    equipment: dict[str, list[str]] = defaultdict(list)
    for o in offers:
        rows = (*o.bilaterals, *o.offers, *o.unit_costs, *o.confirmations)
        equipment[o.operator] += (row.equipment for row in rows)
    folders = register(home, equipment)
    for offer in offers:
        answer = Client(folders[offer.operator], language="en").submit(siget.write(offer))
        if not answer.accepted:
            sys.exit(f"{offer.key} was not accepted:\n{json.dumps(answer.verdict, indent=2)}")


def admin(home: Path, *arguments: str | Path) -> None:
    command = [VENTANILLA, "admin", *arguments, "--home", home]
    subprocess.run(command, stdout=subprocess.DEVNULL, env=without_settings(), check=True)


if __name__ == "__main__":
    main()
