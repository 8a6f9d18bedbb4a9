"""Everything that one block of lines shows by itself. Several blocks are read at once."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
import polars as pl

from ventanilla.findings import Finding, Findings, Severity
from ventanilla.osinergmin.catalogue import values as rules
from ventanilla.osinergmin.cells.numbers import Marks
from ventanilla.osinergmin.cells.reader import CellReader
from ventanilla.osinergmin.engine import row_rules
from ventanilla.osinergmin.engine.columns import Column, ColumnReader, Indices, Mask
from ventanilla.osinergmin.engine.splitting import Split, split
from ventanilla.osinergmin.lines.dialect import Dialect
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.spool import LINE


class Breach(NamedTuple):
    """How often a rule is broken, and where, in order. A finding is made only if it is listed."""

    code: str
    severity: Severity
    times: int
    findings: Iterator[Finding]

    def add_to(self, findings: Findings) -> None:
        findings.extend(first := list(islice(self.findings, findings.room_for(self.code))))
        findings.count(self.code, self.severity, self.times - len(first))


@dataclass
class Batch:
    """A block's rows, read into columns.

    Lines count from 0 here: a block learns its `first_line` when its turn comes.
    """

    data: bytes
    dialect: Dialect
    size: int
    lines: Indices
    columns: dict[str, Column]
    misshapen: int
    first_line: int = 0
    months: Counter[Month] = field(default_factory=Counter)

    @property
    def marks(self) -> Marks:
        return frozenset().union(*(column.marks for column in self.columns.values()))

    def sound_in(self, names: Iterable[str]) -> Mask | None:
        """The rows with no error in these columns, or None if that is all of them."""
        flaws = (flaw for name in names for flaw in self.columns[name].flaws.items())
        errors = [rows for rule, rows in flaws if rule.severity == "error"]
        return ~np.logical_or.reduce(errors) if errors else None

    def frame(self, names: Iterable[str], rows: Mask | None = None) -> pl.DataFrame:
        lines = pl.Series(LINE, self.lines, pl.UInt32)
        found = pl.DataFrame([lines, *(self.columns[name].values for name in names)])
        return found if rows is None else found.filter(rows)

    def only(self, which: Mask, names: Iterable[str]) -> "Batch":
        rows = np.flatnonzero(which)
        columns = {name: self.columns[name].at(rows) for name in names}
        return replace(self, lines=self.lines[rows], columns=columns)

    def placed(self, finding: Finding) -> Finding:
        """Gives a finding its line in the file, and its column."""
        assert finding.line is not None
        start, end = self._line_starts[finding.line : finding.line + 2]
        found = place(finding, self.data[start:end].decode().rstrip("\r\n"), self.dialect)
        return replace(found, line=finding.line + self.first_line)

    @cached_property
    def _line_starts(self) -> Indices:
        return np.append(0, np.flatnonzero(np.frombuffer(self.data, np.uint8) == ord("\n")) + 1)


def place(finding: Finding, text: str, dialect: Dialect) -> Finding:
    """Gives a finding its column. In a workbook the user sees cells, and elsewhere characters."""
    if finding.cell is None:
        return finding
    if dialect.is_sheet:
        return replace(finding, column=finding.cell + 1)
    part = dialect.parts(text)[finding.cell]
    return replace(finding, column=part.start + 1, width=part.width or None)


class BlockReader:
    def __init__(self, reader: CellReader, dialect: Dialect) -> None:
        self._reader, self._dialect, self._form = reader, dialect, reader.form
        self._columns = {f.name: ColumnReader(reader, f) for f in reader.form.fields}
        self._tests = row_rules.tests_of(reader)

    def read(self, data: bytes, cut: Split | None = None) -> tuple[Batch, list[Breach]]:
        """Reads a block's values, and finds the rules that its rows break.

        An import cuts the lines itself, since its columns are not the form's.
        """
        cut = cut or split(data, self._dialect)
        columns = {name: reader.read(cut.rows[name]) for name, reader in self._columns.items()}
        misshapen = 0 if cut.misshapen is None else cut.misshapen.height
        block = Batch(data, self._dialect, cut.lines, cut.rows[LINE].to_numpy(), columns, misshapen)
        if block.marks - self._reader.marks:
            return block, []  # Its numbers must be read anew.
        if self._form.period:
            block.months = columns[self._form.period.field].months()
        flaws = (b for column in columns.values() for b in self._flaws(block, column))
        return block, [*self._miscounts(cut), *flaws, *self._broken_rows(block)]

    def _miscounts(self, cut: Split) -> Iterator[Breach]:
        if cut.misshapen is None:
            return
        is_short = pl.col("found") < self._dialect.size
        for rows in (cut.misshapen.filter(is_short), cut.misshapen.filter(~is_short)):
            if rows.height:
                miscount = self._dialect.miscount
                findings = (replace(miscount(n), line=line) for line, n in rows.iter_rows())
                yield Breach(miscount(rows["found"][0]).code, "error", rows.height, findings)

    def _flaws(self, block: Batch, column: Column) -> Iterator[Breach]:
        for rule, is_flawed in column.flaws.items():
            rows = np.flatnonzero(is_flawed)
            if rule is rules.NOT_IN_OLD_LIST:  # Said once for each code.
                rows = rows[np.sort(np.unique(column.which[rows], return_index=True)[1])]
            yield Breach(rule.code, rule.severity, len(rows), self._findings(block, column, rows))

    def _findings(self, block: Batch, column: Column, rows: Indices) -> Iterator[Finding]:
        for row in map(int, rows):
            text, flaw = column.texts[row], column.known.cells[column.which[row]].flaw
            assert flaw
            yield replace(
                self._reader.finding(column.known.field, text, flaw), line=int(block.lines[row])
            )

    def _broken_rows(self, block: Batch) -> Iterator[Breach]:
        """Applies the rules between a row's fields.

        A value with an error is tested no further, so that one fault causes no others.
        """
        for test in self._tests:
            target = block.columns[test.target.name]
            some = block.only(test.among(target), test.columns) if test.among else block
            rows = some.frame(test.columns, some.sound_in(test.columns)).filter(test.broken)
            if rows.height:
                yield Breach(
                    test.rule.code, test.severity, rows.height, test.findings(self._form, rows)
                )
