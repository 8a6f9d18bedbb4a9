"""Works on a stream with a few threads, for libraries that let go of the interpreter's lock."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

# Each thread holds an item, so more of them would cost memory for little speed.
_THREADS = min(os.cpu_count() or 1, 3)


def in_order(work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Like `map`. If `items` fails, the results of those before the failure still come first."""
    pending: deque[Future[R]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        try:
            for item in items:
                pending.append(pool.submit(work, item))
                if len(pending) > _THREADS:
                    yield pending.popleft().result()
        except Exception:
            yield from (future.result() for future in pending)
            raise
        yield from (future.result() for future in pending)
