"""Cuts a block of lines into columns of text, exactly as `Dialect.cells` would cut each line."""

from typing import NamedTuple

import polars as pl

from ventanilla.osinergmin.cells import BLANKS
from ventanilla.osinergmin.dialect import Dialect
from ventanilla.osinergmin.spool import LINE

# Polars takes bytes that begin like these for gzip, zlib or zstd, or drops them as a mark.
_COMPRESSED = (b"\x1f", b"x\x01", b"x^", b"(\xb5", b"\xef")


class Split(NamedTuple):
    """`rows` has the form's columns and `misshapen` has `found`. `line` counts from 0 in both."""

    lines: int
    rows: pl.DataFrame
    misshapen: pl.DataFrame | None = None


def split(block: bytes, dialect: Dialect) -> Split:
    has_quotes = b'"' in block and not dialect.is_sheet
    if not has_quotes and (rows := _regular(block, dialect)) is not None:
        return Split(rows.height, rows.with_row_index(LINE))
    # The empty first line keeps Polars from taking the block for a compressed one.
    lines = pl.read_lines(b"\n" + block, name="text").slice(1).with_row_index(LINE)
    if has_quotes:
        plain, rest = _without_simple_quotes(lines, dialect)
        cut = pl.concat([_cut(plain, dialect), _cut_each(rest, dialect)]).sort(LINE)
    else:
        cut = _cut(lines, dialect)
    is_shaped = pl.col("found") == dialect.size
    rows = cut.filter(is_shaped).select(LINE, pl.col("cells").struct.unnest())
    return Split(lines.height, rows, cut.filter(~is_shaped).select(LINE, "found"))


def _regular(block: bytes, dialect: Dialect) -> pl.DataFrame | None:
    """The usual block, in which every line has the form's fields and a value in the last."""
    names, separator = dialect.form.names, dialect.separator
    spare = block.count(separator.encode(), 0, block.index(b"\n")) + 1 - len(names)
    if not 0 <= spare <= 8 * dialect.allows_spare_separators or block.startswith(_COMPRESSED):
        return None
    spares = [f" {number}" for number in range(spare)]
    try:
        rows = pl.read_csv(
            block,
            has_header=False,
            separator=separator,
            quote_char=None,
            schema=dict.fromkeys([*names, *spares], pl.String),
        )
    except pl.exceptions.ComputeError:  # A line has more fields than the first.
        return None
    last = rows[names[-1]]
    if last.null_count() or str(last.min()) < "!":  # It may be nothing but spaces.
        return None
    if any(rows[name].null_count() < rows.height for name in spares):
        return None
    return rows.drop(spares)


def _without_simple_quotes(
    lines: pl.DataFrame, dialect: Dialect
) -> tuple[pl.DataFrame, pl.DataFrame]:
    separator, text = f"\\x{ord(dialect.separator):02x}", pl.col("text")
    field = f'(?:"[^"{separator}]*"|[^"{separator}]*)'
    marked = lines.with_columns(is_simple=text.str.contains(f"^{field}(?:{separator}{field})*$"))
    simple = marked.filter("is_simple").select(LINE, text.str.replace_all('"', "", literal=True))
    return simple, marked.filter(~pl.col("is_simple"))


def _cut(lines: pl.DataFrame, dialect: Dialect) -> pl.DataFrame:
    separator, size, text = dialect.separator, dialect.size, pl.col("text")
    filler = BLANKS + separator
    found = text.str.count_matches(separator, literal=True) + 1
    if dialect.allows_spare_separators:
        written = text.str.strip_chars_end(filler).str.count_matches(separator, literal=True) + 1
        fits = (written <= size) & (pl.lit(dialect.is_sheet) | (found >= size))
        found = pl.when(fits).then(size).otherwise(found)
    counted = lines.filter(text.str.strip_chars_start(filler) != "").with_columns(found=found)
    shaped = pl.when(pl.col("found") == size).then(text)
    return counted.select(
        LINE,
        pl.col("found").cast(pl.UInt32),
        cells=shaped.str.split_exact(separator, size - 1)
        .struct.rename_fields(dialect.form.names)
        .struct.with_fields(pl.field(name).str.strip_chars(BLANKS) for name in dialect.form.names),
    )


def _cut_each(lines: pl.DataFrame, dialect: Dialect) -> pl.DataFrame:
    names = dialect.form.names
    cut = [
        (line, len(cells), dict(zip(names, cells, strict=False)))
        for line, text in lines.select(LINE, "text").iter_rows()
        if (cells := dialect.cells(text))
    ]
    cells_type = pl.Struct(dict.fromkeys(names, pl.String))
    schema = {LINE: pl.UInt32(), "found": pl.UInt32(), "cells": cells_type}
    return pl.DataFrame(cut, schema=schema, orient="row")
