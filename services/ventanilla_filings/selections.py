"""Picks rows by key and time. Reading a request needs no Polars, and picking runs in the pool."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any, Self

from ventanilla.language import Text
from ventanilla.osinergmin.catalogue.values import BadValue
from ventanilla.osinergmin.cells import times
from ventanilla.osinergmin.cells.codes import identity
from ventanilla.osinergmin.cells.reader import CellReader, Value
from ventanilla.osinergmin.definitions import Field, Form
from ventanilla.osinergmin.months import Month, midnight
from ventanilla.osinergmin.rows.spool import LINE, Part
from ventanilla_platform.http.api import BAD_REQUEST

if TYPE_CHECKING:
    import polars as pl

RowJson = dict[str, Any]

_LONGEST_VALUE = 1000
_TOO_LONG = Text("use hasta {most} caracteres.", "use up to {most} characters.")
_NOT_A_BOUND = Text(
    "escriba un mes, un día o una hora, como 2026-03, 2026-03-15 o 2026-03-15T18:30.",
    "write a month, a day or a time, such as 2026-03, 2026-03-15 or 2026-03-15T18:30.",
)


@dataclass(frozen=True)
class Selection:
    """Rows whose fields are `equal` to these, and whose time is from `first` to `last`."""

    form: Form
    equal: Mapping[str, Value] = field(default_factory=dict)
    first: datetime | None = None
    last: datetime | None = None

    @classmethod
    def read(cls, form: Form, query: Mapping[str, str]) -> Self:
        """The selection that a query asks for. Values are read as in a file: `72` finds `00072`."""
        for name in (name for name, text in query.items() if len(text) > _LONGEST_VALUE):
            raise BAD_REQUEST(name=name, cause=_TOO_LONG.filled(most=_LONGEST_VALUE))
        equal = {f.name: _value(form, f, query[f.name]) for f in form.fields if f.name in query}
        time = form.period and form[form.period.field]
        first, last = (
            _span(query[name], name, time)[end] if time and name in query else None
            for end, name in enumerate(("from", "until"))
        )
        return cls(form, equal, first, last)

    @property
    def identities(self) -> dict[str, object]:
        form = self.form
        return {name: value and identity(value, form[name]) for name, value in self.equal.items()}

    @property
    def test(self) -> "pl.Expr":
        import polars as pl

        from ventanilla.osinergmin.rows.frames import identities

        form = self.form
        tests = list(
            map(pl.Expr.eq_missing, identities(form, self.equal), self.identities.values())
        )
        if form.period:
            time = pl.col(form.period.field).cast(pl.Datetime("ms"))
            tests.append(time.is_between(self.first or datetime.min, self.last or datetime.max))  # noqa: DTZ901
        return pl.all_horizontal(pl.lit(True), *tests)

    def picked(self, rows: "pl.DataFrame", limit: int) -> list[RowJson]:
        from ventanilla.osinergmin.rows.frames import as_text

        return as_text(rows.filter(self.test).head(limit), self.form).to_dicts()


def rows_in(part: Part, selection: Selection, after_line: int, limit: int) -> list[RowJson]:
    rows = part.frame()
    return selection.picked(rows.filter(rows[LINE] > after_line), limit)


def _value(form: Form, field: Field, text: str) -> Value:
    reader = CellReader(form, marks=frozenset("."))
    cell = reader.read(field, text)
    if cell.flaw and cell.has_error:
        raise BAD_REQUEST(name=field.name, cause=reader.finding(field, text, cell.flaw).text)
    return cell.value


def _span(text: str, name: str, time: Field) -> tuple[datetime, datetime]:
    """The first and last stamps of a month, a day or a time. A day's last may be next 00:00."""
    for kind in ("time", "date", "month"):
        with suppress(BadValue):
            when = times.read_time(text, replace(time, type=kind, step=0))
            if isinstance(when, datetime):
                return when, when
            last_day = when if kind == "date" else Month.of(when).last_day
            shift = timedelta(minutes=bool(time.lag))
            return midnight(when) + shift, midnight(last_day) + timedelta(minutes=1439) + shift
    raise BAD_REQUEST(name=name, cause=_NOT_A_BOUND)
