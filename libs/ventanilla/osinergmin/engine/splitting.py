"""Cuts a block of lines into columns of text, exactly as `Dialect.cells` would cut each line."""

from typing import NamedTuple

import polars as pl

from ventanilla.osinergmin.lines.dialect import Dialect
from ventanilla.osinergmin.rows.spool import LINE
from ventanilla.reading.separated import BLANKS

# Polars takes UTF-8 that begins like these for gzip or zlib, or drops its first bytes as a mark.
_COMPRESSED = (b"\x1f", b"x\x01", b"x^", b"x\xda", b"\xef")


class Split(NamedTuple):
    """A block cut into cells.

    `rows` has the form's columns and `misshapen` has `found`. `line` counts from 0 in both.
    """

    lines: int
    rows: pl.DataFrame
    misshapen: pl.DataFrame | None = None


def split(block: bytes, dialect: Dialect) -> Split:
    has_quotes = b'"' in block and not dialect.is_sheet
    if not has_quotes and (rows := _regular(block, dialect)) is not None:
        return Split(rows.height, rows.with_row_index(LINE))
    # The empty first line keeps Polars from taking the block for a compressed one.
    lines = pl.read_lines(b"\n" + block, name="text").slice(1).with_row_index(LINE)
    if not has_quotes:
        return Split(lines.height, *_cut(lines, dialect))
    plain, rest = _without_simple_quotes(lines, dialect)
    halves = zip(_cut(plain, dialect), _cut_each(rest, dialect), strict=True)
    return Split(lines.height, *(pl.concat(frames).sort(LINE) for frames in halves))


def _regular(block: bytes, dialect: Dialect) -> pl.DataFrame | None:
    """The usual block: every line has the form's fields, and a value in its first or its last."""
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
    # A line that is too short also ends in a blank, and one that is all blanks is no row.
    if not _is_filled(rows[names[-1]]) and not (
        _is_filled(rows[names[0]])
        and block.count(separator.encode()) == rows.height * (rows.width - 1)
    ):
        return None
    if any(rows[name].null_count() < rows.height for name in spares):
        return None
    return rows.drop(spares)


def _is_filled(texts: pl.Series) -> bool:
    return not texts.null_count() and str(texts.min()) >= "!"  # Spaces sort before that.


def _without_simple_quotes(
    lines: pl.DataFrame, dialect: Dialect
) -> tuple[pl.DataFrame, pl.DataFrame]:
    separator, text = f"\\x{ord(dialect.separator):02x}", pl.col("text")
    field = f'(?:"[^"{separator}]*"|[^"{separator}]*)'
    marked = lines.with_columns(is_simple=text.str.contains(f"^{field}(?:{separator}{field})*$"))
    simple = marked.filter("is_simple").select(LINE, text.str.replace_all('"', "", literal=True))
    return simple, marked.filter(~pl.col("is_simple"))


def _cut(lines: pl.DataFrame, dialect: Dialect) -> tuple[pl.DataFrame, pl.DataFrame]:
    separator, size, text = dialect.separator, dialect.size, pl.col("text")
    filler = BLANKS + separator
    found = text.str.count_matches(separator, literal=True) + 1
    if dialect.allows_spare_separators:
        written = text.str.strip_chars_end(filler).str.count_matches(separator, literal=True) + 1
        fits = (written <= size) & (pl.lit(dialect.is_sheet) | (found >= size))
        found = pl.when(fits).then(size).otherwise(found)
    counted = lines.filter(text.str.strip_chars_start(filler) != "").with_columns(found=found)
    is_shaped = pl.col("found") == size
    cells = text.str.split_exact(separator, size - 1).struct.rename_fields(dialect.form.names)
    rows = counted.filter(is_shaped).select(LINE, cells).unnest("text")
    misshapen = counted.filter(~is_shaped).select(LINE, pl.col("found").cast(pl.UInt32))
    return rows.with_columns(pl.exclude(LINE).str.strip_chars(BLANKS)), misshapen


def _cut_each(lines: pl.DataFrame, dialect: Dialect) -> tuple[pl.DataFrame, pl.DataFrame]:
    rows, misshapen = [], []
    for line, text in lines.select(LINE, "text").iter_rows():
        if len(cells := dialect.cells(text)) == dialect.size:
            rows.append([line, *cells])
        elif cells:
            misshapen.append((line, len(cells)))
    schema = {LINE: pl.UInt32(), **dict.fromkeys(dialect.form.names, pl.String())}
    return (
        pl.DataFrame(rows, schema, orient="row"),
        pl.DataFrame(misshapen, dict.fromkeys((LINE, "found"), pl.UInt32), orient="row"),
    )
