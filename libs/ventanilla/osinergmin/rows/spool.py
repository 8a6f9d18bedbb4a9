"""A table's typed rows, kept on disk as compressed Parquet parts, in the file's order."""

from collections.abc import Iterator
from datetime import date
from typing import IO, TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import polars as pl


LINE = "line"

# Each part's first line, rows and size in bytes.
Index = list[tuple[int, int, int]]


class Part(NamedTuple):
    """Its `line` column counts from `first_line`."""

    first_line: int
    rows: int
    data: bytes

    def frame(self) -> "pl.DataFrame":
        import polars as pl  # The server passes parts along without it.

        return pl.read_parquet(self.data).with_columns(pl.col(LINE) + self.first_line)


class Amendment(NamedTuple):
    """An accepted filing of a register."""

    submission_id: str
    version: int
    changed_on: date
    retires: bool
    parts: list[Part]


class Spool:
    """With its `index`, another process can read the file."""

    def __init__(self, file: IO[bytes], index: Index | None = None) -> None:
        self._file, self.index = file, index or []

    def clear(self) -> None:
        self._file.seek(0)
        self._file.truncate()
        self.index = []

    def add(self, part: Part) -> None:
        self._file.write(part.data)
        self.index.append((part.first_line, part.rows, len(part.data)))

    def __iter__(self) -> Iterator[Part]:
        self._file.seek(0)
        for first_line, rows, size in self.index:
            yield Part(first_line, rows, self._file.read(size))
