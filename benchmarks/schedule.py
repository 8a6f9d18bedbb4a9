"""Times a day's whole schedule in each format, and the seal of a day of 500 participants."""

import argparse
import asyncio
import json
import time
from datetime import date, datetime
from statistics import median

import httpx

from benchmarks import inputs
from benchmarks.crowd import File, Sender, Spoilt, send_all
from benchmarks.inputs import columns
from benchmarks.market import Market, running_market
from benchmarks.measure import against, machine, milliseconds, print_table
from benchmarks.memory import PeakMemory, largest_mib

SERVED_TARGET_S, SEAL_TARGET_S = 1, 3
FORMATS = ("json", "csv", "parquet", "xlsx")
DAY_FILES = 20

Row = tuple[str, ...]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.schedule", description=__doc__)
    inputs.add_files_option(parser, "to serve, instead of")
    parser.add_argument("--participants", type=int, default=500)
    parser.add_argument("--runs", type=int, default=3)
    given = parser.parse_args()
    served, sealed = inputs.real_or_generated(given.files, None), inputs.DistinctRows()
    print(f"## The schedule\n\n{machine()}\n", flush=True)
    with running_market("embedded", given.participants, max(served.units, sealed.units)) as market:
        heading = ("A whole day", "Time", "Size", "Parsing its JSON", "Times that", "Target")
        print_table(heading, asyncio.run(serving(market, served, given.runs)))
        heading = ("A day of", "Items", "From its last verdict to the seal", "Memory", "Target")
        print_table(heading, [asyncio.run(sealing(market, sealed, t)) for t in (False, True)])


async def serving(market: Market, offers: inputs.Input, runs: int) -> list[Row]:
    """The floor is what the caller's own `json.loads` takes over the answer."""
    day, files = market.next_files(offers, market.senders[:DAY_FILES])
    await send_all(files, market.intake)
    rows = []
    async with market.client(market.operator_token) as http:
        for state in ("provisional", "sealed"):
            for format in FORMATS:
                timed = [await fetched(http, day, format) for _ in range(runs)]
                took_s, content = median(took_s for took_s, _ in timed), timed[0][1]
                if format == "json":
                    start = time.perf_counter()
                    items, floor_s = len(json.loads(content)["items"]), time.perf_counter() - start
                target = against(milliseconds(SERVED_TARGET_S), took_s < SERVED_TARGET_S)
                rows.append(
                    (
                        f"{items:,} items, {state}, {format}",
                        *(milliseconds(took_s), f"{len(content) / 1e6:.1f} MB"),
                        *(milliseconds(floor_s), f"{took_s / floor_s:.1f}", target),
                    )
                )
            await market.close(day)
    return rows


async def fetched(http: httpx.AsyncClient, day: date, format: str) -> tuple[float, bytes]:
    start = time.perf_counter()
    answer = await http.get(f"/v1/days/{day}/schedule", params={"format": format})
    return time.perf_counter() - start, answer.raise_for_status().content


async def sealing(market: Market, offers: inputs.Input, with_trades: bool) -> Row:
    """The day closes as soon as the last file has its receipt."""
    day, files = market.next_files(offers, market.senders)
    if with_trades:
        pairs = zip(files[::2], files[1::2], strict=False)
        files = [file for seller, buyer in pairs for file in trading(seller, buyer)]
    await send_all(files, market.intake, awaits_verdict=False)
    with PeakMemory(market.home, largest_mib, every_s=0.25) as memory:
        seal = await market.close(day)
    _, last_at = await market.require_accepted(day, market.senders, len(files))
    took_s = (datetime.fromisoformat(seal["sealed_at"]) - last_at).total_seconds()
    async with market.client(market.operator_token) as http:
        items = (await http.get(f"/v1/days/{day}/schedule", params={"hour": 1})).json()["items"]
    if any(item["cuts"] for item in items) != with_trades:
        raise Spoilt("The schedule does not have the cuts that its contracts should cause.")
    return (
        f"{len(files)} offers" + ", each with a contract that differs every hour" * with_trades,
        *(f"{24 * len(items):,}", milliseconds(took_s), f"{memory.mib:.0f} MiB"),
        against(milliseconds(SEAL_TARGET_S), took_s <= SEAL_TARGET_S),
    )


def trading(seller: File, buyer: File) -> tuple[File, File]:
    """Three units of each serve one contract, of which the buyer declares less."""
    sold = seller[1] + _trades(seller[0], buyer[0], 100, "1")
    bought = buyer[1].replace(b"INYECCION", b"RETIRO") + _trades(buyer[0], seller[0], 70)
    return (seller[0], sold), (buyer[0], bought)


def _trades(own: Sender, other: Sender, mw: int, *losses: str) -> bytes:
    bilaterals, contracts = ["[TRANSACCIONES BILATERALES]"], ["[TOTAL CONTRATOS]"]
    for hour in range(24):
        period, shares = (f"{hour:02}:00", f"{hour + 1:02}:00"), (mw + hour, 30, 7)
        for unit, share in enumerate(shares):
            bilaterals.append(columns(f"{own.code}-{unit}", *period, str(share), *losses))
        contracts.append(columns(own.code, *period, str(sum(shares)), other.code))
    return "\n".join([*bilaterals, *contracts, ""]).encode()


if __name__ == "__main__":
    main()
