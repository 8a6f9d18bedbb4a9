"""Numbers as people write them. What is decided here depends only on a number's shape.

Two numbers have one shape if they differ only in digits other than zero and, in a long one, nine.
So a column is read by reading each of its shapes once.
"""

import re
from collections.abc import Iterable
from decimal import Decimal

from ventanilla.decimals import is_noise
from ventanilla.osinergmin.catalogue import values as rules
from ventanilla.osinergmin.catalogue.values import BadValue
from ventanilla.osinergmin.cells.pasted import as_typed
from ventanilla.osinergmin.definitions import Field

# The decimal marks that a file shows beyond doubt.
Marks = frozenset[str]

_OTHER = {".": ",", ",": "."}
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_WHOLE = re.compile(r"[+-]?(?:[0-9]+|[1-9][0-9]{0,2}(?: [0-9]{3})+)")
_WITH_MARK = {
    mark: re.compile(
        rf"[+-]?(?=[.,]?[0-9])(?:[0-9]*|[1-9][0-9]{{0,2}}([ {other}])[0-9]{{3}}(?:\1[0-9]{{3}})*)"
        rf"(?:[{mark}][0-9]*)?"
    )
    for mark, other in _OTHER.items()
}
_EXPONENT = re.compile(r"[+-]?[0-9]+(?:[.,][0-9]+)?[eE][+-]?[0-9]+")


def marks_shown(texts: Iterable[str]) -> Marks:
    return frozenset(mark for text in texts if (mark := _certain_mark(as_typed(text))))


def _certain_mark(text: str) -> str | None:
    if _WHOLE.fullmatch(text) or _AMBIGUOUS.fullmatch(text):
        return None
    return next((mark for mark, number in _WITH_MARK.items() if number.fullmatch(text)), None)


def decimal_mark(text: str, marks: Marks) -> str:
    """Which of point and comma sets off this number's decimals. The other sets off thousands."""
    if mark := _certain_mark(text := as_typed(text)):
        return mark
    if _WHOLE.fullmatch(text):
        return "."
    if not (lone := _AMBIGUOUS.fullmatch(text)):
        raise BadValue(rules.EXPONENT if _EXPONENT.fullmatch(text) else rules.NOT_A_NUMBER)
    # The forms' own examples mix both marks, so among commas `1.250` may still be a decimal.
    if lone[1] == "." and marks != {","}:
        return "."
    if lone[1] == "," and len(marks) == 1:
        return min(marks)
    raise BadValue(rules.AMBIGUOUS)


def read_number(text: str, field: Field, marks: Marks) -> tuple[Decimal, BadValue | None]:
    """The number, and a warning if it had to be rounded."""
    mark, text = decimal_mark(text, marks), as_typed(text)
    whole, _, fraction = text.partition(mark)
    whole, fraction = re.sub("[^0-9]", "", whole).lstrip("0"), fraction.rstrip("0")
    warning = None
    if len(fraction) > field.decimals and is_noise(whole, fraction, field.decimals):
        rounded = f"{Decimal(f'0{whole}.{fraction}'):.{field.decimals}f}"
        whole, _, fraction = rounded.lstrip("0").partition(".")
        fraction = fraction.rstrip("0")
        warning = BadValue(rules.NOISE, decimals=field.decimals)
    is_negative = text.startswith("-") and bool(whole or fraction)
    if is_negative and not field.signed:
        raise BadValue(rules.NEGATIVE)
    if len(whole) > field.size:
        raise BadValue(rules.TOO_BIG, size=field.size)
    if len(fraction) > field.decimals:
        raise BadValue(rules.TOO_PRECISE, decimals=field.decimals)
    return Decimal(f"{'-' * is_negative}0{whole}.{fraction}"), warning


def usual_mark(marks: Marks) -> str:
    return "," if marks == {","} else "."


def plain_pattern(field: Field, marks: Marks) -> str:
    """Matches the usual numbers of a file: they fit the field, and show no mark but `marks`."""
    sign, number = "-?" * field.signed, f"[0-9]{{1,{field.size}}}"
    if marks and field.decimals:
        number += f"(?:[{usual_mark(marks)}][0-9]{{1,{field.decimals}}})?"
    elif field.decimals >= 3:
        number += f"|[1-9][0-9]{{0,{min(field.size, 3) - 1}}}[.][0-9]{{3}}"
    return f"^{sign}(?:{number})$"
