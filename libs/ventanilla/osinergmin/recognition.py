"""Works out what a file is, from its name and its first lines. It loads no Polars."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import IO, NamedTuple

from ventanilla.errors import Problem
from ventanilla.findings import Fault
from ventanilla.language import Text
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.catalogue import values as rules
from ventanilla.osinergmin.cells.numbers import Marks, marks_shown
from ventanilla.osinergmin.cells.reader import Cell, CellReader
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.documents import document_named
from ventanilla.osinergmin.facts import DEFAULT_LIMITS, TableLimits
from ventanilla.osinergmin.lines.dialect import Dialect, dialect_of
from ventanilla.osinergmin.lines.source import Source
from ventanilla.osinergmin.months import Month
from ventanilla.reading.spelling import original_name

WHICH_FORM = Problem(
    "which-form",
    es="Ni el nombre ni el contenido de «{name}» dicen qué formulario es. Indíquelo con --form; "
    "«ventanilla forms» los muestra todos.{cause}",
    en="Neither the name nor the content of '{name}' says which form it is. Give it with --form; "
    "'ventanilla forms' lists them all.{cause}",
)

_NAME = re.compile(r"([a-z]{2}[a-z0-9]{2})([0-9]{2})(0[1-9]|1[0-2])(-?r)?(?:\.[a-z]+)*")
# A value with one of these faults is still of its field's kind.
_NEAR_MISSES = (
    rules.EXPONENT,
    rules.RUC_CHECK,
    rules.OFF_GRID,
    rules.AMBIGUOUS,
    rules.TOO_PRECISE,
    rules.NO_SUCH_DATE,
)


class Named(NamedTuple):
    form: Form
    period: Month
    is_revision: bool


class Recognised(NamedTuple):
    """`period` is None where the rows must show it."""

    source: Source
    form: Form
    period: Month | None
    is_revision: bool = False


class Guess(NamedTuple):
    """What the first lines suggest, and only the whole file settles."""

    period: Month | None
    marks: Marks


def recognise(
    file: IO[bytes],
    name: str,
    form_id: str | None = None,
    period: str | None = None,
    limits: TableLimits = DEFAULT_LIMITS,
    encoding: str | None = None,
) -> Recognised:
    """What the caller says comes first, then the name, then the content. Else it raises."""
    month = Month.parse(period) if period else None
    form = forms.form(form_id) if form_id else document_named(name)
    source = Source(file, name, limits, encoding)
    if form and form.kind != "table":
        return Recognised(source.for_form(form.id, form.fields), form, None)
    sample: list[str] = []
    cause: Text | str = ""
    if not (named := by_name(name)) and (form is None or form.prefix):
        try:
            sample = source.sample()
        except Fault as fault:
            cause = Text(f" {fault.finding.text.es}", f" {fault.finding.text.en}")
        named = by_name(*source.names)
    if named and form in (None, named.form):
        return Recognised(
            source.for_form(named.form.id, named.form.fields),
            named.form,
            month or named.period,
            named.is_revision,
        )
    if form := form or by_sheet(source) or by_content(sample, source.is_workbook):
        return Recognised(
            source.for_form(form.id, form.fields), form, month if form.period else None
        )
    raise WHICH_FORM(name=name, cause=cause)


def by_sheet(source: Source) -> Form | None:
    """Our own workbooks name their sheet after the form, and mark it in case it is renamed."""
    known = forms.data_files("forms").keys()
    named = known & {name.strip().lower() for name in source.sheets}
    ids = named or known & {mark.form for mark in source.marks.values()}
    return forms.form(min(ids)) if len(ids) == 1 else None


def by_name(*names: str) -> Named | None:
    """Annex D: `PROD0412.TXT`, and `PROD0412R.TXT` or `PROD0412-R.TXT` for a revision."""
    for name in names:
        found = _NAME.fullmatch(original_name(name).lower())
        if found and (form_id := f"sein-{found[1]}") in forms.data_files("forms"):
            period = Month(2000 + int(found[2]), int(found[3]))
            return Named(forms.form(form_id), period, bool(found[4]))
    return None


def by_content(sample: Sequence[str], is_workbook: bool) -> Form | None:
    """The one form that fits best, among those that have no file name of their own."""
    nameless = (forms.form(name) for name in forms.data_files("forms") if name[:5] != "sein-")
    tables = (form for form in nameless if form.kind != "document")
    misfits = {form: _misfit(dialect_of(form, sample, is_workbook), sample) for form in tables}
    least = min(misfits.values())
    fitting = [form for form, misfit in misfits.items() if misfit == least < 1]
    return fitting[0] if len(fitting) == 1 else None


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


def _shaped_rows(dialect: Dialect, sample: Sequence[str]) -> list[list[str]]:
    return [cells for cells in map(dialect.cells, sample) if len(cells) == dialect.size]


def _misfit(dialect: Dialect, sample: Sequence[str]) -> float:
    """The share of values that do not fit, or 1 if the form is out of the question.

    A third of the rows is enough: the others may be titles, a header or faulty.
    """
    reader = CellReader(dialect.form)
    shares = [_row_misfit(reader, row) for row in _shaped_rows(dialect, sample)]
    fitting = [share for share in shares if share <= 0.25]
    is_enough = 3 * len(fitting) >= sum(len(dialect.cells(line)) > 1 for line in sample)
    return sum(fitting) / len(fitting) if fitting and is_enough else 1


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
