"""Ordinary traffic: as fast as it goes, at a steady rate, one by one, and all at once."""

import asyncio
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack
from dataclasses import dataclass
from datetime import date, datetime
from statistics import mean, median, quantiles

from benchmarks.crowd import File, Sender, Sent, send_all
from benchmarks.gate.watchers import Watchers
from benchmarks.inputs import Input
from benchmarks.market import Market
from benchmarks.measure import against, milliseconds

HEADING = ("Measure", "Result", "The floor", "Times the floor", "Target")

ROUND_FILES, IDLE_FILES = 300, 200
STEADY_A_SECOND, STEADY_DAYS = 50, 2
RECEIPTS_TARGET, VERDICTS_TARGET = 0.5, 0.25
STAMP_TARGET_S, SEAL_TARGET_S = 0.25, 3
SAMPLES, SAMPLE_EVERY_S, SETTLING_S = 100, 0.03, 2
IDLE_TARGETS_S = {"embedded": 0.1, "kafka": 0.25}

Row = tuple[str, str, str, str, str]


@dataclass(frozen=True)
class Traffic:
    """Each round is a new day, so every file is compared with a different one of the day before.

    The first of `inputs` is the main one. Only the rates are measured with the others too.
    """

    market: Market
    floor: str
    inputs: Sequence[Input]
    runs: int

    async def measure(self, parts: Sequence[str], watchers: int) -> AsyncIterator[Row]:
        """So many clients wait for notices throughout. The main rates are first taken without."""
        market = self.market
        async with AsyncExitStack() as stack:
            if watchers:
                if "rates" in parts:
                    async for row in self._rates_of(self.inputs[0], "with no watchers"):
                        yield row
                yield await self._busy_connections("no")
                watching = Watchers(market.http, market.senders, watchers)
                await stack.enter_async_context(watching)
                yield await self._busy_connections(watchers)
            for part in parts:
                async for row in getattr(self, part)():
                    yield row
            if watchers:
                day, began_at = next(market.days), time.time()
                await market.extend(day)
                wait_s = await watching.last_told_at("gate-changed", str(day)) - began_at
                yield (
                    f"A moved gate reaches all {watchers} watchers",
                    milliseconds(wait_s),
                    "",
                    "",
                    "",
                )

    async def rates(self) -> AsyncIterator[Row]:
        for offers in self.inputs:
            async for row in self._rates_of(offers, offers.name):
                yield row

    async def steady(self) -> AsyncIterator[Row]:
        """Each file leaves on time, whether or not those before it have been answered."""
        market, offers, senders = self.market, self.inputs[0], self.market.senders[:ROUND_FILES]
        await market.file_a_day(offers, senders)
        days = dict(market.next_files(offers, senders) for _ in range(STEADY_DAYS))
        files = [file for of_day in days.values() for file in of_day]
        bare, ours = await _steadily(files, self.floor), await _steadily(files, market.intake)
        for day in days:
            await self._require_accepted(day, len(senders))
        label, both = f"Wait for a stamp at {STEADY_A_SECOND} files a second", (ours, bare)
        waits_s = [[sent.stamp_wait_s for sent in side] for side in both]
        yield _wait(f"{label}, median", *map(median, waits_s))
        yield _wait(f"{label}, worst", *map(max, waits_s), STAMP_TARGET_S)
        whole_s = (max(sent.whole_wait_s for sent in side) for side in both)
        yield _wait("The same worst, from before connecting", *whole_s)

    async def idle(self) -> AsyncIterator[Row]:
        """From the last byte to the verdict, or to the floor's receipt."""
        market, offers, senders = self.market, self.inputs[0], self.market.senders[:IDLE_FILES]
        await market.file_a_day(offers, senders)
        _, files = market.next_files(offers, senders)
        bare_s = await _one_by_one(files, self.floor, awaits_verdict=False)
        ours_s = await _one_by_one(files, market.intake, awaits_verdict=True)
        yield _wait("Idle wait for a verdict, median", median(ours_s), median(bare_s))
        p99_s = (quantiles(side, n=100, method="inclusive")[-1] for side in (ours_s, bare_s))
        yield _wait("Idle wait for a verdict, p99", *p99_s, IDLE_TARGETS_S[market.transport])

    async def burst(self) -> AsyncIterator[Row]:
        """Everyone connects at once, and the day is closed as soon as the last has its receipt."""
        market, offers = self.market, self.inputs[0]
        await market.file_a_day(offers, market.senders)
        day, files = market.next_files(offers, market.senders)
        await send_all(files, market.intake, len(files), awaits_verdict=False)
        seal = await market.close(day)
        first_at, last_at = await self._require_accepted(day, len(files))
        whole = f"{len(files)} in {(last_at - first_at).total_seconds():.1f} s"
        yield "All at once, accepted", whole, "", "", "all, met"
        sealing_s = (datetime.fromisoformat(seal["sealed_at"]) - last_at).total_seconds()
        target = against(milliseconds(SEAL_TARGET_S), sealing_s <= SEAL_TARGET_S)
        yield "From its last verdict to the seal", milliseconds(sealing_s), "", "", target

    async def _busy_connections(self, watchers: object) -> Row:
        """While nobody files. The server's own loops keep one busy now and then."""
        await asyncio.sleep(SETTLING_S)
        busy, opened = zip(*await self.market.connections(SAMPLES, SAMPLE_EVERY_S), strict=True)
        found = f"mean {mean(busy):.2f}, most {max(busy)}, of {max(opened)} open"
        return f"Busy database connections, with {watchers} watchers", found, "", "", ""

    async def _rates_of(self, offers: Input, label: str) -> AsyncIterator[Row]:
        senders = self.market.senders[:ROUND_FILES]
        await self.market.file_a_day(offers, senders)
        rounds = [await self._rates(offers, senders) for _ in range(self.runs)]
        floor, receipts, verdicts = map(median, zip(*rounds, strict=True))
        yield _rate(f"Receipts a second, {label}", receipts, floor, RECEIPTS_TARGET)
        yield _rate(f"Verdicts a second, {label}", verdicts, floor, VERDICTS_TARGET)

    async def _rates(self, offers: Input, senders: Sequence[Sender]) -> list[float]:
        """Files a second: the floor's, with only receipts awaited, and with verdicts awaited."""
        market = self.market
        day, files = market.next_files(offers, senders)
        _, floor_s = await send_all(files, self.floor, awaits_verdict=False)
        _, receipts_s = await send_all(files, market.intake, awaits_verdict=False)
        await self._require_accepted(day, len(files))
        _, verdicts_s = await send_all(market.next_files(offers, senders)[1], market.intake)
        return [len(files) / took_s for took_s in (floor_s, receipts_s, verdicts_s)]

    async def _require_accepted(self, day: date, expected: int) -> tuple[datetime, datetime]:
        """Waits for the day's verdicts. Gives the instants of its first stamp and last verdict."""
        await self.market.settle()
        return await self.market.require_accepted(day, self.market.senders, expected)


