"""Reads a column at once, by asking the cell reader about each distinct value only once.

A column of codes or times has few distinct values. A column of numbers has few distinct shapes,
and most of its values need not be asked about: they match a pattern that follows from the field.
"""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TypeAlias

import numpy as np
import numpy.typing as npt
import polars as pl

from ventanilla.findings import Rule
from ventanilla.osinergmin.cells import numbers, times
from ventanilla.osinergmin.cells.reader import Cell, CellReader
from ventanilla.osinergmin.definitions import Field, Form
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows import clean_text
from ventanilla.osinergmin.rows.frames import type_of
from ventanilla.reading.separated import BLANKS
from ventanilla.reading.spelling import retyped

Indices: TypeAlias = npt.NDArray[np.integer]
Mask: TypeAlias = npt.NDArray[np.bool_]

_MOST_REMEMBERED, _LONGEST_REMEMBERED = 50_000, 40
_USUAL_NUMBER = Cell("")


@dataclass(frozen=True)
class Vocabulary:
    """How each distinct text of a column reads. It often serves the next block too."""

    form: Form
    field: Field
    texts: list[str]
    cells: list[Cell]

    @cached_property
    def enum(self) -> pl.Enum:
        return pl.Enum(self.texts)

    @cached_property
    def flawed(self) -> dict[Rule, list[int]]:
        """The cells that break each rule."""
        found: dict[Rule, list[int]] = {}
        for index, cell in enumerate(self.cells):
            if cell.flaw:
                found.setdefault(cell.flaw.rule, []).append(index)
        return found

    @cached_property
    def months(self) -> tuple[list[Month | None], Indices]:
        """The distinct months, and which of them each cell has."""
        numbers: dict[Month | None, int] = {}
        which = [numbers.setdefault(cell.month, len(numbers)) for cell in self.cells]
        return list(numbers), np.array(which, np.intp)

    @cached_property
    def days(self) -> dict[int, times.Day]:
        """The cells whose day and month could have changed places."""
        dates = ((n, text) for n, text in enumerate(self.texts) if self.cells[n].month)
        return {n: day for n, text in dates if (day := times.swappable_day(text.strip(BLANKS)))}

    @cached_property
    def slots(self) -> Indices:
        return np.array([cell.slot for cell in self.cells], np.intp)

    @cached_property
    def values(self) -> pl.Series:
        return pl.Series(self.field.name, [cell.value for cell in self.cells], type_of(self.field))

    @cached_property
    def written(self) -> pl.Series:
        return clean_text.written(self.values, self.field, self.form)


@dataclass(frozen=True)
class Column:
    """One field of a block's rows.

    Row `i` reads as `known.cells[which[i]]`. For numbers, that is how its shape reads.
    """

    texts: pl.Series
    known: Vocabulary
    which: Indices
    marks: numbers.Marks = frozenset()
    odd_marks: list[str] | None = None

    @cached_property
    def flaws(self) -> dict[Rule, Mask]:
        """The rows that break each rule."""
        found = {}
        for rule, cells in self.known.flawed.items():
            is_flawed = np.zeros(len(self.known.cells), np.bool_)
            is_flawed[cells] = True
            if (rows := is_flawed[self.which]).any():
                found[rule] = rows
        return found

    def months(self) -> Counter[Month]:
        months, which = self.known.months
        if len(months) == 1:
            counts = [len(self.which)]
        else:
            counts = np.bincount(which[self.which], minlength=len(months)).tolist()
        return Counter({month: n for month, n in zip(months, counts, strict=True) if month and n})

    @cached_property
    def values(self) -> pl.Series:
        """Typed, and null where the cell is blank or has an error."""
        field = self.known.field
        if field.type != "number":
            return self.known.values.gather(self.which)
        return self._plain_numbers().cast(type_of(field)).alias(field.name)

    def at(self, rows: Indices) -> "Column":
        """Some of its rows. Numbers cost most to make, and few are needed for a check."""
        return replace(self, texts=self.texts.gather(rows), which=self.which[rows])

    @property
    def blanks(self) -> Mask | None:
        """The rows with no value and no error, if there may be any."""
        cells = self.known.cells
        is_blank = np.array([cell.value is None and not cell.has_error for cell in cells])
        return is_blank[self.which] if is_blank.any() else None

    def written(self) -> pl.Series:
        """As the clean text has it."""
        if self.known.field.type != "number":
            return self.known.written.gather(self.which)
        return clean_text.written(self.values, self.known.field, self.known.form)

    def _plain_numbers(self) -> pl.Series:
        usual = self.texts
        if numbers.usual_mark(self.marks) == ",":
            usual = usual.str.replace(",", ".", literal=True)
        if not self.odd_marks:
            return usual
        text, mark = pl.col("text"), pl.col("mark")
        odd = {"text": self.texts, "mark": pl.Series(self.odd_marks).gather(self.which)}
        noise = {sign: "-" * (retyped(sign) == "-") for sign in self._signs()}
        with_point = (
            pl.when(mark == ".")
            .then(text.str.replace_many(noise | {",": ""}))
            .when(mark == ",")
            .then(text.str.replace_many(noise | {".": "", ",": "."}))
        )
        chosen = pl.when(mark == "usual").then(usual).otherwise(with_point)
        return pl.DataFrame(odd).select(chosen).to_series()

    def _signs(self) -> set[str]:
        """What the sound numbers have besides digits and marks: signs, spaces and quotes."""
        shapes = zip(self.known.texts, self.known.cells, strict=True)
        sound = "".join(shape for shape, cell in shapes if cell.value is not None)
        return {*sound, *BLANKS} - set("019.,")


