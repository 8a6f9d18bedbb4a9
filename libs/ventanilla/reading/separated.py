"""Cuts text into cells at a separator, for tables, code lists and the registry's spreadsheet.

A quote counts only where it wraps a whole cell. Any other is part of the text.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Literal, NamedTuple

SEPARATORS = "|\t;,"
BLANKS = " \t"

# What a pair of quotes may wrap. With `none`, as in a workbook, they are always text.
Quoting = Literal["anything", "no separator", "none"]


class PlacedText(NamedTuple):
    """A cell's text, and where its value stands in the line, counting from 0."""

    text: str
    start: int
    width: int


class Row(NamedTuple):
    """The cells of one row. `number` is that of its first line."""

    number: int
    cells: list[str]
    has_open_quote: bool = False


def is_written(line: str) -> bool:
    return bool(line.strip(BLANKS + SEPARATORS))


def names_separator(text: str) -> bool:
    """Whether it is the `sep=;` that Excel reads on a file's first line."""
    return bool(re.fullmatch("sep=.?", text, re.IGNORECASE))


def separator_of(lines: Sequence[str], fits: Callable[[str, str], object]) -> str:
    """The separator that `fits` most of these lines, or else the one that comes first on most."""
    firsts = Counter(found[0] for line in lines if (found := re.search(f"[{SEPARATORS}]", line)))
    return max(SEPARATORS, key=lambda s: (sum(bool(fits(line, s)) for line in lines), firsts[s]))


def listed(*texts: str) -> list[str]:
    """The items in some lists as people type them, such as `U1, U2; U3`."""
    return [item for text in texts for item in re.split("[,;\n]", text) if item.strip()]


def cells(line: str, separator: str, quoting: Quoting = "anything") -> list[str]:
    if quoting == "none" or '"' not in line:
        return [cell.strip(BLANKS) for cell in line.split(separator)]
    return [cell.text for cell in placed(line, separator, quoting)]


def placed(text: str, separator: str, quoting: Quoting = "anything") -> Iterator[PlacedText]:
    for found in _matches(text, separator, quoting):
        yield PlacedText(_text(found), found.start("raw"), len(found["raw"].rstrip(BLANKS)))


def rows(text: str, separator: str, quoting: Quoting = "anything") -> Iterator[Row]:
    """The rows of a whole text, in which a quoted cell may run over several lines."""
    number, row = 1, []
    for found in _matches(text, separator, quoting):
        row.append(found)
        if not text.startswith(separator, found.end()):
            is_open = any(cell["raw"][:1] == '"' and cell["raw"].count('"') % 2 for cell in row)
            yield Row(number, list(map(_text, row)), is_open and quoting != "none")
            number, row = number + 1 + text.count("\n", row[0].start(), found.end()), []


def _text(found: re.Match[str]) -> str:
    inner = found["inner"]
    return (found["raw"] if inner is None else inner.replace('""', '"')).strip(BLANKS)


def _matches(text: str, separator: str, quoting: Quoting) -> Iterator[re.Match[str]]:
    pattern, position = _cell(separator, quoting), 0
    while position <= len(text) and (found := pattern.match(text, position)):
        yield found
        position = found.end() + 1


@cache
def _cell(separator: str, quoting: Quoting) -> re.Pattern[str]:
    ends, blanks = re.escape(separator + "\n"), f"[{BLANKS.replace(separator, '')}]*+"
    opening, barred = "(?!)" if quoting == "none" else '"', ends * (quoting == "no separator")
    quoted = f'{opening}(?P<inner>(?>[^"{barred}]|"")*+)"{blanks}(?=[{ends}]|$)'
    return re.compile(f"{blanks}(?P<raw>{quoted}|[^{ends}]*)")
