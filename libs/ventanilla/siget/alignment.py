"""Refuses a line whose values are not each in their own cell, and says why they are not."""

import re

from ventanilla.reading.dates import is_clock
from ventanilla.siget.catalogue import cells as rules
from ventanilla.siget.cells import is_comma_separated, is_separated
from ventanilla.siget.layouts import CODE, Column, Layout
from ventanilla.siget.values import CELL_WIDTH, BadValue, is_excel_date, is_number, is_one_value

_PRN_WIDTH = 240
_WORD = re.compile("[^ ]+")
_REST_OF_NUMBER = re.compile("[0-9]*[.,]")


def fills_a_prn_line(lines: list[str]) -> bool:
    """Whether any line is as long as a .prn allows, so that Excel may have wrapped it."""
    return any(_PRN_WIDTH - CELL_WIDTH < length <= _PRN_WIDTH for length in set(map(len, lines)))


def is_rest_of_a_line(text: str) -> bool:
    words = text.split()
    return len(words) % 2 == 0 and all(map(is_number, words))


def require_known_separators(text: str) -> None:
    if is_comma_separated(text):
        raise BadValue(rules.COMMA_SEPARATED, column=text.index(",") + 1)
    if text.count("|") > 1 and not is_separated(text):
        raise BadValue(rules.PIPE_SEPARATED, column=text.index("|") + 1)


def require_alignment(text: str, cells: list[str], layout: Layout) -> None:
    """Raises `BadValue` at the first value that crosses into the next cell or shares its own.

    Whatever follows such a value is probably shifted too, so the row is not read further.
    """
    if "" in cells[:3] and layout.has_hours:
        _require_no_shift(cells)
    fixed = not is_separated(text)
    may_cross = fixed and text[CELL_WIDTH - 1 :: CELL_WIDTH].strip(" ")
    if not may_cross and " " not in "".join(cells):
        return
    for index, value in enumerate(cells):
        column = layout.column(index)
        if column is None:
            return
        boundary = (index + 1) * CELL_WIDTH
        if fixed and boundary < len(text) and " " not in text[boundary - 1 : boundary + 1]:
            _require_fair_crossing(text, boundary, column, layout.column(index + 1))
        if " " in value and not is_one_value(value):
            raise BadValue(rules.TWO_VALUES, cell=index, field=column.field, value=value)


def _require_no_shift(cells: list[str]) -> None:
    """Refuses a row that empty cells have shifted, as tabs typed to line values up do."""
    written = [cell for cell in cells if cell]
    if len(written) > 2 and is_clock(written[1]) and is_clock(written[2]):
        empty = cells.index("")
        raise BadValue(rules.SHIFTED_ROW, cell=empty, position=empty + 1)


def _require_fair_crossing(text: str, boundary: int, left: Column, right: Column | None) -> None:
    """Refuses a word that runs across the boundary of two cells, unless it is two values.

    Neighbours may touch if the left one fills its cell, or the right one is a code.
    """
    before, after = text[boundary - CELL_WIDTH : boundary], text[boundary : boundary + CELL_WIDTH]
    word = next(word for word in _WORD.finditer(text) if word.end() > boundary)
    rule = rules.MISALIGNED
    if is_excel_date(word[0]):
        rule = rules.EXCEL_TIME
    elif left.kind is CODE and " " not in before:
        if right and (":" in after.split(" ")[0] or _is_readable(after.strip(" "), right)):
            return
        rule = rules.CODE_TOO_LONG
    elif right and (_starts_code(before, after, right) or _is_whole_time(before, left)):
        return
    raise BadValue(
        rule,
        column=word.start() + 1,
        width=len(word[0]),
        field=left.field,
        value=word[0],
        boundary=boundary + 1,
    )


def _starts_code(before: str, after: str, column: Column) -> bool:
    """Whether the next cell begins with a code: it has a letter, and is not a number's rest."""
    word = after.split(" ")[0]
    number_goes_on = _REST_OF_NUMBER.match(word) or (before[-1] in ".," and word[0].isdigit())
    return column.kind is CODE and any(char.isalpha() for char in word) and not number_goes_on


def _is_whole_time(text: str, column: Column) -> bool:
    """Whether a cell holds a whole time, which plainly ends there. A number may just go on."""
    return not column.kind.is_amount and _is_readable(text, column)


def _is_readable(value: str, column: Column) -> bool:
    try:
        column.kind.read(value)
    except BadValue:
        return False
    return True
