"""Reads a column at once, by asking the cell reader about each distinct value only once.

A column of codes or times has few distinct values. A column of numbers has few distinct shapes,
and most of its values need not be asked about: they match a pattern that follows from the field.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import numpy.typing as npt
import polars as pl

from ventanilla.findings import Rule
from ventanilla.osinergmin import numbers
from ventanilla.osinergmin.cells import BLANKS, Cell, CellReader
from ventanilla.osinergmin.definitions import Field
from ventanilla.osinergmin.frames import type_of
from ventanilla.osinergmin.months import Month

Indices: TypeAlias = npt.NDArray[np.integer]
Mask: TypeAlias = npt.NDArray[np.bool_]

_MOST_REMEMBERED = 50_000
_USUAL_NUMBER = Cell("")


@dataclass(frozen=True)
class Column:
    """Row `i` reads as `cells[which[i]]`. For numbers, that is how its shape reads."""

    field: Field
    texts: pl.Series
    cells: list[Cell]
    which: Indices
    marks: numbers.Marks = frozenset()
    odd_marks: list[str] | None = None

    @cached_property
    def flawed(self) -> dict[Rule, list[int]]:
        """The cells that break each rule."""
        found: dict[Rule, list[int]] = {}
        for index, cell in enumerate(self.cells):
            if cell.flaw:
                found.setdefault(cell.flaw.rule, []).append(index)
        return found

    def rows_with(self, cells: list[int]) -> Mask:
        wanted = np.zeros(len(self.cells), np.bool_)
        wanted[cells] = True
        return wanted[self.which]

    def errors(self) -> Iterator[Mask]:
        for rule, cells in self.flawed.items():
            if rule.severity == "error":
                yield self.rows_with(cells)

    def months(self) -> Counter[Month]:
        found: Counter[Month] = Counter()
        for cell, count in zip(self.cells, np.bincount(self.which).tolist(), strict=True):
            if cell.month:
                found[cell.month] += count
        return found

    @cached_property
    def values(self) -> pl.Series:
        """Typed, and null where the cell is blank or has an error."""
        name, dtype = self.field.name, type_of(self.field)
        if self.field.type != "number":
            return pl.Series(name, [cell.value for cell in self.cells], dtype).gather(self.which)
        return self._plain_numbers().cast(dtype).alias(name)

    def _plain_numbers(self) -> pl.Series:
        usual = self.texts
        if numbers.usual_mark(self.marks) == ",":
            usual = usual.str.replace(",", ".", literal=True)
        if not self.odd_marks:
            return usual
        text, mark = pl.col("text"), pl.col("mark")
        odd = {"text": self.texts, "mark": pl.Series(self.odd_marks).gather(self.which)}
        noise = dict.fromkeys(f"+{BLANKS}", "")
        with_point = (
            pl.when(mark == ".")
            .then(text.str.replace_many(noise | {",": ""}))
            .when(mark == ",")
            .then(text.str.replace_many(noise | {".": "", ",": "."}))
        )
        chosen = pl.when(mark == "usual").then(usual).otherwise(with_point)
        return pl.DataFrame(odd).select(chosen).to_series()


class ColumnReader:
    """One for each field and file. It remembers what it was told, for the next block."""

    def __init__(self, reader: CellReader, field: Field) -> None:
        self._reader, self._field = reader, field
        self._known: dict[str, Cell] = {}

    def read(self, texts: pl.Series) -> Column:
        texts = texts.fill_null("") if texts.null_count() else texts
        if self._field.type == "number":
            return self._numbers(texts)
        distinct, which = _encoded(texts)
        return Column(self._field, texts, self._cells(distinct), which)

    def _numbers(self, texts: pl.Series) -> Column:
        marks = self._reader.marks
        is_usual = texts.str.contains(numbers.plain_pattern(self._field, marks))
        which = np.zeros(len(texts), np.uint32)
        if is_usual.all():
            return Column(self._field, texts, [_USUAL_NUMBER], which, marks)
        odd = texts.filter(~is_usual).str.replace_many(list("23456789"), ["1"] * 8)
        shapes, which_shape = _encoded(odd)
        which[~is_usual.to_numpy()] = which_shape + 1
        cells, shapes = self._cells(shapes), [shape.strip(BLANKS) for shape in shapes]
        odd_marks = [
            "" if cell.value is None else numbers.decimal_mark(shape, marks)
            for shape, cell in zip(shapes, cells, strict=True)
        ]
        shown = marks | numbers.marks_shown(shapes)
        return Column(
            self._field, texts, [_USUAL_NUMBER, *cells], which, shown, ["usual", *odd_marks]
        )

    def _cells(self, texts: list[str]) -> list[Cell]:
        if len(self._known) > _MOST_REMEMBERED:
            self._known = {}
        known, read = self._known, self._reader.read
        return [known.get(t) or known.setdefault(t, read(self._field, t)) for t in texts]


def _encoded(texts: pl.Series) -> tuple[list[str], Indices]:
    """The distinct texts, and which of them each row has."""
    categories = pl.Categories.random()
    encoded = texts.cast(pl.Categorical(categories))
    return categories.to_series().to_list(), encoded.to_physical().to_numpy()
