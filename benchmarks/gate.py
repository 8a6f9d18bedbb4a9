"""Times receipts and verdicts at the gate, against a server that only stores each file."""

import argparse
import asyncio
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, timedelta
from itertools import count
from pathlib import Path
from statistics import median, quantiles

import asyncpg
import httpx

from benchmarks import crowd
from benchmarks.crowd import Sender, send_all
from benchmarks.measure import machine, milliseconds, print_table
from benchmarks.offers import admin
from benchmarks.server import database_url, running_server

AT_ONCE = 16
TRANSPORTS = {"embedded": ((), 0.1), "kafka": (("--kafka", "local"), 0.25)}

_UNDECIDED = "SELECT (SELECT count(*) FROM intake.submissions) - count(*) FROM ledger.verdicts"
_BURST = """
SELECT count(v.*), max(v.decided_at) - min(s.received_at),
       (SELECT (seal::json->>'sealed_at')::timestamptz FROM ledger.seals WHERE day = $1)
       - max(v.decided_at)
FROM intake.submissions s LEFT JOIN ledger.verdicts v ON v.submission_id = s.id AND v.accepted
WHERE s.day = $1
"""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.gate", description=__doc__)
    crowd.add_files_option(parser)
    parser.add_argument("--participants", type=int, default=500)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--transport", choices=TRANSPORTS, action="append")
    given = parser.parse_args()
    for transport in given.transport or TRANSPORTS:
        print(f"## The gate, {transport}\n\n{machine()}\n", flush=True)
        arguments, target_s = TRANSPORTS[transport]
        with tempfile.TemporaryDirectory() as scratch:
            home, models = Path(scratch, "home"), crowd.models_in(given.files, Path(scratch))
            with running_server(home, *arguments), floor_of(home) as floor:
                gate = Gate(home, crowd.gather(home, models, given.participants))
                rows = asyncio.run(gate.measure(floor, given.runs, target_s))
        print_table(("Measure", "Result", "Against the floor", "Target"), rows)


@contextmanager
def floor_of(home: Path) -> Iterator[str]:
    """On the installation's own PostgreSQL."""
    script = Path(__file__).with_name("peers") / "bare_intake.py"
    command = [sys.executable, script, home / "keys", database_url(home)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield f"127.0.0.1:{int(server.stdout.readline())}"
        finally:
            server.terminate()


class Gate:
    """Each round is a new day, so every file is compared with a different one of the day before."""

    def __init__(self, home: Path, senders: Sequence[Sender]) -> None:
        self.home, self.senders = home, senders
        self.endpoints = json.loads((home / "endpoints.json").read_text())
        self.days = (crowd.first_day() + timedelta(days=n) for n in count())
        (profile := home.with_name("profile.toml")).write_text("days_ahead = 366")
        admin(home, "load", "profile", profile)
        admin(home, "add-user", "ut", "--role", "operator", "--out", home.with_name("ut"))

    def files(self, day: date) -> list[tuple[Sender, bytes]]:
        return [(sender, sender.file_for(day)) for sender in self.senders]

    async def measure(self, floor: str, runs: int, target_s: float) -> list[tuple[str, ...]]:
        self.database = await asyncpg.connect(database_url(self.home))
        intake = self.endpoints["intake"]
        await self.rate(intake, awaits_verdict=True)  # The first day has none before it.
        kinds = ((floor, False), (intake, False), (intake, True))
        rounds = [[await self.rate(*kind) for kind in kinds] for _ in range(runs)]
        bare, receipts, verdicts = map(median, zip(*rounds, strict=True))
        bare_s, (middle_s, p99_s) = (await self.waits(floor, False))[0], await self.waits(intake)
        accepted, whole, sealing = await self.burst()
        await self.database.close()
        return [
            ("The floor, files a second", f"{bare:.0f}", "", ""),
            ("Receipts a second", f"{receipts:.0f}", f"{receipts / bare:.2f}", "at least 0.5"),
            ("Verdicts a second", f"{verdicts:.0f}", f"{verdicts / bare:.2f}", "at least 0.25"),
            ("Idle, median", milliseconds(middle_s), f"{middle_s / bare_s:.1f}", ""),
            ("Idle, p99", milliseconds(p99_s), f"{p99_s / bare_s:.1f}", milliseconds(target_s)),
            ("All at once, accepted", f"{accepted} in {whole.total_seconds():.1f} s", "", "all"),
            ("Last verdict to seal", milliseconds(sealing.total_seconds()), "", "2,000 ms"),
        ]

    async def rate(self, address: str, awaits_verdict: bool) -> float:
        day = next(self.days) if address == self.endpoints["intake"] else crowd.first_day()
        sent, took_s = await send_all(self.files(day), address, AT_ONCE, awaits_verdict)
        await self.settle()
        return len(sent) / took_s

    async def waits(self, address: str, awaits_verdict: bool = True) -> tuple[float, float]:
        """The median and the 99th percentile, from the last byte, of files that come one by one."""
        waits_s = []
        for file in self.files(next(self.days) if awaits_verdict else crowd.first_day())[:300]:
            await asyncio.sleep(0.05 if awaits_verdict else 0.005)
            [sent], _ = await send_all([file], address, 1, awaits_verdict)
            waits_s.append(sent.waited_s)
        return median(waits_s), quantiles(waits_s, n=100, method="inclusive")[-1]

    async def burst(self) -> tuple[int, timedelta, timedelta]:
        """Everyone connects at once, and the day is closed as soon as the last has its receipt."""
        files = self.files(day := next(self.days))
        await send_all(files, self.endpoints["intake"], len(files), awaits_verdict=False)
        token = (self.home.with_name("ut") / "token").read_text()
        async with httpx.AsyncClient(trust_env=False, timeout=60) as http:
            address = f"{self.endpoints['http']}/v1/days/{day}/close"
            close = {
                "json": {"reason": "a benchmark"},
                "headers": {"Authorization": f"Bearer {token}"},
            }
            while (await http.post(address, **close)).raise_for_status().status_code == 202:
                pass
        return await self.database.fetchrow(_BURST, day)

    async def settle(self) -> None:
        while await self.database.fetchval(_UNDECIDED):
            await asyncio.sleep(0.2)


if __name__ == "__main__":
    main()
