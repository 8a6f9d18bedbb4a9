"""Shows how far a long file has got, on a terminal only."""

import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO

_LONG_BYTES = 2**20
_LABEL_WIDTH = 24  # A longer one would push the percentage off a screen of 80 columns.


@contextmanager
def progress_through(file: IO[bytes], label: str) -> Iterator[Callable[[float], object] | None]:
    """Gives a function to call with the fraction done. The bar leaves no trace."""
    if not sys.stderr.isatty() or file.seek(0, io.SEEK_END) < _LONG_BYTES:
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("…" * (len(label) > _LABEL_WIDTH) + label[-_LABEL_WIDTH:], total=1)
        yield lambda fraction: bar.update(task, completed=fraction)
