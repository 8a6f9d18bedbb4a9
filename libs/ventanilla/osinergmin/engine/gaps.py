"""Finds the intervals that a series lacks, or the months that a forecast does."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from ventanilla.findings import Finding
from ventanilla.osinergmin.catalogue import records, rows
from ventanilla.osinergmin.cells import times
from ventanilla.osinergmin.cells.reader import CellReader, as_written
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.engine.columns import Indices, Mask
from ventanilla.osinergmin.engine.keys import GridKeys, Series, joined_on
from ventanilla.osinergmin.months import Month


class _Contracted(NamedTuple):
    """A series, and the days of the month, counted from 0, on which it has a contract."""

    name: str
    days: set[int]


def gaps(reader: CellReader, keys: GridKeys) -> Iterator[Finding]:
    form, contracts = reader.form, _contracted_days(reader)
    assert form.grid
    per_day = 1440 // form.grid.step
    is_missing = keys.first_lines == 0
    for blanks in keys.blanks:
        is_missing.flat[blanks] = True
    for series, number in keys.series.items():
        month = number, slice(series.month.last_day.day * per_day)
        lines = keys.first_lines[month]
        _, days = contracts.pop(joined_on(form, series.codes), ("", set[int]()))
        if is_missing[month].any():
            is_contracted = np.isin(np.arange(len(lines)) // per_day, list(days))
            yield from _gaps_in(form, series, lines, is_missing[month], is_contracted)
    for name, days in contracts.values():
        if days and form.gaps:
            yield records.NO_READINGS.at(clause=form.source, series=name, form=form.gaps.contracts)


def _gaps_in(
    form: Form, series: Series, lines: Indices, is_missing: Mask, is_due: Mask
) -> Iterator[Finding]:
    """The finding for a series that lacks intervals.

    Missing ends weigh less, unless a contract covers them: supply may begin in mid-month.
    """
    present = np.flatnonzero(lines)
    is_due[present[0] : present[-1] + 1] = True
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


def months_lacking(
    form: Form, period: Month | None, months: Collection[Month]
) -> Iterator[Finding]:
    """Finds the months that a forecast lacks.

    A forecast covers every month around its period. With no period, they follow its first.
    """
    if form.period and form.period.rows == "around" and months:
        before, after = form.period.months
        first = period.plus(before) if period else min(months)
        due = [first.plus(n) for n in range(after - before + 1)]
        if found := set(due) - set(months):
            yield rows.MONTHS_LACKING.at(
                clause=form.source, count=len(due), months=", ".join(map(str, sorted(found)))
            )


def _stamp(form: Form, month: Month, slot: int) -> str:
    assert form.grid
    return as_written(times.stamp_of(slot, month, form.grid), form.grid)


def _contracted_days(reader: CellReader) -> dict[tuple[object, ...], _Contracted]:
    """The days of the month on which each series has a contract.

    An addendum sets the end of the contract that was last signed before it.
    """
    form, month = reader.form, reader.period
    if not (form.gaps and reader.facts and month):
        return {}
    dated = (r for r in reader.facts.rows_of(form.gaps.contracts, month) if r["start"] and r["end"])
    found: dict[tuple[object, ...], _Contracted] = {}
    spans: dict[tuple[object, ...], list[tuple[date, date]]] = {}
    for row in sorted(dated, key=lambda row: (row["signed_on"], int(row["addendum"]))):
        codes = tuple(row[name] for name in form.series)
        found.setdefault(series := joined_on(form, codes), _Contracted(" / ".join(codes), set()))
        own = spans.setdefault(series, [])
        start = min(row["start"], own.pop()[0]) if own and int(row["addendum"]) else row["start"]
        own.append((start, min(row["end"], row.get("retired_on") or date.max)))
    for series, own in spans.items():
        for start, end in own:
            first, last = ((day - month.first_day).days for day in (start, end))
            found[series].days.update(range(max(first, 0), min(last + 1, month.last_day.day)))
    return found
