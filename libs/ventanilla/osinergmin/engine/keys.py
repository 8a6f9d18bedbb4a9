"""Finds repeated keys across a whole file."""

from collections.abc import Iterator, Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from ventanilla.findings import Fault, Finding
from ventanilla.osinergmin.catalogue import files, rows
from ventanilla.osinergmin.cells.codes import identity
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.engine.blocks import Batch, Breach
from ventanilla.osinergmin.engine.columns import Indices
from ventanilla.osinergmin.facts import TableLimits
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.frames import identities
from ventanilla.osinergmin.rows.spool import LINE

_DENSE = 2**22


class Series(NamedTuple):
    """One month of one series."""

    codes: tuple[object, ...]
    month: Month


class Stamps(NamedTuple):
    """A block's rows with a sound key: which of `series` each is in, its slot and its line."""

    series: list[Series]
    which: Indices
    slots: Indices
    lines: Indices


class GridKeys:
    """Finds repeated keys in a table with a time grid.

    It keeps the first line of each series and interval: 12 KB for a month of quarters.
    """

    def __init__(self, form: Form, limits: TableLimits) -> None:
        assert form.grid
        self._form, self._grid, self._limit = form, form.grid, limits.series
        self.series: dict[Series, int] = {}
        self.blanks: list[Indices] = []  # Where in `first_lines` a row has no reading.
        self._first_spellings: dict[Series, Series] = {}
        self.first_lines = np.zeros((0, 31 * 1440 // form.grid.step), np.uint32)

    def prepare(self, block: Batch) -> Stamps:
        """The part of the work that needs no other block."""
        sound = block.sound_in(self._form.key)
        rows = slice(None) if sound is None else sound
        time = block.columns[self._grid.name]
        (months, which_month), stamps = time.known.months, time.which[rows]
        columns = [block.columns[name] for name in self._form.series]
        choices: list[list[Any]] = [
            *([cell.value for cell in column.known.cells] for column in columns),
            months,
        ]
        parts = [*(column.which[rows] for column in columns), which_month.take(stamps)]
        distinct, which = _combinations(parts, list(map(len, choices)))
        chosen = (
            [values[n] for values, n in zip(choices, found, strict=True)] for found in distinct
        )
        series = [Series(tuple(codes), month) for *codes, month in chosen]
        slots = time.known.slots.take(stamps)
        return Stamps(series, which, slots, block.lines[rows])

    def add(self, block: Batch, stamps: Stamps) -> Iterator[Breach]:
        numbers = list(map(self._number_of, stamps.series))
        if len(self.series) > self._limit:
            raise Fault(files.TOO_MANY_SERIES.at(limit=self._limit))
        width = self.first_lines.shape[1]
        if len(self.series) > len(self.first_lines):
            self.first_lines.resize((len(self.series), width), refcheck=False)
        first, lines = self.first_lines.reshape(-1), stamps.lines + block.first_line
        at = (np.array(numbers, np.intp) * width).take(stamps.which) + stamps.slots
        before = first.take(at)
        reading = self._form.gaps and len(at) == len(block.lines) and self._form.gaps.reading
        if reading and (is_blank := block.columns[reading].blanks) is not None:
            self.blanks.append(at[is_blank])
        # Where an index is repeated the last value stays, and we want the first.
        first[at[::-1]] = (np.where(before, before, lines) if before.any() else lines)[::-1]
        earlier = first.take(at)
        if (repeats := np.flatnonzero(earlier != lines)).size:
            yield _repeated(self._form, lines[repeats], earlier[repeats])

    def _number_of(self, series: Series) -> int:
        if series not in self.series:
            same = series._replace(codes=joined_on(self._form, series.codes))
            series = self._first_spellings.setdefault(same, series)
        return self.series.setdefault(series, len(self.series))

    def finish(self) -> Iterator[Breach]:
        yield from ()

    def distinct(self, names: Sequence[str]) -> dict[tuple[object, ...], int]:
        """Each combination of these key fields' values, with its first line."""
        indices = [self._form.series.index(name) for name in names]
        found: dict[tuple[object, ...], int] = {}
        for series, number in self.series.items():
            lines, codes = self.first_lines[number], tuple(series.codes[i] for i in indices)
            first = int(lines[lines > 0].min())
            found[codes] = min(first, found.get(codes, first))
        return found


class Hashes(NamedTuple):
    """A block's rows with a sound key: their lines and the halves of each key's 128-bit hash.

    `cited` has the first row with each combination of the fields that are asked about later.
    """

    keys: pl.DataFrame
    cited: pl.DataFrame


class PlainKeys:
    """Finds repeated keys in a table with no time grid.

    It holds 20 bytes for every row, however long its key is.
    """

    def __init__(self, form: Form, limits: TableLimits) -> None:
        self._form, self._limit = form, limits.rows
        cited = (name for rule in form.rules if rule.kind == "refers" for name in rule.fields)
        self._cited_names = list(dict.fromkeys([*form.tracks, *cited]))
        self._keys: list[pl.DataFrame] = []
        self._cited: list[pl.DataFrame] = []
        self._rows = 0

    def prepare(self, block: Batch) -> Hashes:
        form, names = self._form, self._cited_names
        rows = block.frame(dict.fromkeys([*form.unique, *names]), block.sound_in(form.unique))
        parts = (part.cast(pl.String).fill_null("") for part in identities(form, form.unique))
        key = pl.concat_str(parts, separator="\n")
        cited = rows.select(LINE, *names)
        return Hashes(
            rows.select(LINE, high=key.hash(1), low=key.hash(2)),
            cited.unique(names, keep="first") if names else cited.clear(),
        )

    def add(self, block: Batch, hashes: Hashes) -> Iterator[Breach]:
        self._rows += hashes.keys.height
        if self._rows > self._limit:
            raise Fault(files.TOO_MANY_ROWS.at(limit=self._limit))
        line = pl.col(LINE) + block.first_line
        self._keys.append(hashes.keys.with_columns(line))
        self._cited.append(hashes.cited.with_columns(line))
        yield from ()

    def finish(self) -> Iterator[Breach]:
        lines, high, low = (column.to_numpy() for column in pl.concat(self._keys))
        self._keys.clear()
        order = np.lexsort((low, high))  # It is stable, so each key's first line comes first.
        lines, high, low = lines[order], high[order], low[order]
        is_first = np.ones(len(lines), np.bool_)
        is_first[1:] = (high[1:] != high[:-1]) | (low[1:] != low[:-1])
        if not is_first.all():
            repeats, earlier = lines[~is_first], lines[is_first][is_first.cumsum()[~is_first] - 1]
            order = repeats.argsort()
            yield _repeated(self._form, repeats[order], earlier[order])

    def distinct(self, names: Sequence[str]) -> dict[tuple[object, ...], int]:
        rows = pl.concat(self._cited).drop_nulls(names).group_by(names).agg(pl.col(LINE).min())
        return {row[:-1]: row[-1] for row in rows.iter_rows()}


def joined_on(form: Form, codes: tuple[object, ...]) -> tuple[object, ...]:
    """A series' codes, in a spelling that is the same for all."""
    return tuple(identity(code, form[n]) for n, code in zip(form.series, codes, strict=True))


def _repeated(form: Form, lines: Indices, earlier: Indices) -> Breach:
    def findings() -> Iterator[Finding]:
        numbers = form.numbers(form.unique)
        for line, first in zip(lines, earlier, strict=True):
            yield rows.REPEATED_KEY.at(int(line), earlier=first, numbers=numbers)

    return Breach(rows.REPEATED_KEY.code, "error", len(lines), findings())


def _combinations(parts: list[Indices], sizes: list[int]) -> tuple[list[list[int]], Indices]:
    """The distinct rows of these columns of small numbers, and which of them each row is."""
    if not len(parts[0]):
        return [], parts[0]
    if prod(sizes) >= 2**63:
        distinct, which = np.unique(np.stack(parts, axis=1), axis=0, return_inverse=True)
        return distinct.tolist(), which.reshape(-1)
    combined = parts[0].astype(np.intp)
    for part, size in zip(parts[1:], sizes[1:], strict=True):
        if size > 1:
            combined *= size
            combined += part
    if prod(sizes) > _DENSE:
        found, which = np.unique(combined, return_inverse=True)
    else:
        is_used = np.zeros(prod(sizes), np.bool_)
        is_used[combined] = True
        found = np.flatnonzero(is_used)
        numbers = np.zeros(len(is_used), np.intp)
        numbers[found] = np.arange(len(found))
        which = numbers.take(combined)
    return np.stack(np.unravel_index(found, sizes), axis=1).tolist(), which
