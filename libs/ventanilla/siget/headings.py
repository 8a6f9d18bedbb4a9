"""Lines under a flag that are not rows: column names above them, and a total below."""

import re
from typing import get_args

from ventanilla.findings import Findings
from ventanilla.language import Language, term
from ventanilla.reading.spelling import is_total_label
from ventanilla.siget.catalogue import cells as rules
from ventanilla.siget.cells import Line, cut, is_separated
from ventanilla.siget.layouts import LOSSES, POWER, Layout
from ventanilla.siget.values import CELL_WIDTH

_BETWEEN_WORDS = re.compile("[ \t;,|]+")
_TIME_OR_DECIMAL = re.compile(r"[0-9][:.,][0-9]|\b[0-9]++[ ,|]++[0-9]++\b")
_ORDINAL = r"(?:er|ro|do|to|o|º|°|st|nd|rd|th)\.? "
_CELL_OF_FIGURES = re.compile(rf"""(?:  |[\t;,|])["'(]?[-+$. ]{{0,14}}+[0-9](?!{_ORDINAL})""")
_PRICE = re.compile("precio|price", re.IGNORECASE)


def heading(layout: Layout, cell: int, language: Language) -> str | None:
    """What a template calls a column."""
    if (column := layout.column(cell)) is None:
        return None
    words = term(column.field, language)
    block = layout.block_number(cell)
    unit = " (MW)" * (column.kind in (POWER, LOSSES))
    return words[0].upper() + words[1:] + f" {block}" * (block > 0) + unit


def is_column_names(text: str) -> bool:
    """Whether a line has only words. A row that lost its numbers still begins with a code."""
    words = _BETWEEN_WORDS.split(text.strip(), maxsplit=1)
    return (
        len(words) > 1
        and not any(char.isdigit() for char in words[0])
        and not _TIME_OR_DECIMAL.search(text)
        and not _CELL_OF_FIGURES.search(text)
    )


def check(names: Line, layout: Layout, findings: Findings) -> None:
    """Reports a line of column names: an error if it puts a price where MW belong.

    Cells are read by their place, so such names must not be passed over. Any others get a warning,
    unless they are the template's.
    """
    cells = cut(names.text)
    for cell, name in enumerate(cells):
        column = layout.column(cell) if _PRICE.match(name) else None
        if column and column.kind is POWER:
            if not _is_in_place(names, cell):
                break
            findings.note(
                rules.COLUMNS_SWAPPED, names.number, cell=cell, field=column.field, value=name
            )
            return
    if not _are_the_templates(cells, layout):
        findings.note(rules.COLUMN_NAMES, names.number)


def is_total(cells: list[str], operator: str | None) -> bool:
    """Whether a row is one of totals. TOTAL is a code if it is the operator's, or hours follow."""
    if not cells or not is_total_label(cells[0]) or cells[0].upper() == operator:
        return False
    return ":" not in "".join(cells[1:2])


def _is_in_place(names: Line, cell: int) -> bool:
    """Whether a name stands over its own column. A long one before it would have shifted it."""
    ends = names.text[CELL_WIDTH - 1 : cell * CELL_WIDTH : CELL_WIDTH]
    return is_separated(names.text) or not ends.strip()


def _are_the_templates(cells: list[str], layout: Layout) -> bool:
    return any(
        all(name == heading(layout, cell, language) for cell, name in enumerate(cells))
        for language in get_args(Language)
    )
