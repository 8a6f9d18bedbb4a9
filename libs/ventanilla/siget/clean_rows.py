"""Reads a row at once if it matches the pattern that follows from its layout.

Such a row has no fault, and its cells are already their clean text. Any other goes to the cell
reader, which alone decides what is wrong.
"""

import re
from functools import cache

from ventanilla.reading.spelling import is_total_label
from ventanilla.siget.cells import Line
from ventanilla.siget.layouts import BLOCK, Layout
from ventanilla.siget.offer import HOURS
from ventanilla.siget.text_offer import TextRow
from ventanilla.siget.values import CELL_WIDTH, HOUR_OF


def read_clean_row(line: Line, layout: Layout, most_blocks: int) -> TextRow | None:
    """The row on a line, or None if the cell reader must look at it."""
    number, text = line
    separator = "\t" if "\t" in text else ";" if ";" in text else None
    if not _pattern(layout, separator, most_blocks).fullmatch(text):
        return None
    cells = text.split(separator)
    if not (separator or _is_aligned(text, len(cells))):
        return None
    if len(cells) < len(layout.columns):
        cells.append("")
    if not layout.has_hours:
        return None if is_total_label(cells[0]) else TextRow(number, 0, len(HOURS), cells)
    start, end = HOUR_OF[cells[1]], HOUR_OF[cells[2]]
    return TextRow(number, start, end, cells) if start < end else None


def _is_aligned(text: str, values: int) -> bool:
    """Whether each value starts a cell of its own, and leaves a space at the end of it."""
    firsts, lasts = text[::CELL_WIDTH], text[CELL_WIDTH - 1 :: CELL_WIDTH]
    return len(firsts) == values and " " not in firsts and lasts.isspace()


@cache
def _pattern(layout: Layout, separator: str | None, most_blocks: int) -> re.Pattern[str]:
    gap = separator or " ++"
    first, *others = layout.columns
    parts = [f"(?:{first.kind.clean})"]
    parts += (f"(?:{gap}(?:{column.kind.clean})){'?' * column.optional}" for column in others)
    if layout.has_blocks:
        block = "".join(f"{gap}(?:{column.kind.clean})" for column in BLOCK)
        parts.append(f"(?>{block}){{0,{most_blocks}}}+")
    return re.compile("".join(parts))
