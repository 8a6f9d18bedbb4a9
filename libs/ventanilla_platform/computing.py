"""Where pure Python runs, by the weight of its input: on the event loop, in a thread or a sidecar.

While a thread computes, the loop waits up to 5 ms for the interpreter at every read or write. So a
thread is worth it only for work that would hold the loop up for longer, and work that may take
seconds, or much memory, leaves the process.
"""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import ParamSpec, TypeVar

from ventanilla.excel.workbook import is_workbook
from ventanilla_platform.work.pool import ProcessPool

P = ParamSpec("P")
T = TypeVar("T")

_LIGHT = 256 * 2**10
_HEAVY = 2**20
_WORKBOOK = 8 * 2**20
_MARKS = {b"\n": 100, b"\r": 100, b"[": 1000, b";": 8, b"\t": 8}


async def compute(
    pool: ProcessPool, weight: int, work: Callable[P, T], *args: P.args, **kwargs: P.kwargs
) -> T:
    """`weight` is in bytes of an ordinary offer. The work and its result must pickle."""
    if is_heavy(weight):
        return await pool.run(partial(work, *args, **kwargs), caller="")
    if weight > _LIGHT:
        return await asyncio.to_thread(work, *args, **kwargs)
    return work(*args, **kwargs)


def is_heavy(weight: int) -> bool:
    return weight > _HEAVY


def weight_of(file: bytes) -> int:
    """A workbook may unpack to any size, and lines, flags and cells cost by their number."""
    if is_workbook(file):
        return _WORKBOOK
    return len(file) + sum(
        weight * file.count(mark) for mark, weight in _MARKS.items() if mark in file
    )
