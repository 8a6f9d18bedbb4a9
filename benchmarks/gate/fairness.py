"""What one sender's or reader's load costs the others: a bystander's stamp, the seal, memory."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable, Iterable
from datetime import date, datetime
from itertools import count
from statistics import median

from benchmarks import browser
from benchmarks.crowd import Sender
from benchmarks.gate import heavy_files
from benchmarks.gate.bystander import ACCOUNTS, NEVER, ROUTES, Bystander
from benchmarks.gate.loads import COUNTERPARTS, Loads, offer_once
from benchmarks.market import Market
from benchmarks.measure import against, milliseconds
from benchmarks.memory import PeakMemory

LOADS = ("contracts", "pages", "accents", "verify", "comparison", "versions")
STAMP_TARGET_S, SEAL_TARGET_S, MEMORY_TARGET_MIB = 0.25, 30, 1024
WARM_UP_S, IDLE_S = 1, 4
MOST_FILES = {heavy_files.large: 40, heavy_files.small: 200, heavy_files.accented: 200}

_MEMORY = f"Memory, under {MEMORY_TARGET_MIB:,} MiB"
STAMPS_HEADING = (
    "Load",
    "What came of it",
    "Took",
    *(f"Worst stamp by {route}, over idle, at most {STAMP_TARGET_S} s" for route in ROUTES),
    _MEMORY,
)
SEALS_HEADING = (
    "One sender sends all that it can",
    "Stored",
    "Undecided at the gate",
    f"To the seal, at most {SEAL_TARGET_S} s",
    _MEMORY,
)

_UNDECIDED_AT = """
SELECT count(*) FROM intake.submissions s JOIN ledger.verdicts v ON v.submission_id = s.id
WHERE s.day = $1 AND v.decided_at > $2
"""

Row = tuple[str, ...]
Writer = Callable[[Sender, date, int], bytes]


class Fairness:
    def __init__(self, market: Market) -> None:
        self.market, self.bystanders = market, market.enrol("B", ACCOUNTS)
        heavy, *self.flooders = market.enrol("H", 1 + len(MOST_FILES))
        counterparts = market.enrol("C", COUNTERPARTS)
        browser.give_passwords(market, [heavy, *counterparts])
        self.loads = Loads(market, heavy, counterparts)

    async def stamps(self, names: Iterable[str]) -> AsyncIterator[Row]:
        """Each figure is the worst wait under the load, less the median wait with none."""
        await self._watch(self._new_day(), lambda: asyncio.sleep(WARM_UP_S))
        _, _, waits_s, mib = await self._watch(self._new_day(), lambda: asyncio.sleep(IDLE_S))
        idle_s = {route: median(waits_s[route]) for route in ROUTES}
        medians = ", ".join(f"{route} {milliseconds(idle_s[route])}" for route in ROUTES)

        def delays(waits_s: dict[str, list[float]]) -> Iterable[str]:
            return (_delay(max(waits_s[route]) - idle_s[route]) for route in ROUTES)

        yield "None", f"median {medians}", f"{IDLE_S} s", *delays(waits_s), _memory(mib)
        for name in names:
            load, day = getattr(self.loads, name), self._new_day()
            outcome, took_s, waits_s, mib = await self._watch(day, await load(day))
            yield load.__doc__, outcome, f"{took_s:.1f} s", *delays(waits_s), _memory(mib)

    async def seals(self) -> AsyncIterator[Row]:
        first, second, third = self.flooders
        yield "Large versions", *await self._flood(first, heavy_files.large, self._new_day())
        eve, day = self._new_day(), next(self.market.days)
        await self.market.file(second, heavy_files.large(second, eve))
        label = "Small versions, each compared with a large one of the day before"
        yield label, *await self._flood(second, heavy_files.small, day)
        yield "Runs of accents", *await self._flood(third, heavy_files.accented, self._new_day())

    async def _watch(
        self, day: date, work: Callable
    ) -> tuple[str, float, dict[str, list[float]], float]:
        """What came of the work, its seconds, the bystander's waits, and the peak memory."""
        with PeakMemory(self.market.home) as memory:
            async with Bystander(
                self.market.intake, self.market.http, self.bystanders, day
            ) as bystander:
                start = time.perf_counter()
                outcome = await work()
                took_s = time.perf_counter() - start
        await self.market.settle()
        stamped = sum(wait < NEVER for waits in bystander.waits_s.values() for wait in waits)
        await self.market.require_accepted(day, self.bystanders, stamped)
        return outcome, took_s, bystander.waits_s, memory.mib

    async def _flood(self, sender: Sender, write: Writer, day: date) -> Row:
        """The day is closed as soon as the sender is refused, or has nothing more to send."""
        market, files = self.market, [write(sender, day, n) for n in range(MOST_FILES[write])]
        with PeakMemory(market.home) as memory:
            for stored in count():
                if stored == len(files) or not await offer_once(market, sender, files[stored]):
                    break
            seal = await market.close(day)
        await market.require_accepted(day, [sender], 0 if write is heavy_files.accented else stored)
        closed_at, sealed_at = (datetime.fromisoformat(seal[k]) for k in ("closed_at", "sealed_at"))
        [undecided] = await market.fetch(_UNDECIDED_AT, day, closed_at)
        took_s = (sealed_at - closed_at).total_seconds()
        sealing = against(f"{took_s:.1f} s", took_s <= SEAL_TARGET_S)
        return str(seal["submissions"]), str(undecided), sealing, _memory(memory.mib)

    def _new_day(self) -> date:
        """One is skipped, so that no load's offers are compared with another's."""
        next(self.market.days)
        return next(self.market.days)


def _delay(delay_s: float) -> str:
    shown = "a file got no receipt" if delay_s == NEVER else milliseconds(delay_s)
    return against(shown, delay_s <= STAMP_TARGET_S)


def _memory(mib: float) -> str:
    return against(f"{mib:,.0f} MiB", mib < MEMORY_TARGET_MIB)
