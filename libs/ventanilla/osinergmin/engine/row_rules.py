"""The rules between a row's fields, each as a test on whole columns."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property

import numpy as np
import polars as pl

from ventanilla.findings import Finding, Rule, Severity
from ventanilla.language import Text
from ventanilla.osinergmin.catalogue import records
from ventanilla.osinergmin.catalogue import rows as rules
from ventanilla.osinergmin.cells.reader import CellReader, as_written, finding_in
from ventanilla.osinergmin.definitions import Field, Form, RowRule
from ventanilla.osinergmin.engine.columns import Column, Mask
from ventanilla.osinergmin.rows.frames import type_of

# Wide enough that no sum or product of the forms' values is rounded.
_EXACT = pl.Decimal(38, 10)
_CONTRACT_TAIL = "_[0-9]+_[0-9]{2}$"


@dataclass(frozen=True)
class Test:
    """Rows where `broken` is true get a finding on `target`, which quotes the `shown` values.

    `among` picks, from the target's text alone, the only rows that could break it.
    """

    rule: Rule
    severity: Severity
    target: Field
    broken: pl.Expr
    shown: Mapping[str, pl.Expr] = field(default_factory=dict)
    params: Mapping[str, object] = field(default_factory=dict)
    among: Callable[[Column], Mask] | None = None

    @cached_property
    def columns(self) -> set[str]:
        used = (self.broken, *self.shown.values())
        return {self.target.name, *(name for expr in used for name in expr.meta.root_names())}

    def findings(self, form: Form, rows: pl.DataFrame) -> Iterator[Finding]:
        for row in rows.select("line", value=self.target.name, **self.shown).iter_rows(named=True):
            line = row.pop("line")
            shown = {name: as_written(value, self.target) for name, value in row.items()}
            found = finding_in(form, self.target, self.rule, **shown, **self.params)
            yield replace(found, line=line, severity=self.severity)


def tests_of(reader: CellReader) -> list[Test]:
    form, period = reader.form, reader.period
    found = [
        replace(test, broken=pl.all_horizontal(test.broken, *_conditions(rule)))
        for rule in form.rules
        if rule.kind in _KINDS
        for test in _KINDS[rule.kind](reader, rule)
    ]
    if period and form.period and form.period.until:
        first, last = pl.col(form.period.field), pl.col(form.period.until)
        apart = (first <= last) & ((first >= period.plus(1).start) | (last < period.start))
        shown, start = {"first": first, "last": last}, form[form.period.field]
        found.append(Test(rules.NOT_TOUCHING, "error", start, apart, shown, {"period": period}))
    return found


def _conditions(rule: RowRule) -> list[pl.Expr]:
    return [pl.col(name).is_in(values) for name, values in rule.when.items()]


def _condition(form: Form, rule: RowRule) -> dict[str, Text]:
    parts = [(form[name].number, " / ".join(values)) for name, values in rule.when.items()]
    spanish = " y ".join(f"el campo {number} es {values}" for number, values in parts)
    english = " and ".join(f"field {number} is {values}" for number, values in parts)
    return {"condition": Text(spanish, english)}


def _order(reader: CellReader, rule: RowRule) -> Iterator[Test]:
    first, last = map(pl.col, rule.fields)
    target = reader.form[rule.fields[1]]
    yield Test(rules.ORDER, rule.severity, target, last < first, {"first": first})


def _within(reader: CellReader, rule: RowRule) -> Iterator[Test]:
    first, last = map(pl.col, rule.of)
    for name in rule.fields:
        outside, shown = ~pl.col(name).is_between(first, last), {"first": first, "last": last}
        yield Test(rules.WITHIN, rule.severity, reader.form[name], outside & (first <= last), shown)


def _required(reader: CellReader, rule: RowRule) -> Iterator[Test]:
    params = _condition(reader.form, rule)
    for name in rule.fields:
        is_blank = pl.col(name).is_null()
        yield Test(rules.REQUIRED, rule.severity, reader.form[name], is_blank, params=params)


def _all_or_none(reader: CellReader, rule: RowRule) -> Iterator[Test]:
    """Tests that a group of fields is all filled or all blank.

    The fields in `of` belong to the group, but may stay blank.
    """
    group = (*rule.fields, *rule.of)
    is_begun = pl.any_horizontal(pl.col(name).is_not_null() for name in group)
    params = {"numbers": reader.form.numbers(group)}
    for name in rule.fields:
        broken = is_begun & pl.col(name).is_null()
        yield Test(rules.ALL_OR_NONE, rule.severity, reader.form[name], broken, params=params)


def _compared(reader: CellReader, rule: RowRule) -> Iterator[Test]:
    params = {"expected": rule.value, **_condition(reader.form, rule)}
    for target in (reader.form[name] for name in rule.fields):
        is_equal = pl.col(target.name) == pl.lit(reader.read(target, rule.value).value)
        found, broken = (
            (rules.EQUALS, ~is_equal) if rule.kind == "equals" else (rules.DIFFERS, is_equal)
        )
        yield Test(found, rule.severity, target, broken, params=params)


def _distinct(reader: CellReader, rule: RowRule) -> Iterator[Test]:
    [other], params = rule.of, {"numbers": reader.form.numbers(rule.of)}
    for name in rule.fields:
        is_same = pl.col(name) == pl.col(other)
        yield Test(rules.SAME, rule.severity, reader.form[name], is_same, params=params)


def _near(reader: CellReader, rule: RowRule) -> Iterator[Test]:
    def month(name: str) -> pl.Expr:
        return pl.col(name).dt.year() * 12 + pl.col(name).dt.month()

    [other], params = rule.of, {"numbers": reader.form.numbers(rule.of), "months": rule.tolerance}
    for name in rule.fields:
        is_far = (month(name) - month(other)).abs() > int(rule.tolerance)
        yield Test(rules.FAR, rule.severity, reader.form[name], is_far, params=params)


def _sum(reader: CellReader, rule: RowRule) -> Iterator[Test]:
    form = reader.form
    wide = pl.Decimal(38, max(form[name].decimals for name in rule.of))
    parts = [pl.col(name).cast(wide) for name in rule.of]
    total = pl.sum_horizontal(parts, ignore_nulls=rule.blank_is_zero)
    is_given = pl.any_horizontal(part.is_not_null() for part in parts)
    params = {"numbers": form.numbers(rule.of)}
    for name in rule.fields:
        broken = is_given & _is_off(name, total, rule)
        yield Test(rules.SUM, rule.severity, form[name], broken, {"expected": total}, params)


def _amount(reader: CellReader, rule: RowRule) -> Iterator[Test]:
    """Tests an amount against its quantities and prices.

    Power is priced in soles, and peak and off-peak energy in céntimos.
    """
    power, peak, off_peak = (
        pl.col(quantity).cast(_EXACT) * pl.col(price)
        for quantity, price in zip(rule.of, rule.prices, strict=True)
    )
    energy = (peak + off_peak) * Decimal("0.01")
    power_factor, energy_factor = (pl.col(name).fill_null(1) for name in rule.factors)
    amounts = {
        "expected": power + energy,
        "factored": power * power_factor + energy * energy_factor,
    }
    shown = {name: amount.round(2, "half_away_from_zero") for name, amount in amounts.items()}
    for name in rule.fields:
        broken = pl.all_horizontal(_is_off(name, amount, rule) for amount in amounts.values())
        yield Test(rules.AMOUNT, rule.severity, reader.form[name], broken, shown)


def _is_off(name: str, expected: pl.Expr, rule: RowRule) -> pl.Expr:
    return (expected - pl.col(name)).abs() > Decimal(rule.tolerance)


def _nines(reader: CellReader, rule: RowRule) -> Iterator[Test]:
    """Tests for a meter's mark of a missing reading: 9999, 99999.99 and their like."""
    for target in (reader.form[name] for name in rule.fields):
        marks = [
            Decimal(f"{sign}{'9' * whole}.{'9' * decimals}")
            for whole in range(4, target.size + 1)
            for decimals in range(min(target.decimals, 6) + 1)
            for sign in "+-"
        ]
        is_mark = pl.col(target.name).is_in(pl.Series(marks, dtype=type_of(target)).implode())
        yield Test(rules.NINES, rule.severity, target, is_mark, among=_may_be_nines)


