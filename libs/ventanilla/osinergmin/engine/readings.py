"""What a series' readings show together: that they are a running index, or are stamped early."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ventanilla.findings import Finding, Findings
from ventanilla.osinergmin.catalogue import rows, values
from ventanilla.osinergmin.cells import times
from ventanilla.osinergmin.cells.reader import CellReader, finding_in
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.engine.blocks import Batch
from ventanilla.osinergmin.engine.columns import Column
from ventanilla.osinergmin.engine.keys import GridKeys, Series, Stamps

# No load rises so many times without once falling.
_LEAST_RISES = 48
_SAMPLE_EVERY = 37

_Numbers = NDArray[np.intp]


class RunningIndex:
    """Counts each series' rises from one row to its next, until it has fallen once."""

    def __init__(self, form: Form) -> None:
        self._form = form
        self._severities = {
            n: r.severity for r in form.rules if r.kind == "varies" for n in r.fields
        }
        self._rises: Counter[tuple[str, Series]] = Counter()
        self._fallen: set[tuple[str, Series]] = set()
        self._first_lines: dict[Series, int] = {}

    def add(self, block: Batch, stamps: Stamps) -> None:
        if not self._severities or len(stamps.lines) < len(block.lines):
            return
        sample = np.arange(0, len(stamps.lines), _SAMPLE_EVERY)
        for name in self._severities:
            readings = block.columns[name]
            self._follow(name, readings, stamps, sample)  # Nearly every load falls in a sample.
            is_open = np.array([(name, one) not in self._fallen for one in stamps.series], bool)
            if not is_open.any():
                continue
            picked = np.flatnonzero(is_open[stamps.which])
            rises = self._follow(name, readings, stamps, picked)
            for index, first in zip(
                *np.unique(stamps.which[picked], return_index=True), strict=True
            ):
                series, line = stamps.series[index], int(stamps.lines[picked[first]])
                self._first_lines.setdefault(series, line + block.first_line)
                self._rises[name, series] += int(rises[index])

    def _follow(self, name: str, readings: Column, stamps: Stamps, picked: _Numbers) -> _Numbers:
        """Notes each series that falls over these rows, and counts how often each rises."""
        picked = picked[np.argsort(stamps.which[picked], kind="stable")]
        which, later = stamps.which[picked], np.sign(np.diff(stamps.slots[picked]))
        later[which[1:] != which[:-1]] = 0
        steps = np.diff(readings.at(picked).values.to_physical().cast(float).to_numpy()) * later
        self._fallen.update((name, stamps.series[n]) for n in np.unique(which[1:][steps < 0]))
        return np.bincount(which[1:][steps > 0], minlength=len(stamps.series))

    def findings(self) -> Iterator[Finding]:
        for (name, series), rises in self._rises.items():
            if rises >= _LEAST_RISES and (name, series) not in self._fallen:
                named = " / ".join(map(str, series.codes))
                found = finding_in(self._form, self._form[name], rows.RUNNING_INDEX, series=named)
                yield replace(
                    found,
                    line=self._first_lines[series],
                    cell=None,
                    severity=self._severities[name],
                )


def stamped_at_start(reader: CellReader, keys: GridKeys, findings: Findings) -> Finding | None:
    """One finding for a file that stamps its intervals at their start, or else None.

    It does so if each series has a row at the month's first instant, and ends a step before a day
    does.
    """
    time, month = reader.form.grid, reader.period
    outside = [finding for finding in findings.listed if finding.code == values.OUTSIDE.code]
    if not (time and time.lag and month and outside) or findings.count_of(
        values.OUTSIDE.code
    ) > len(keys.series):
        return None
    any_month, per_day = CellReader(reader.form), 1440 // time.step
    stamps = {any_month.read(time, (finding.params or {})["text"]).value for finding in outside}
    ends = Counter(int(np.flatnonzero(lines)[-1]) % per_day for lines in keys.first_lines)
    if stamps != {month.start} or 2 * ends[per_day - 2] <= len(keys.series):
        return None
    first, _ = times.bounds(month, month, time)
    found = finding_in(reader.form, time, rows.STAMPED_AT_START, step=time.step, first=first)
    return replace(outside[0], code=found.code, params=found.params)
