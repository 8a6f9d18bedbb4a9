"""Values that each read well, but that together suggest a spreadsheet with other settings."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import filterfalse, islice
from typing import NamedTuple

import numpy as np

from ventanilla.findings import Finding, Rule
from ventanilla.osinergmin.catalogue import values as rules
from ventanilla.osinergmin.cells import times
from ventanilla.osinergmin.cells.reader import CellReader, finding_in
from ventanilla.osinergmin.engine.blocks import Batch
from ventanilla.osinergmin.engine.columns import Column
from ventanilla.osinergmin.months import Month
from ventanilla.reading.separated import BLANKS

_MOST_DATES = 400
_REGULATION_DATE = re.compile("[0-9]{2}/[0-9]{2}/[0-9]{4}")
_ROUND = r"^ *-?[1-9][0-9]{0,2}\.[0-9]{2}0 *$"
_SHORT = "^ *-?[1-9][0-9]{0,2} *$"
_LONG = "^ *-?[0-9]{4,} *$"
_MILLIONS = r"^ *-?[0-9]{1,3}(?:\.[0-9]{3}){2,} *$"


class _Date(NamedTuple):
    """The month that it is read as, the one it would be of if swapped, and its first place."""

    month: Month
    swapped: Month
    finding: Finding


class DateOrder:
    """Finds dates whose day and month seem to have changed places.

    English settings put the month first, and the first twelve days do not show it. A workbook's
    real dates are doubted apart from its text: Excel swaps them as they are typed.
    """

    def __init__(self, reader: CellReader, is_sheet: bool, is_inferred: bool) -> None:
        self._form, self._period, rule = reader.form, reader.period, reader.form.period
        if is_inferred and rule and reader.form[rule.field].type != "month":
            self._period = None  # It comes from these very dates, and says nothing about them.
        self._is_sheet = is_sheet
        self._names = [f.name for f in reader.form.fields if f.type in ("date", "time")]
        # By whether the year comes first, for as long as no day above 12 has settled it.
        self._doubted: dict[bool, dict[times.Day, _Date]] = {
            is_year_first: {} for is_year_first in {False, is_sheet} if rule
        }

    def add(self, block: Batch) -> None:
        for column in (block.columns[name] for name in self._names):
            if self._doubted and column.known.days:
                self._add(block, column)

    def _add(self, block: Batch, column: Column) -> None:
        if all(day.is_year_first not in self._doubted for day in column.known.days.values()):
            return
        indices, rows = np.unique(column.which, return_index=True)
        for row, index in sorted(zip(rows.tolist(), indices.tolist(), strict=True)):
            day, month = column.known.days.get(index), column.known.cells[index].month
            if not day or not month or (dates := self._doubted.get(day.is_year_first)) is None:
                continue
            if day.day > 12 or len(dates) > _MOST_DATES:
                del self._doubted[day.is_year_first]
            elif day not in dates:
                read, other = (
                    f"{day.year}{first:02}{second:02}"
                    for first, second in ((day.month, day.day), (day.day, day.month))
                )
                found = _at(block, column, row, rules.SWAPPED, read=read, other=other)
                dates[day] = _Date(month, Month(day.year, day.day), found)

    def findings(self) -> Iterator[Finding]:
        """One, if most dates fall in the period once swapped, and fewer as they are read."""
        for is_year_first, by_day in self._doubted.items():
            dates = list(by_day.values())
            read, swapped = Counter(d.month for d in dates), Counter(d.swapped for d in dates)
            if self._period:
                month, as_read = self._period, read[self._period]
            elif len(dates) > 2:
                month, as_read = swapped.most_common(1)[0][0], max(read.values())
            else:
                # Nothing shows their order, and Excel did not take them for dates either.
                is_text_in_sheet = self._is_sheet and not is_year_first
                moved = (d.finding for d in dates if is_text_in_sheet and d.month != d.swapped)
                odd = filterfalse(self._is_as_regulated, moved)
                yield from (replace(found, severity="warning") for found in islice(odd, 1))
                continue
            if swapped[month] > max(as_read, len(dates) / 2):
                moved = (date.finding for date in dates if date.month != date.swapped == month)
                first = min(moved, key=lambda finding: (finding.line, finding.cell))
                is_firm = is_year_first or not self._period or self._is_as_regulated(first)
                yield replace(first, severity="warning") if is_firm else first

    def _is_as_regulated(self, found: Finding) -> bool:
        is_day_first = self._form[found.field or ""].written.startswith("DD/MM/YYYY")
        return is_day_first and bool(_REGULATION_DATE.match((found.params or {})["text"]))


@dataclass
class _Column:
    """Its first number like `1.250`, and whether it has any like `980` and like `1250`."""

    first_round: Finding | None = None
    has_short: bool = False
    has_long: bool = False


@dataclass
class Thousands:
    """Finds points that may set off thousands.

    Spanish settings write 1250 as `1.250`. A file with no sure decimal mark may mean that.
    """

    reader: CellReader
    _columns: dict[str, _Column] = field(default_factory=dict)

    def add(self, block: Batch) -> None:
        if self.reader.marks:
            return
        for number in (f for f in self.reader.form.fields if f.type == "number" and f.size > 3):
            column, seen = (
                block.columns[number.name],
                self._columns.setdefault(number.name, _Column()),
            )
            seen.has_long = seen.has_long or column.texts.str.contains(_LONG).any()
            if seen.has_long:
                continue
            seen.has_short = seen.has_short or column.texts.str.contains(_SHORT).any()
            if not seen.first_round and len(rows := column.texts.str.contains(_ROUND).arg_true()):
                seen.first_round = _at(block, column, rows[0], rules.MAY_BE_THOUSANDS)

    def findings(self) -> Iterator[Finding]:
        """The first doubtful number of each column.

        A last zero is odd in a field of fewer decimals, or beside numbers that have none.
        """
        for name, seen in self._columns.items():
            if seen.first_round and not seen.has_long:
                if self.reader.form[name].decimals < 3:
                    yield seen.first_round
                elif seen.has_short:
                    yield replace(seen.first_round, severity="warning")


@dataclass
class MixedPoints:
    """Finds a file whose points set off both decimals and thousands.

    Spanish settings take `67350.5643` for 673.505.643, and leave `31.5` as it is.
    """

    reader: CellReader
    is_sheet: bool
    _first: Finding | None = None

    def add(self, block: Batch) -> None:
        if len(self.reader.marks) < 2 or self.is_sheet:
            return
        for column in (c for c in block.columns.values() if c.known.field.type == "number"):
            if not self._first and len(rows := column.texts.str.contains(_MILLIONS).arg_true()):
                self._first = _at(block, column, rows[0], rules.POINTS_MIXED)

    def findings(self) -> Iterator[Finding]:
        yield from filter(None, [self._first])


def _at(block: Batch, column: Column, row: int, rule: Rule, **params: object) -> Finding:
    known, text = column.known, column.texts[row].strip(BLANKS)
    found = finding_in(known.form, known.field, rule, text=text, **params)
    return block.placed(replace(found, line=int(block.lines[row])))