def _may_be_nines(column: Column) -> Mask:
    """Picks the rows that could be all nines, from their text.

    A usual number that sorts between these has no sign, no leading zero, and a lesser digit.
    """
    is_other = ((column.texts >= "1") & (column.texts < "9999")).to_numpy()
    return np.asarray(~is_other | (column.which != 0))


def _parties(reader: CellReader, rule: RowRule) -> Iterator[Test]:
    start = pl.format("{}_{}_", *rule.of)
    for name in rule.fields:
        broken = ~pl.col(name).str.starts_with(start)
        yield Test(rules.PARTIES, rule.severity, reader.form[name], broken, {"expected": start})


def _on_file(reader: CellReader, rule: RowRule) -> Iterator[Test]:
    """Tests that a cited contract's copy was filed.

    A contract's short code and its long one name the same copy.
    """
    if reader.facts is None:
        return
    for name in rule.fields:
        filed = [row[name] for row in reader.facts.rows_of(rule.form, None)]
        known = filed + [re.sub(_CONTRACT_TAIL, "", code) for code in filed]
        cited = pl.col(name)
        broken = ~(cited.is_in(known) | cited.str.replace(_CONTRACT_TAIL, "").is_in(filed))
        target, params = reader.form[name], {"form": rule.form}
        yield Test(records.NOT_ON_FILE, rule.severity, target, broken, params=params)


_KINDS: dict[str, Callable[[CellReader, RowRule], Iterator[Test]]] = {
    "order": _order,
    "within": _within,
    "required": _required,
    "all-or-none": _all_or_none,
    "equals": _compared,
    "differs": _compared,
    "distinct": _distinct,
    "near": _near,
    "sum": _sum,
    "amount": _amount,
    "not-nines": _nines,
    "parties": _parties,
    "on-file": _on_file,
}
