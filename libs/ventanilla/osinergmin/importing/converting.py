"""From an export's values to the form's: differences of an index, units, and decimals."""

from collections import Counter
from collections.abc import Callable
from datetime import timedelta
from decimal import Decimal
from math import ceil
from typing import Any, NamedTuple, cast

import polars as pl

from ventanilla.decimals import plain
from ventanilla.findings import Finding, Rule
from ventanilla.osinergmin.catalogue import imports as rules
from ventanilla.osinergmin.definitions import Field
from ventanilla.osinergmin.engine.blocks import Breach
from ventanilla.osinergmin.importing.reading import DECIMALS, FILE
from ventanilla.osinergmin.importing.recipe import Plan
from ventanilla.osinergmin.rows import clean_text
from ventanilla.osinergmin.rows.frames import identities
from ventanilla.osinergmin.rows.spool import LINE

# What becomes of a reading of an index.
_FOLLOWS, _FIRST, _AFTER_GAP, _REPEAT = range(4)
_FATE, _SERIES = "its fate", "its series"
_APART = 2**32  # Far more minutes than lie between any two dates.


class Converted(NamedTuple):
    """Some rows as clean text.

    `places` has the file and line of each line of `text`. `counts` say what was done.
    """

    text: bytes
    places: pl.DataFrame
    breaches: list[Breach]
    counts: Counter[str]


