"""What may stand above a table's first row: titles, the fields' names, and their units.

A faulty row must never pass for one of these, so a line with anything like a value is a row.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ventanilla.findings import Finding
from ventanilla.osinergmin.catalogue import files as rules
from ventanilla.osinergmin.code_lists import printed_list
from ventanilla.osinergmin.definitions import Field, Form
from ventanilla.osinergmin.lines.dialect import Dialect
from ventanilla.osinergmin.lines.headings import are_labels, moved_columns, other_units
from ventanilla.reading.dates import is_clock
from ventanilla.reading.separated import names_separator

_MOST_LINES = 12
_FIGURE = re.compile(r"[0-9]{3}|[0-9][.,:/][0-9]")
_LIKE_A_VALUE = re.compile(
    r"(?:S/\.?|US\$|\$)?[ (+-]*[.,]?[0-9](?![0-9]?[.)]? *[^\W\d]{3}).*"  # But not "1. Empresa".
    r"|\S*[0-9]{3}\S*|\S+@\S+|[A-Z]{3,4}\.?[-/ ][0-9]{2,4}"  # A code, an address, "mar-26".
    r"|#\S.*|N[/.]?[AD]\.?|S/[DN]|NULL|NULO|NAN|NONE|ERROR",
    re.IGNORECASE,
)
_DAY = re.compile(r"[0-9]{8}|[0-9]{1,4}[-/.]\w{1,4}[-/.][0-9]{1,4}(?: 0?0:00(?::00)?)?")
_RULE = re.compile(r"[-=_*`+ ]+|```\w+")
_REMARK = re.compile(r"(?:# |[^\d|;,\t]+: )[^|;\t]*")


class Preamble(NamedTuple):
    """What stands above a table's rows. `lines` is how many come before the first row."""

    lines: int = 0
    header: str | None = None
    findings: tuple[Finding, ...] = ()


def read_preamble(sample: Sequence[str], dialect: Dialect) -> Preamble:
    written = [
        (n, cells) for n, line in enumerate(sample, start=1) if (cells := dialect.cells(line))
    ]
    values = _values_by_column([cells for _, cells in written], dialect)
    found = Preamble()
    for number, cells in written[:_MOST_LINES]:
        filled = list(filter(None, cells))
        has_value = any(map(_LIKE_A_VALUE.fullmatch, filled)) or any(
            cell.upper() in own for cell, own in zip(cells, values, strict=False)
        )
        is_wide = 2 * len(filled) > dialect.size
        has_value = has_value or (not is_wide and _has_all_it_needs(cells, dialect.form))
        if dialect.is_sheet and not found.header and are_labels(cells, dialect.form):
            found = Preamble(number, sample[number - 1], found.findings)
        elif is_wide and not (has_value or found.header or filled[0].endswith(":")):
            header = (rules.HEADER.at(number), *_misfits(cells, number, dialect))
            found = Preamble(number, sample[number - 1], (*found.findings, *header))
        elif _is_title(filled, has_value) and not (is_wide and sample[number - 1] == found.header):
            title = rules.TITLE.at(number, text=" ".join(filled))
            units = other_units(cells, number, dialect.form) if found.header else ()
            found = Preamble(
                number,
                found.header,
                (*found.findings, title, *(replace(u, cell=None) for u in units)),
            )
        else:
            break
    rows = [(number, cells) for number, cells in written if number > found.lines]
    if rows and (field := _time_apart([cells for _, cells in rows], dialect.form)):
        return Preamble(findings=(rules.TIME_APART.at(rows[0][0], label=field.caption),))
    return found


def without_header(block: bytes, header: str | None) -> bytes:
    """Empties each line that repeats the header, as it does where several files were joined."""
    if header and (line := header.encode()) in block:
        return re.sub(b"(?m)^%b\r?$" % re.escape(line), b"", block)
    return block


def _has_all_it_needs(cells: list[str], form: Form) -> bool:
    """Whether every required field has a value.

    A register's row may be a few words alone, each in the place of a field that is required.
    """
    needed = [field.number for field in form.fields if field.blank == "error"]
    return len(needed) > 1 and all(any(cells[n - 1 : n]) for n in needed)


def _misfits(headings: list[str], line: int, dialect: Dialect) -> list[Finding]:
    moved = list(moved_columns(headings, line, dialect.form))
    return moved or list(other_units(headings, line, dialect.form))


def _time_apart(rows: list[list[str]], form: Form) -> Field | None:
    time = next((field for field in form.fields if field.type == "time"), None)
    return time if has_time_apart(rows) else None


def has_time_apart(rows: list[list[str]]) -> bool:
    """Whether most rows have a date and then, in a cell of its own, a time of day."""
    apart = (any(_DAY.fullmatch(a) and is_clock(b) for a, b in pairwise(row)) for row in rows)
    return 2 * sum(apart) > len(rows)


def _values_by_column(rows: list[list[str]], dialect: Dialect) -> list[set[str]]:
    """Each field's known codes, and those that the file's own rows have there."""
    data = [r for r in rows if len(r) == dialect.size and any(map(_LIKE_A_VALUE.fullmatch, r))]
    return [
        {
            *field.values,
            *(code for name in field.lists for code in printed_list(name).codes),
            *(row[field.number - 1].upper() for row in data if field.type == "code"),
        }
        - {""}
        for field in dialect.form.fields
    ]


def _is_title(filled: list[str], has_value: bool) -> bool:
    """A rule, a label with its value, or words with too few figures to be any kind of row."""
    text = " ".join(filled)
    if names_separator(text) or re.fullmatch(r"[^\d]+:", filled[0]):
        return True
    if _RULE.fullmatch(text) or (len(filled) == 1 and _REMARK.fullmatch(text)):
        return True
    tokens = re.split(r"[\s|;,]+", text)
    figures = sum(bool(_FIGURE.search(token)) for token in tokens)
    words = sum(token.strip(":.()").isalpha() for token in tokens)
    is_row = has_value or re.search(r"([|;\t]).*\1", text)
    return words > 0 and figures <= min(words, 2) and not is_row
