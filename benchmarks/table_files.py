"""Seeded tables for March 2026, of any length."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.peers.rules import FIRST, LAST, STAMP_FORMAT

_STAMPS = pl.datetime_range(FIRST, LAST, "15m", eager=True)
_SERIES_AT_ONCE = 100

Columns = Callable[[pl.Series, pl.Series, np.random.Generator], list[pl.Series | str]]


def write(
    path: Path,
    columns: Columns,
    series: int,
    separator: str = "|",
    end: str = "\n",
    times: pl.Series = _STAMPS,
) -> Path:
    """Series after series. With semicolons, decimals get a comma."""
    random = np.random.default_rng(1)
    with path.open("wb") as file:
        for first in range(0, series, _SERIES_AT_ONCE):
            numbers = np.arange(first, min(first + _SERIES_AT_ONCE, series)).repeat(len(times))
            stamps = times.gather(np.arange(len(numbers)) % len(times))
            made = columns(pl.Series(numbers), stamps, random)
            rows = pl.select(pl.lit(column).alias(str(n)) for n, column in enumerate(made))
            if separator == ";":
                rows = rows.select(pl.all().str.replace(".", ",", literal=True))
            rows.write_csv(file, separator=separator, line_terminator=end, include_header=False)
    return path


def load(series, stamps, random, tail=""):
    """SICLI table 4. A `tail` is a fifth decimal, and so a fault, on every row."""
    return [
        "EGAS",
        "CL" + _digits(series % 10_000, 4),
        "BARR" + _digits(series % 300, 3),
        stamps.dt.strftime(STAMP_FORMAT),
        _numbers(random, len(series), 5, 4) + tail,
        _numbers(random, len(series), 4, 4),
    ]


def production(series, stamps, random):
    powers = (_numbers(random, len(series), 10, 20) for _ in range(2))
    return [stamps.dt.strftime("%d/%m/%Y %H:%M"), _digits(series + 1, 5), *powers, "05"]


def marginal_costs(series, stamps, random):
    cost = _numbers(random, len(series), 10, 20)
    return [stamps.dt.strftime("%d/%m/%Y %H:%M"), _digits(series + 1, 5), cost, "00408"]


def _digits(numbers: pl.Series, width: int) -> pl.Series:
    return numbers.cast(pl.String).str.zfill(width)


def _numbers(random: np.random.Generator, count: int, whole: int, decimals: int) -> pl.Series:
    def draw(digits: int) -> pl.Series:
        return pl.Series(random.integers(0, 10**digits, count))

    half = decimals // 2
    fraction = _digits(draw(half), half) + _digits(draw(decimals - half), decimals - half)
    return draw(whole).cast(pl.String) + "." + fraction