class Index:
    """Takes each reading less the one an interval before it, wherever in the files that one is."""

    def __init__(self, plan: Plan) -> None:
        assert plan.form.grid
        self._plan, self._grid = plan, plan.form.grid
        self._series: dict[tuple[object, ...], int] = {}
        self._keys: list[pl.Series] = []

    def add(self, rows: pl.DataFrame, constants: pl.DataFrame) -> None:
        """Notes each row's series and minute as one number, by which they sort."""
        form = self._plan.form
        own = [FILE, *(name for name in form.series if name in rows.columns)]
        distinct = rows.select(own).unique(maintain_order=True)
        codes = distinct.with_columns(one.gather(distinct[FILE]) for one in constants)
        spelt = codes.select(FILE, *identities(form, form.series)).drop(FILE).rows()
        known = [
            self._series.setdefault(key, len(self._series)) for key in spelt or [()] * len(codes)
        ]
        numbers = distinct.with_columns(pl.Series(_SERIES, known, pl.Int64))
        joined = rows.select(*own, self._grid.name).join(
            numbers, own, maintain_order="left", nulls_equal=True
        )
        minute = pl.col(self._grid.name).dt.epoch("s") // 60
        self._keys.append(joined.select(pl.col(_SERIES) * _APART + minute).to_series())

    def differences(self, column: Callable[[str], pl.Series]) -> pl.DataFrame:
        """Each reading's difference, and whether its row is kept.

        `column` gives a field for all the rows. One is taken at a time, to spare memory.
        """
        keys, self._keys = pl.concat(self._keys), []
        order = (
            None
            if keys.is_sorted()
            else keys.to_frame().select(pl.arg_sort_by(_SERIES, maintain_order=True)).to_series()
        )
        back = None if order is None else order.arg_sort()
        minutes = _in(order, keys).diff()
        is_repeat, found = minutes == 0, {}
        for name in self._plan.recipe.index:
            change = _in(order, column(name)).diff()
            is_repeat &= (change == 0).fill_null(True)
            found[name] = _in(back, change)
        fate = (
            pl.when(minutes.is_null() | (minutes > _APART // 2))
            .then(_FIRST)
            .when(is_repeat)
            .then(_REPEAT)
            .when(minutes > self._grid.step)
            .then(_AFTER_GAP)
            .otherwise(_FOLLOWS)
        )
        found[_FATE] = _in(back, pl.select(fate.cast(pl.UInt8)).to_series())
        return pl.DataFrame(found)


def _in(order: pl.Series | None, values: pl.Series) -> pl.Series:
    return values if order is None else values.gather(order)


def convert(plan: Plan, constants: pl.DataFrame, listed: int, rows: pl.DataFrame) -> Converted:
    """The rows as clean text. `constants` has a row for each file. It runs on other threads."""
    work = _Work(plan, rows, listed)
    work.stamp()
    if _FATE in rows.columns:
        work.keep_differences()
    for field in (field for field in plan.read if field.type == "number"):
        work.fit(field)
    form, rows = plan.form, work.rows
    columns = [
        constants[f.name].gather(rows[FILE])
        if f.name in constants.columns
        else clean_text.written(rows[f.name], f, form)
        for f in form.fields
    ]
    text = clean_text.lines(columns, form) if rows.height else b""
    return Converted(text, rows.select(FILE, LINE), work.breaches, work.counts)


class _Work:
    def __init__(self, plan: Plan, rows: pl.DataFrame, listed: int) -> None:
        self._plan, self.rows, self._listed = plan, rows, listed
        self.counts, self.breaches = Counter[str](), list[Breach]()

    def stamp(self) -> None:
        """Moves the stamps, fills in their months, and leaves out other periods."""
        plan, form = self._plan, self._plan.form
        if not form.period or (time := form[form.period.field]).name not in self.rows.columns:
            return
        if plan.shift and form.grid:
            self.rows = self.rows.with_columns(
                pl.col(form.grid.name) + timedelta(minutes=plan.shift)
            )
        within = pl.col(time.name) - timedelta(minutes=bool(time.lag))
        month = within.dt.month_start().cast(pl.Date)
        self.rows = self.rows.with_columns(month.alias(name) for name in plan.months)
        if plan.period and form.period.rows == "inside":
            bounds = plan.period.start, plan.period.plus(1).start
            self._leave_out("outside", ~within.cast(pl.Datetime("ms")).is_between(*bounds, "left"))

    def keep_differences(self) -> None:
        fate = pl.col(_FATE)
        self._note(rules.INDEX_GAP, self.rows.filter(fate == _AFTER_GAP))
        for name, which in (("gap", _AFTER_GAP), ("first", _FIRST), ("repeat", _REPEAT)):
            self._leave_out(name, fate == which)

    def fit(self, field: Field) -> None:
        """Converts a column to its field's unit and decimals.

        Multiplies first and divides last, so that it can tell whether the result is exact.
        """
        values, factor = self.rows[field.name], self._plan.factor(field)
        times, over = factor.as_integer_ratio()
        if field.name in self._plan.recipe.index:
            rule = rules.NET_INDEX_FALLS if field.signed else rules.INDEX_FALLS
            self._note(rule, self._with(-values, values < 0), field)
        most = min(ceil(10**field.size / abs(factor)), 10 ** (37 - DECIMALS) // abs(times))
        if any(abs(cast(Decimal, end or 0)) >= most for end in (values.min(), values.max())):
            is_too_big = values.abs() >= most
            self._note(rules.TOO_BIG, self._with(values, is_too_big), field)
            values = pl.select(pl.when(~is_too_big).then(values)).to_series()
        product = values if times == 1 else values * times
        exact = product if over == 1 else product / over
        fitted = exact.round(field.decimals, "half_away_from_zero")
        is_rounded = (fitted if over == 1 else fitted * over) != product
        if self._plan.recipe.round:
            self.counts[field.name] += int(is_rounded.sum())
        elif is_rounded.any():
            self._note(rules.NEEDS_ROUNDING, self._with(exact, is_rounded), field)
        fitted = fitted.cast(pl.Decimal(38, field.decimals))
        self.rows = self.rows.with_columns(fitted.alias(field.name))

    def _leave_out(self, why: str, which: pl.Expr) -> None:
        kept = self.rows.filter(~which.fill_null(False))
        self.counts[f"{why} rows"] += self.rows.height - kept.height
        self.rows = kept

    def _with(self, values: pl.Series, which: pl.Series) -> pl.DataFrame:
        return self.rows.select(FILE, LINE, value=values).filter(which)

    def _note(self, rule: Rule, rows: pl.DataFrame, field: Field | None = None) -> None:
        def finding(row: dict[str, Any]) -> Finding:
            if field is None:
                return rule.at(row[LINE], cell=row[FILE])
            shown: dict[str, Any] = {"label": field.caption, "value": plain(row["value"])}
            shown |= {"size": field.size, "decimals": field.decimals}
            return rule.at(row[LINE], cell=row[FILE], field=field.name, **shown)

        if rows.height:
            first = map(finding, rows.head(self._listed).iter_rows(named=True))
            self.breaches.append(Breach(rule.code, rule.severity, rows.height, first))
