"""A table's typed rows, kept on disk as compressed Parquet parts, in the file's order."""

import pickle
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import IO, TYPE_CHECKING, NamedTuple

from ventanilla.osinergmin.definitions import Form

if TYPE_CHECKING:
    import polars as pl


LINE = "line"


class Part(NamedTuple):
    """Some rows as Parquet. Its `line` column counts from `first_line`."""

    first_line: int
    rows: int
    data: bytes

    def frame(self, columns: list[str] | None = None) -> "pl.DataFrame":
        import polars as pl  # The server passes parts along without it.

        return pl.read_parquet(self.data, columns=columns).with_columns(
            pl.col(LINE) + self.first_line
        )


class Rows(NamedTuple):
    """A table in its own edition. `parts` can be read more than once."""

    form: Form
    parts: Iterable[Part]


class Amendment(NamedTuple):
    """An accepted filing of a register, in the edition that judged it."""

    submission_id: str
    version: int
    changed_on: date
    retires: bool
    form: Form
    parts: list[Part]


class Spool:
    """Parts in an open file, which can be read any number of times."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def clear(self) -> None:
        self._file.seek(0)
        self._file.truncate()

    def add(self, part: Part) -> None:
        pickle.dump(part, self._file)

    def __iter__(self) -> Iterator[Part]:
        self._file.seek(0)
        with suppress(EOFError):
            while True:
                yield pickle.load(self._file)


@dataclass(frozen=True)
class SpoolFile:
    """A spool by its path, which is how it goes from one process to another."""

    path: Path

    def __iter__(self) -> Iterator[Part]:
        with self.path.open("rb") as file:
            yield from Spool(file)
