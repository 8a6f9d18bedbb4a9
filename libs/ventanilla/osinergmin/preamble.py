"""What may stand above a table's first row: titles and a row of field names.

A faulty first row must never pass for either, so only what cannot be a row is left unread.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ventanilla.findings import Finding
from ventanilla.osinergmin.catalogue import files as rules
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.dialect import Dialect
from ventanilla.spelling import folded

_MOST_TITLES = 10
_PLACEHOLDER = re.compile(r"#.*|N[/.]?[AD]\.?|S/[DN]|NULL|NULO|NAN|NONE|ERROR", re.IGNORECASE)
_FIGURE = re.compile(r"[0-9]{3}|[0-9][.,:/][0-9]")


class Preamble(NamedTuple):
    """`lines` is how many come before the first row."""

    lines: int = 0
    header: str | None = None
    findings: tuple[Finding, ...] = ()


def read_preamble(sample: Sequence[str], dialect: Dialect) -> Preamble:
    written = [(n, line) for n, line in enumerate(sample, start=1) if dialect.cells(line)]
    titles: list[Finding] = []
    without_header = Preamble()
    for index, (number, line) in enumerate(written[: _MOST_TITLES + 1]):
        cells = dialect.cells(line)
        if _is_header(cells, dialect.form):
            header = (rules.HEADER.at(number), *_moved_columns(cells, number, dialect.form))
            return Preamble(number, line, (*titles, *header))
        filled = list(filter(None, cells))
        if 2 * len(filled) > dialect.size or sum(map(_starts_with_figure, filled)) > 1:
            break
        titles.append(rules.TITLE.at(number, text=" ".join(filled)))
        if len(without_header.findings) == index and len(filled) == 1 and _is_title(filled[0]):
            without_header = Preamble(number, None, tuple(titles))
    return without_header


def _starts_with_figure(cell: str) -> bool:
    return bool(re.match("[A-Z]{0,4}-?[0-9]", cell))


def _is_title(text: str) -> bool:
    """It has words, and too few figures to be a row with the wrong separator."""
    if re.fullmatch("sep=.?", text, re.IGNORECASE):
        return True
    tokens = re.split(r"[\s|;,]+", text)
    figures = sum(bool(_FIGURE.search(token)) for token in tokens)
    words = sum(token.strip(":.()").isalpha() for token in tokens)
    return words > 0 and figures <= min(words, 2) and not re.search(r"([|;\t]).*\1", text)


def _is_header(cells: list[str], form: Form) -> bool:
    if 2 * len(list(filter(None, cells))) <= len(form.fields):
        return False
    known = _field_numbers(form)
    unknown = [cell for cell in cells if folded(cell) not in known]
    return len(set(unknown)) == len(unknown) and all(map(_is_heading, unknown))


def _is_heading(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not (
        _FIGURE.search(cell) or _PLACEHOLDER.fullmatch(cell)
    )


def _moved_columns(cells: list[str], line: int, form: Form) -> Iterator[Finding]:
    known = _field_numbers(form)
    for column, cell in enumerate(cells, start=1):
        if (number := known.get(folded(cell), column)) != column:
            yield rules.COLUMNS_MOVED.at(
                line, cell=column - 1, column_number=column, text=cell, number=number, form=form.id
            )


def _field_numbers(form: Form) -> dict[str, int]:
    return {
        folded(name): field.number
        for field in form.fields
        for name in (field.name, field.printed, field.label.es, field.label.en)
        if name
    }
