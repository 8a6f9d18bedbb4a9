"""Joins a row that Excel wrote on several lines, because a cell of text had a line break."""

from collections.abc import Iterable, Iterator

from ventanilla.findings import Fault
from ventanilla.osinergmin.lines.dialect import Dialect
from ventanilla.osinergmin.lines.source import lines_of

_MOST_LINES = 50


def with_rows_joined(blocks: Iterable[bytes], dialect: Dialect) -> Iterator[bytes]:
    """The blocks, with each row on one line.

    The lines that were joined to an earlier one are left empty, so that numbering holds.
    """
    if dialect.is_sheet or not dialect.form.has_text:
        yield from blocks
        return
    held: list[str] = []
    try:
        for block in blocks:
            if not held and b'"' not in block:
                yield block
                continue
            lines = held + lines_of(block)
            ready = max(0, len(lines) - _MOST_LINES)  # The others may go on in the next block.
            _join(lines, ready, dialect)
            held = lines[ready:]
            if ready:
                yield _as_block(lines[:ready])
    except Fault:
        yield from _last_block(held, dialect)  # A fault's line is the one after the last given.
        raise
    yield from _last_block(held, dialect)


def _last_block(lines: list[str], dialect: Dialect) -> Iterator[bytes]:
    if lines:
        _join(lines, len(lines), dialect)
        yield _as_block(lines)


def _as_block(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def _join(lines: list[str], before: int, dialect: Dialect) -> None:
    for first in range(before):
        if lines[first].count('"') % 2 and (last := _closing_line(lines, first, dialect)):
            lines[first : last + 1] = [" ".join(lines[first : last + 1])] + [""] * (last - first)


def _closing_line(lines: list[str], first: int, dialect: Dialect) -> int | None:
    """The line that ends a row whose quoted cell runs over, if there is one.

    A quote that never closes is text, and no line that may be a row is ever swallowed.
    """
    if not any(cell.startswith('"') for cell in dialect.cells(lines[first])):
        return None
    for last in range(first + 1, min(len(lines), first + _MOST_LINES)):
        if lines[last].count(dialect.separator) >= dialect.size - 2:
            return None
        if lines[last].count('"') % 2:
            parts = dialect.parts(" ".join(lines[first : last + 1]))
            edge = len(lines[first])
            spans_break = any(part.start < edge < part.start + part.width for part in parts)
            is_row = len(dialect.cells(" ".join(lines[first : last + 1]))) == dialect.size
            return last if spans_break and is_row else None
    return None
