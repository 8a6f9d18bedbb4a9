"""The headings that a template puts under each flag. They are read with no warning."""

from typing import get_args

from ventanilla.language import Language, term
from ventanilla.siget.cells import cut
from ventanilla.siget.layouts import LOSSES, POWER, Layout


def heading(layout: Layout, cell: int, language: Language) -> str | None:
    if (column := layout.column(cell)) is None:
        return None
    words = term(column.field, language)
    block = (cell - len(layout.columns)) // 2 + 1
    unit = " (MW)" * (column.kind in (POWER, LOSSES))
    return words[0].upper() + words[1:] + f" {block}" * (block > 0) + unit


def are_headings(text: str, layout: Layout) -> bool:
    return any(
        all(typed == heading(layout, cell, language) for cell, typed in enumerate(cut(text)))
        for language in get_args(Language)
    )
