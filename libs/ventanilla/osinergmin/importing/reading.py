"""Reads the columns that were picked, with the engine's own readers, many small files at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice
from operator import add
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from ventanilla.findings import Finding
from ventanilla.language import Text
from ventanilla.osinergmin.catalogue import imports as rules
from ventanilla.osinergmin.catalogue import values
from ventanilla.osinergmin.cells.numbers import Marks
from ventanilla.osinergmin.cells.reader import CellReader
from ventanilla.osinergmin.definitions import Field, Form
from ventanilla.osinergmin.engine.blocks import Batch, BlockReader, Breach
from ventanilla.osinergmin.engine.doubts import Thousands
from ventanilla.osinergmin.engine.splitting import split
from ventanilla.osinergmin.importing.exports import Piece
from ventanilla.osinergmin.importing.layouts import Layout
from ventanilla.osinergmin.importing.recipe import Plan
from ventanilla.osinergmin.lines.dialect import Dialect
from ventanilla.osinergmin.rows.frames import type_of
from ventanilla.osinergmin.rows.spool import LINE

FILE = "file number"
# A number is read with this many digits, whatever its field's, and fitted only once converted.
WHOLE_DIGITS, DECIMALS = 16, 20

_BATCH_BYTES = 4 * 2**20
# Put before a number that belies the given mark, so that it cannot be read as any other.
_OTHER_MARK = "\N{ALMOST EQUAL TO}"
_OWN_WORDS = {values.AMBIGUOUS.code: rules.WHICH_MARK, values.MONTH_FIRST.code: rules.MONTH_FIRST}


class Read(NamedTuple):
    """The values of a batch's rows, and its faults.

    `rows` has each one's file and line. A finding has its file's number as its `cell`.
    """

    rows: pl.DataFrame
    breaches: list[Breach]


@dataclass(frozen=True, eq=False)
class _Column(Field):
    """A field as an export has it. `number` is its column, and `label` its heading."""

    @property
    def caption(self) -> Text:
        return Text(f"Columna «{self.label.es}»", f"Column '{self.label.en}'")


class _Columns(Dialect):
    def miscount(self, found: int) -> Finding:
        return rules.ROW_SHAPE.at(found=found, expected=self.size)


def batches(pieces: Iterable[Piece]) -> Iterator[list[Piece]]:
    """Neighbours that read alike, up to a block's size."""
    batch: list[Piece] = []
    size = 0
    for piece in pieces:
        if batch and (size > _BATCH_BYTES or batch[0][1:3] != piece[1:3]):
            yield batch
            batch, size = [], 0
        batch.append(piece)
        size += len(piece.data)
    if batch:
        yield batch