class ColumnReader:
    """Reads one field of one file, a block at a time, and remembers how each text read."""

    def __init__(self, reader: CellReader, field: Field) -> None:
        self._reader, self._field = reader, field
        self._cells: dict[str, Cell] = {}
        self._errors: dict[object, Cell] = {}
        self._vocabulary = partial(Vocabulary, reader.form, field)
        self._last = self._vocabulary([], [])

    def read(self, texts: pl.Series) -> Column:
        texts = texts.fill_null("") if texts.null_count() else texts
        if self._field.type == "number":
            return self._numbers(texts)
        return Column(texts, *self._encoded(texts))

    def _numbers(self, texts: pl.Series) -> Column:
        marks = self._reader.marks
        is_usual = texts.str.contains(numbers.plain_pattern(self._field, marks))
        which = np.zeros(len(texts), np.uint32)
        if is_usual.all():
            return Column(texts, self._vocabulary([""], [_USUAL_NUMBER]), which, marks)
        known, which_shape = self._encoded(_shapes(texts.filter(~is_usual)))
        which[~is_usual.to_numpy()] = which_shape.astype(np.uint32) + 1
        shapes = [shape.strip(BLANKS) for shape in known.texts]
        odd_marks = [
            "" if cell.value is None else numbers.decimal_mark(shape, marks)
            for shape, cell in zip(shapes, known.cells, strict=True)
        ]
        known = self._vocabulary(["", *shapes], [_USUAL_NUMBER, *known.cells])
        shown = marks | numbers.marks_shown(shapes)
        return Column(texts, known, which, shown, ["usual", *odd_marks])

    def _encoded(self, texts: pl.Series) -> tuple[Vocabulary, Indices]:
        """The distinct texts, and which of them each row has.

        Codes tend to come in runs, and then only one of each run is looked up.
        """
        if len(texts) > 2 and texts[0] == texts[1] == texts[2]:
            runs = texts.rle().struct
            known, which = self._looked_up(runs["value"])
            return known, which.repeat(runs["len"].to_numpy())
        return self._looked_up(texts)

    def _looked_up(self, texts: pl.Series) -> tuple[Vocabulary, Indices]:
        known = self._last
        if not known.texts or (which := texts.cast(known.enum, strict=False)).null_count():
            distinct = texts.unique().to_list()
            known = self._last = self._vocabulary(distinct, self._read(distinct))
            which = texts.cast(known.enum)
        return known, which.to_physical().to_numpy()

    def _read(self, texts: list[str]) -> list[Cell]:
        if len(self._cells) + len(self._errors) > _MOST_REMEMBERED:
            self._cells, self._errors = {}, {}
        cells = self._cells
        return [cells.get(text) or self._read_new(text) for text in texts]

    def _read_new(self, text: str) -> Cell:
        """Asks the cell reader about a text, and remembers the answer.

        A column of garbage has a few errors many times over, and each is kept once.
        """
        cell = self._reader.read(self._field, text)
        if cell.flaw and cell.value is None:
            same = (cell.flaw.rule.code, cell.month, *cell.flaw.params.values())
            cell = self._errors.setdefault(same, cell)
        if len(text) <= _LONGEST_REMEMBERED:
            self._cells[text] = cell
        return cell


def _shapes(texts: pl.Series) -> pl.Series:
    shapes = texts.str.replace_many(dict.fromkeys("23456789", "1"))
    may_be_noise = (texts.str.len_bytes() > 12) & texts.str.contains("99", literal=True)
    if not may_be_noise.any():
        return shapes
    return texts.str.replace_many(dict.fromkeys("2345678", "1")).zip_with(may_be_noise, shapes)
