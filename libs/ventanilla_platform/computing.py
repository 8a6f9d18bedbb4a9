"""Where pure Python runs: on the event loop if it is short, and else in a thread.

While a thread computes, the loop waits up to 5 ms for the interpreter at every read or write. So a
thread is worth it only for work that would hold the loop up for longer, as a large file would.
"""

import asyncio
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from ventanilla.workbook import is_workbook

P = ParamSpec("P")
T = TypeVar("T")

_SHORT_BYTES = 256 * 1024


async def compute(size_bytes: int, work: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    if size_bytes > _SHORT_BYTES:
        return await asyncio.to_thread(work, *args, **kwargs)
    return work(*args, **kwargs)


def weight_of(file: bytes) -> int:
    """For `compute`. A workbook may unpack to any size, and lines and flags cost by number."""
    if is_workbook(file) or len(file) > _SHORT_BYTES:
        return _SHORT_BYTES + 1
    return len(file) + 100 * (file.count(b"\n") + file.count(b"\r")) + 1000 * file.count(b"[")