class Reader:
    def __init__(self, plan: Plan, listed: int) -> None:
        self._plan, self._listed = plan, listed
        self._readers: dict[tuple[Layout, Marks], tuple[CellReader, Dialect, BlockReader]] = {}

    def read(self, batch: list[Piece]) -> Read:
        """Reads a batch of pieces.

        It runs on other threads. A file whose later numbers show another mark is read again.
        """
        _, layout, marks, *_ = batch[0]
        reader, dialect, blocks = self._reader_of(layout, marks)
        cut = split(data := b"".join(piece.data for piece in batch), dialect)
        picked = cut.rows.select(LINE, *self._texts(layout, cut.rows))
        block, breaches = blocks.read(data, cut._replace(rows=picked))
        if block.marks - marks:
            alone = (
                [[piece] for piece in batch]
                if batch[1:]
                else [[batch[0]._replace(marks=block.marks)]]
            )
            found = list(map(self.read, alone))
            return Read(
                pl.concat(one.rows for one in found), [b for one in found for b in one.breaches]
            )
        starts = np.cumsum([0, *(piece.lines for piece in batch[:-1])])
        which = np.searchsorted(starts, block.lines, "right") - 1
        shifts = np.array([piece.first_line for piece in batch]) - starts
        files = np.array([piece.file for piece in batch], np.uint32)

        def placed(finding: Finding) -> Finding:
            assert finding.line is not None
            at = int(np.searchsorted(starts, finding.line, "right")) - 1
            own: dict[str, Any] = {"line": finding.line + int(shifts[at]), "cell": int(files[at])}
            own["clause"] = finding.clause and self._plan.form.source
            rule, params = _OWN_WORDS.get(finding.code), dict(finding.params or {})
            if (mark := self._plan.recipe.decimal) and params.get("text", "")[:1] == _OTHER_MARK:
                rule, params = rules.OTHER_MARK, params | {"text": params["text"][1:], "mark": mark}
            if rule:
                return rule.at(**{**params, **own, "field": finding.field})
            return replace(finding, **own)

        doubt = Thousands(reader)
        doubt.add(block)
        kept = [Breach(f.code, f.severity, 1, iter([placed(f)])) for f in doubt.findings()]
        for code, severity, count, findings in breaches:
            if code != values.READ_AS_BLANK.code:  # The table's own check says what a blank causes.
                first = [placed(block.placed(f)) for f in islice(findings, self._listed)]
                kept.append(Breach(first[0].code, severity, count, iter(first)))
        where = {FILE: files[which], LINE: (block.lines + shifts[which]).astype(np.uint32)}
        return Read(pl.DataFrame(where).with_columns(self._values(layout, block)), kept)

    def _reader_of(self, layout: Layout, marks: Marks) -> tuple[CellReader, Dialect, BlockReader]:
        if (layout, marks) not in self._readers:
            form, names = self._plan.form, map(str, range(len(layout.headings)))
            every = tuple(Field(int(name) + 1, name, form.title, "code") for name in names)
            dialect = _Columns(
                Form("", form.title, "", every, ()), layout.separator, layout.is_sheet
            )
            picked = Form(form.id, form.title, form.source, tuple(self._columns(layout)), ())
            reader = CellReader(picked, marks=marks)
            self._readers[layout, marks] = reader, dialect, BlockReader(reader, dialect)
        return self._readers[layout, marks]

    def _columns(self, layout: Layout) -> Iterator[Field]:
        """The fields that a layout's columns are read as.

        Numbers are read apart, to be added up. Other columns are joined, and read as one.
        """
        for name, columns in layout.picks:
            field = self._plan.form[name]
            own: dict[str, Any] = vars(field) | {
                "lists": (),
                "blank": "error" if field.blank == "error" else "allowed",
            }
            if field.type == "number":
                own |= {"size": WHOLE_DIGITS, "decimals": DECIMALS, "signed": True}
            for part in zip(columns) if field.type == "number" else [columns]:
                heading = "+".join(layout.headings[n] for n in part)
                where: dict[str, Any] = {"number": part[0] + 1, "name": f"{name} {part[0]}"}
                where["label"] = Text(heading, heading)
                yield _Column(**own | where)

    def _texts(self, layout: Layout, rows: pl.DataFrame) -> Iterator[pl.Expr]:
        recipe = self._plan.recipe
        for name, columns in layout.picks:
            kind, texts = self._plan.form[name].type, [pl.col(str(n)) for n in columns]
            if kind == "number":
                if recipe.decimal:
                    texts = [_with_a_point(text, recipe.decimal, layout.is_sheet) for text in texts]
            elif texts[1:]:
                if kind == "time" and len(texts) == 2:
                    texts = _day_and_clock(*(rows[str(n)] for n in columns))
                texts = [pl.concat_str(texts, separator=" ", ignore_nulls=True)]
            if recipe.month_first and kind in ("date", "time"):
                texts = [texts[0].str.replace(r"^(\W*)(\d\d?)([-/.])(\d\d?)\b", "${1}${4}${3}${2}")]
            yield from (text.alias(f"{name} {n}") for text, n in zip(texts, columns, strict=False))

    def _values(self, layout: Layout, block: Batch) -> Iterator[pl.Series | pl.Expr]:
        picks = dict(layout.picks)
        for field in self._plan.read:
            if field.name not in picks:
                is_number = field.type == "number"
                kind = pl.Decimal(38, DECIMALS) if is_number else type_of(field)
                yield pl.lit(None, kind).alias(field.name)
                continue
            names = [f"{field.name} {n}" for n in picks[field.name]]
            parts = [block.columns[name].values for name in names if name in block.columns]
            whole = reduce(add, parts)
            yield (whole.cast(pl.Decimal(38, DECIMALS)) if field.type == "number" else whole).alias(
                field.name
            )


def _day_and_clock(day: pl.Series, clock: pl.Series) -> list[pl.Expr]:
    """Strips a column of dates and one of times, so that they can be joined.

    Spreadsheets and databases give a date a midnight, and a time of day their first date.
    """
    if any(" " in str(column.head(1).first()).strip() for column in (day, clock)):
        day = day.str.replace(
            r"(?i)[ T]+(?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?a\.? ?m\.?) *$", ""
        )
        clock = clock.str.replace(r"^1900-01-01 00:00(?::00)?$", "24:00")
        clock = clock.str.replace(r"^ *(?:1899-12-3[01]|3[01]/12/1899)[ T]", "")
    return [pl.lit(day), pl.lit(clock)]


def _with_a_point(text: pl.Expr, decimal: str, is_sheet: bool) -> pl.Expr:
    """A number whose decimal mark was given. A workbook's true numbers have a point already."""
    other = "." if decimal == "," else ","
    is_grouped = text.str.contains(
        rf"^ *-?[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+(?:[{decimal}]\d*)? *$"
    )
    is_grouped &= text.str.contains(",", literal=True) if is_sheet else True
    bare = pl.when(is_grouped).then(text.str.replace_all(other, "", literal=True)).otherwise(text)
    is_other = ~is_grouped & text.str.contains(other, literal=True) & (other == "," or not is_sheet)
    return (
        pl.when(is_other)
        .then(_OTHER_MARK + text)
        .otherwise(bare.str.replace(",", ".", literal=True))
    )
