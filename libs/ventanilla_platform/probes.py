"""Gauges that are measured when they are scraped, by a process other than the one they watch."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterable, Iterator
from datetime import timedelta

from prometheus_client import Metric
from prometheus_client.core import GaugeMetricFamily

from ventanilla_platform.telemetry import log

Probe = Callable[[], Awaitable[Iterable[Metric]]]

# However often they are scraped, they cost the database one round in this time.
_FRESH_S = 1.0
_PATIENCE_S = 5


def gauge(name: str, meaning: str, value: float | timedelta) -> Metric:
    return GaugeMetricFamily(name, meaning, _number(value))


def gauges(name: str, meaning: str, label: str, values: dict[str, float | timedelta]) -> Metric:
    family = GaugeMetricFamily(name, meaning, labels=[label])
    for labelled, value in values.items():
        family.add_metric([labelled], _number(value))
    return family


class Probes:
    """Runs the probes for a scrape. One that fails gives no gauges: old ones would mislead."""

    def __init__(self) -> None:
        self._probes: dict[str, Probe] = {}
        self._turn = asyncio.Lock()
        self._found: list[Metric] = []
        self._stale_at = 0.0

    def add(self, name: str, probe: Probe) -> None:
        self._probes[name] = probe

    async def refresh(self) -> None:
        async with self._turn:
            if self._probes and time.monotonic() >= self._stale_at:
                results = await asyncio.gather(*map(self._run, self._probes))
                worked = zip(self._probes, (found is not None for found in results), strict=True)
                self._found = [
                    gauges("ventanilla_probe_success", "Whether it worked", "probe", dict(worked)),
                    *(metric for found in results for metric in found or ()),
                ]
                self._stale_at = time.monotonic() + _FRESH_S

    def collect(self) -> Iterator[Metric]:
        return iter(self._found)

    async def _run(self, name: str) -> list[Metric] | None:
        try:
            async with asyncio.timeout(_PATIENCE_S):
                return list(await self._probes[name]())
        except Exception as error:
            log.warning("probe failed", probe=name, exc_info=error)
            return None


def _number(value: float | timedelta) -> float:
    return value.total_seconds() if isinstance(value, timedelta) else float(value)
