"""Fetches the lines that findings point to, as the check saw them."""

from contextlib import suppress

from ventanilla.findings import Fault
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.lines.dialect import Dialect, dialect_of
from ventanilla.osinergmin.lines.source import Source, lines_of
from ventanilla.osinergmin.lines.wrapped import with_rows_joined


def cited_lines(
    source: Source, form: Form, numbers: set[int]
) -> tuple[Dialect | None, dict[int, str]]:
    """The file's dialect, and those of these lines that can be read. A wrapped row comes whole."""
    dialect, found, first = None, dict[int, str](), 1
    if not numbers:
        return dialect, found
    with suppress(Fault):  # The report has it already.
        dialect = dialect_of(form, source.sample(), source.is_workbook)
        for block in with_rows_joined(source.blocks(), dialect):
            after = first + block.count(b"\n")
            if wanted := [number for number in numbers if first <= number < after]:
                lines = lines_of(block)
                found |= {number: lines[number - first] for number in wanted}
            if (first := after) > max(numbers):
                break
    return dialect, found