async def _steadily(files: Sequence[File], address: str) -> list[Sent]:
    start, sending = time.perf_counter(), []
    for number, (sender, content) in enumerate(files):
        await asyncio.sleep(start + number / STEADY_A_SECOND - time.perf_counter())
        sending.append(asyncio.create_task(sender.send(address, content, awaits_verdict=False)))
    return await asyncio.gather(*sending)


async def _one_by_one(files: Sequence[File], address: str, awaits_verdict: bool) -> list[float]:
    waits_s = []
    for file in files:
        await asyncio.sleep(0.05 if awaits_verdict else 0.005)
        [sent], _ = await send_all([file], address, 1, awaits_verdict)
        waits_s.append(sent.answered_at - sent.sent_at)
    return waits_s


def _rate(label: str, rate: float, floor: float, least: float) -> Row:
    target = against(f"at least {least} times", rate >= least * floor)
    return label, f"{rate:.0f}", f"{floor:.0f}", f"{rate / floor:.2f}", target


def _wait(label: str, wait_s: float, floor_s: float, most_s: float | None = None) -> Row:
    target = against(milliseconds(most_s), wait_s <= most_s) if most_s else ""
    return label, milliseconds(wait_s), milliseconds(floor_s), f"{wait_s / floor_s:.1f}", target
