"""Says what each sheet of our own workbooks is for, in a way that outlasts renaming it.

The mark is a name defined on the sheet. Excel and LibreOffice keep it, and copy it with the sheet.
"""

import re
from typing import Any, Literal, NamedTuple, cast

Purpose = Literal["data", "help", "faults"]

_NAME = "Ventanilla"
_MARK = re.compile(r'"(data|help|faults) ([^"]*)"')


class Mark(NamedTuple):
    purpose: Purpose
    form: str


def write_mark(book: Any, sheet: Any, mark: Mark) -> None:
    """Marks a sheet of XlsxWriter's with its purpose and its form."""
    book.define_name(f"'{sheet.name}'!{_NAME}", f'="{mark.purpose} {mark.form}"')


def read_mark(name: str, formula: str) -> Mark | None:
    """The mark in a name that is defined on a sheet, if it is one of ours."""
    found = _MARK.fullmatch(formula) if name == _NAME else None
    return Mark(cast(Purpose, found[1]), found[2]) if found else None
