"""How well a file's first lines fit a form, and what they suggest of the rest."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ventanilla.osinergmin.catalogue import values as rules
from ventanilla.osinergmin.cells.numbers import Marks, marks_shown
from ventanilla.osinergmin.cells.reader import Cell, CellReader
from ventanilla.osinergmin.lines.dialect import Dialect
from ventanilla.osinergmin.lines.headings import are_names
from ventanilla.osinergmin.months import Month

# A value with one of these faults is still of its field's kind.
_NEAR_MISSES = (
    rules.EXPONENT,
    rules.RUC_CHECK,
    rules.OFF_GRID,
    rules.AMBIGUOUS,
    rules.TOO_PRECISE,
    rules.NO_SUCH_DATE,
)


class Guess(NamedTuple):
    """What the first lines suggest, and only the whole file settles."""

    period: Month | None
    marks: Marks


def guess(dialect: Dialect, sample: Sequence[str]) -> Guess:
    form, rows = dialect.form, _shaped_rows(dialect, sample)
    numeric = [field.number - 1 for field in form.fields if field.type == "number"]
    marks = marks_shown(row[index] for row in rows for index in numeric)
    months: Counter[Month] = Counter()
    if form.period:
        field, reader = form[form.period.field], CellReader(form)
        months.update(filter(None, (reader.read(field, r[field.number - 1]).month for r in rows)))
    # A workbook's numbers come with a point, which says nothing of what its text cells use.
    return Guess(commonest(months), frozenset(".,") if dialect.is_sheet else marks)


def commonest(months: Counter[Month]) -> Month | None:
    return min(months, key=lambda month: (-months[month], month), default=None)


def misfit(dialect: Dialect, sample: Sequence[str]) -> float:
    """The share of values that do not fit, or 1 if the form is out of the question.

    A third of the rows is enough: the others may be titles, a header or faulty.
    """
    fitting = fitting_rows(dialect, sample)
    is_enough = 3 * len(fitting) >= sum(len(dialect.cells(line)) > 1 for line in sample)
    return sum(fitting) / len(fitting) if fitting and is_enough else 1


def fitting_rows(dialect: Dialect, sample: Sequence[str]) -> list[float]:
    """For each row that may be of the form, the share of its values that do not fit."""
    reader = CellReader(dialect.form)
    shares = (_row_misfit(reader, row) for row in _shaped_rows(dialect, sample))
    return [share for share in shares if share <= 0.25]


def has_its_header(dialect: Dialect, sample: Sequence[str]) -> bool:
    return any(are_names(row, dialect.form) for row in _shaped_rows(dialect, sample)[:3])


def has_its_widths(dialect: Dialect, sample: Sequence[str]) -> bool:
    """Whether every numeric code has the zeros that the form gives it, and there is some."""
    padded = [field for field in dialect.form.fields if field.type == "digits"]
    rows = _shaped_rows(dialect, sample)
    codes = ((row[f.number - 1], f.width) for row in rows for f in padded)
    return {len(code) == width for code, width in codes if code.isdigit()} == {True}


def _shaped_rows(dialect: Dialect, sample: Sequence[str]) -> list[list[str]]:
    return [cells for cells in map(dialect.cells, sample) if len(cells) == dialect.size]


def _row_misfit(reader: CellReader, row: list[str]) -> float:
    form = reader.form
    misfits = [
        f for f, text in zip(form.fields, row, strict=True) if _misfits(reader.read(f, text))
    ]
    has_key = not any(field.name in form.key or field.type == "ruc" for field in misfits)
    return (
        len(misfits) / len(row) if has_key and len(row) <= 3 * len(list(filter(None, row))) else 1
    )


def _misfits(cell: Cell) -> bool:
    return cell.has_error and cell.flaw is not None and cell.flaw.rule not in _NEAR_MISSES
