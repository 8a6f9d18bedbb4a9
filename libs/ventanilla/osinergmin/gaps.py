"""Finds the intervals that a series lacks, and sums them up in one finding."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from ventanilla.findings import Finding
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.catalogue import records, rows
from ventanilla.osinergmin.cells import CellReader, as_written
from ventanilla.osinergmin.codes import identity
from ventanilla.osinergmin.columns import Indices, Mask
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.keys import GridKeys, Series
from ventanilla.osinergmin.months import Month


class _Contracted(NamedTuple):
    """A series, and the days of the month, counted from 0, on which it has a contract."""

    name: str
    days: set[int]


def gaps(reader: CellReader, keys: GridKeys) -> Iterator[Finding]:
    form, contracts = reader.form, _contracted_days(reader)
    assert form.grid
    per_day = 1440 // form.grid.step
    for series, number in keys.series.items():
        lines = keys.first_lines[number, : series.month.last_day.day * per_day]
        _, days = contracts.pop(_joined_on(form, series.codes), ("", set[int]()))
        if not lines.all():
            is_contracted = np.isin(np.arange(len(lines)) // per_day, list(days))
            yield from _gaps_in(form, series, lines, is_contracted)
    for name, days in contracts.values():
        if days and form.gaps:
            yield records.NO_READINGS.at(clause=form.source, series=name, form=form.gaps.contracts)


def _gaps_in(form: Form, series: Series, lines: Indices, is_due: Mask) -> Iterator[Finding]:
    """Missing ends weigh less, unless a contract covers them: supply may begin in mid-month."""
    present = np.flatnonzero(lines)
    is_due[present[0] : present[-1]] = True
    is_missing = lines == 0
    owed = is_missing & is_due
    is_refused = form.gaps is not None and owed.sum() > form.gaps.allowed
    fills_month = form.period is not None and form.period.rows == "inside"
    missing = np.flatnonzero(is_missing if fills_month and not is_refused else owed)
    if not missing.size:
        return
    first = int(missing[0])
    length = np.count_nonzero(missing - np.arange(len(missing)) == first)
    after = present[min(int(np.searchsorted(present, first)), len(present) - 1)]
    yield (rows.INCOMPLETE if is_refused else rows.GAPS).at(
        int(lines[after]),
        clause=form.source,
        series=" / ".join(map(str, series.codes)) or str(series.month),
        missing=len(missing),
        allowed=form.gaps and form.gaps.allowed,
        first=_stamp(form, series.month, first),
        last=_stamp(form, series.month, first + int(length) - 1),
    )


def _stamp(form: Form, month: Month, slot: int) -> str:
    assert form.grid
    return as_written(month.start + timedelta(minutes=(slot + 1) * form.grid.step), form.grid)


def _joined_on(form: Form, codes: tuple[object, ...]) -> tuple[object, ...]:
    return tuple(identity(code, form[n]) for n, code in zip(form.series, codes, strict=True))


def _contracted_days(reader: CellReader) -> dict[tuple[object, ...], _Contracted]:
    """Of a contract and its addenda, which share their start, the last one sets the end."""
    form, month = reader.form, reader.period
    found: dict[tuple[object, ...], _Contracted] = {}
    if not (form.gaps and reader.facts and month):
        return found
    key = forms.form(form.gaps.contracts).key
    ends: dict[tuple[tuple[Any, ...], date], date] = {}
    contracts = reader.facts.rows_of(form.gaps.contracts, month)
    for row in sorted(contracts, key=lambda row: [row[name] for name in key]):
        if row["start"] and row["end"]:
            codes = _joined_on(form, tuple(row[name] for name in form.series))
            found.setdefault(codes, _Contracted(" / ".join(row[n] for n in form.series), set()))
            ends[codes, row["start"]] = min(row["end"], row.get("retired_on") or date.max)
    for (codes, start), end in ends.items():
        first, last = max(start, month.first_day), min(end, month.last_day)
        found[codes].days.update(
            range((first - month.first_day).days, (last - month.first_day).days + 1)
        )
    return found
