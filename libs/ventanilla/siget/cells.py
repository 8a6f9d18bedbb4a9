"""Cuts a line into cells: every 12 characters, or at each tab or semicolon."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ventanilla.reading.spelling import unquoted
from ventanilla.siget.values import CELL_WIDTH

_COMMA_SEPARATED = re.compile(r""" *+[^ ,]{1,14}+ *+,(?: ?[^ ,]*+,| ?"?[0-9]{1,2}:[0-9]{2})""")


class Line(NamedTuple):
    """A line of a file and its number. `text` has no trailing spaces or separators."""

    number: int
    text: str


def is_separated(text: str) -> bool:
    return "\t" in text or ";" in text


def separated_parts(text: str) -> list[str]:
    """Splits a line at its tabs or, if it has none, at its semicolons.

    Between tabs a semicolon is part of a cell, since it may come from a workbook's.
    """
    return text.split("\t" if "\t" in text else ";")


def cut(text: str) -> list[str]:
    """Each cell's value, without the spaces around it."""
    if not is_separated(text):
        return [text[at : at + CELL_WIDTH].strip(" ") for at in range(0, len(text), CELL_WIDTH)]
    cells = [cell.strip(" ") for cell in separated_parts(text)]
    if '"' in text:
        cells = list(map(unquoted, cells))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def laid_out(cells: Iterable[str]) -> str:
    """A line in the regulation's layout."""
    return "".join(cell.ljust(CELL_WIDTH) for cell in cells).rstrip()


def span(text: str, cell: int) -> tuple[int, int]:
    """The column at which a cell's value starts, and its width."""
    if is_separated(text):
        parts = separated_parts(text)
        start = sum(map(len, parts[:cell])) + min(cell, len(parts))
        raw = parts[cell] if cell < len(parts) else ""
    else:
        start = cell * CELL_WIDTH
        raw = text[start : start + CELL_WIDTH]
    value = unquoted(raw.strip(" "))
    return start + raw.find(value) + 1, max(len(value), 1)


def is_comma_separated(text: str) -> bool:
    return "," in text and not is_separated(text) and bool(_COMMA_SEPARATED.match(text))
