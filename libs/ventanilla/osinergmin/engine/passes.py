"""One pass over a table, block by block, and another if the first overturns a guess."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

from ventanilla.excel.workbook import require_column_a
from ventanilla.findings import Fault, Finding, Findings, Report
from ventanilla.osinergmin import fits, references
from ventanilla.osinergmin.catalogue import files, values
from ventanilla.osinergmin.cells.reader import CellReader
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.engine.blocks import Batch, BlockReader, Breach, place
from ventanilla.osinergmin.engine.doubts import DateOrder, MixedPoints, Thousands
from ventanilla.osinergmin.engine.gaps import gaps, months_lacking
from ventanilla.osinergmin.engine.keys import GridKeys, PlainKeys
from ventanilla.osinergmin.engine.readings import RunningIndex, stamped_at_start
from ventanilla.osinergmin.facts import Examination, Facts
from ventanilla.osinergmin.fits import Guess
from ventanilla.osinergmin.lines.dialect import Dialect, dialect_of
from ventanilla.osinergmin.lines.preamble import Preamble, read_preamble, without_header
from ventanilla.osinergmin.lines.source import Source
from ventanilla.osinergmin.lines.wrapped import with_rows_joined
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.recognition import Recognised
from ventanilla.osinergmin.rows import clean_text
from ventanilla.osinergmin.rows.frames import encode
from ventanilla.osinergmin.rows.spool import Part, Spool
from ventanilla.reading.spelling import QUERY_FOOTER
from ventanilla.threads import in_order

_FOOTER = re.compile(f"(?m)^(?:{QUERY_FOOTER})\r?$".encode())
_IN_FOOTERS = (b" row", b" fila", b" time: ", b" finaliza")


@dataclass(frozen=True)
class Task:
    """A table to check, and how.

    With no `period`, it is the month that most rows are of. Rows go to `spool`, if given. With
    `facts` it is a filing, whose clean text is hashed for its constancia. With `all_months` it has
    no period, and its rows may be of any.
    """

    source: Source
    form: Form
    period: Month | None = None
    facts: Facts | None = None
    spool: Spool | None = None
    progress: Callable[[float], object] | None = None
    all_months: bool = False

    @classmethod
    def of(cls, found: Recognised, spool: Spool | None = None, all_months: bool = False) -> "Task":
        period = None if all_months else found.period
        return cls(found.source, found.form, period, spool=spool, all_months=all_months)

    @property
    def infers_period(self) -> bool:
        rule = self.form.period
        is_open = self.period is None and not self.all_months
        return is_open and rule is not None and rule.rows != "around"


def examine(task: Task) -> Examination:
    """Checks a table, whatever its bytes. It reads them again if they overturn its first guess."""
    source, form, period = task.source, task.form, task.period
    try:
        sample = source.sample()
        if source.is_workbook and form.fields[0].blank == "error":
            require_column_a(sample)
    except Fault as fault:
        return Examination(Report(form.id, (fault.finding,), errors=1), form, period)
    dialect = dialect_of(form, sample, source.is_workbook)
    preamble, guess = read_preamble(sample, dialect), fits.guess(dialect, sample)
    result: Examination | Guess = guess if task.infers_period else guess._replace(period=period)
    while isinstance(result, Guess):
        result = _Pass(task, dialect, preamble, result).run()
    return result


class _Read(NamedTuple):
    block: Batch
    breaches: list[Breach]
    keys: Any = None
    part: bytes = b""
    clean: bytes = b""


class _Pass:
    def __init__(self, task: Task, dialect: Dialect, preamble: Preamble, guess: Guess) -> None:
        self._task, self._dialect, self._preamble, self._guess = task, dialect, preamble, guess
        self._form, self._source = task.form, task.source
        form, limits = self._form, self._source.limits
        self._reader = CellReader(form, guess.period, guess.marks, task.facts)
        self._blocks = BlockReader(self._reader, dialect)
        self._keys = GridKeys(form, limits) if form.grid else PlainKeys(form, limits)
        self._doubts = (
            DateOrder(self._reader, dialect.is_sheet, task.infers_period),
            Thousands(self._reader),
            MixedPoints(self._reader, dialect.is_sheet),
        )
        self._indices = RunningIndex(form)
        self._findings = Findings({}, limits.findings_per_rule)
        self._months: Counter[Month] = Counter()
        self._unlisted: set[tuple[str | None, object]] = set()
        self._clean = hashlib.sha256()
        self._next_line, self._rows, self._keyed_rows = 1, 0, 0

    def run(self) -> Examination | Guess:
        task, is_whole = self._task, True
        if task.spool is not None:
            task.spool.clear()
        for finding in self._preamble.findings:
            self._findings.add(place(finding, self._preamble.header or "", self._dialect))
        self._findings.extend(task.source.doubts)
        if self._findings.errors:  # The columns are out of order, so every row would be faulty.
            return self._finish(is_whole=False)
        try:
            for read in in_order(self._read, self._rows_only()):
                if read.block.marks - self._guess.marks:
                    return self._guess._replace(marks=read.block.marks)
                self._take(*read)
        except Fault as fault:
            found = fault.finding
            self._findings.add(
                found if found.sheet else replace(found, line=found.line and self._next_line)
            )
            is_whole = False
        period = fits.commonest(self._months)
        # Where reading stops may depend on the period, so only a whole file can overturn it.
        if is_whole and task.infers_period and period != self._guess.period:
            return self._guess._replace(period=period)
        return self._finish(is_whole)

    def _rows_only(self) -> Iterator[bytes]:
        """Empties the preamble's lines, the header's repeats in joined files, and footers."""
        above, header, _ = self._preamble
        for block in with_rows_joined(self._source.blocks(), self._dialect):
            if above:
                *lines, rest = block.split(b"\n", above)
                block, above = b"\n" * len(lines) + rest, above - len(lines)
            block = without_header(block, header)
            has_footer = b" " in block and any(map(block.__contains__, _IN_FOOTERS))
            yield _FOOTER.sub(b"", block) if has_footer else block

    def _read(self, data: bytes) -> _Read:
        """Reads and encodes one block. It runs on other threads, and changes nothing."""
        task, (block, breaches) = self._task, self._blocks.read(data)
        if block.marks - self._guess.marks:
            return _Read(block, [])
        part = clean = b""
        if (
            len(block.lines)
            and not self._findings.errors
            and all(b.severity == "warning" for b in breaches)
        ):
            if task.spool is not None:
                part = encode(block.frame(self._form.names))
            if task.facts:
                clean = clean_text.lines([c.written() for c in block.columns.values()], self._form)
        return _Read(block, breaches, self._keys.prepare(block), part, clean)

    def _take(
        self, block: Batch, breaches: list[Breach], keys: Any, part: bytes, clean: bytes
    ) -> None:
        block.first_line = self._next_line
        self._report_in(block, breaches)
        self._report(self._keys.add(block, keys))
        for doubt in self._doubts:
            doubt.add(block)
        if isinstance(self._keys, GridKeys):
            self._indices.add(block, keys)
        self._clean.update(clean)
        self._months += block.months
        self._next_line += block.size
        self._rows += len(block.lines) + block.misshapen
        self._keyed_rows += len(keys.lines) if self._form.grid else 0
        if part and self._task.spool is not None:
            self._task.spool.add(Part(block.first_line, len(block.lines), part))
        if self._task.progress:
            self._task.progress(self._source.fraction_read)

    def _report_in(self, block: Batch, breaches: list[Breach]) -> None:
        """Adds a block's findings to the report.

        A rule may be broken in several columns, and the first in the file are listed.
        """
        room = {breach.code: self._findings.room_for(breach.code) for breach in breaches}
        listed: list[Finding] = []
        for code, severity, count, findings in breaches:
            if code == values.NOT_IN_OLD_LIST.code:
                new = list(filter(self._is_first_of_its_code, findings))
                count, findings = len(new), iter(new)
            listed += (first := list(islice(findings, room[code])))
            self._findings.count(code, severity, count - len(first))
        for finding in sorted(listed, key=lambda finding: (finding.line, finding.cell or 0)):
            self._findings.add(block.placed(finding))

    def _is_first_of_its_code(self, finding: Finding) -> bool:
        field = self._form[finding.field or ""]
        code = (field.name, self._reader.read(field, (finding.params or {})["text"]).value)
        is_first = code not in self._unlisted
        self._unlisted.add(code)
        return is_first

    def _report(self, breaches: Iterable[Breach]) -> None:
        for breach in breaches:
            breach.add_to(self._findings)

    def _in_sheet(self, finding: Finding) -> Finding:
        """Gives a finding its sheet and cell.

        Lines of text that were pasted into a sheet are all in its first column.
        """
        column = finding.column if self._dialect.is_sheet else 1
        return finding if finding.sheet else finding.in_sheet(self._source.sheet, column)

    def _finish(self, is_whole: bool) -> Examination:
        form, source = self._form, self._source
        keys, findings = self._keys, self._findings
        skipped, tracked = references.skipped_checks(self._reader), frozenset[str]()
        if is_whole and not self._rows:
            is_template = source.sheet in source.marks
            findings.add(
                files.NOT_FILLED.at(sheet=source.sheet) if is_template else files.EMPTY.at()
            )
        elif is_whole:
            self._report(keys.finish())
            findings.extend(found for doubt in self._doubts for found in doubt.findings())
            findings.extend(self._indices.findings())
            findings.extend(months_lacking(form, self._guess.period, self._months))
            findings.extend(
                n for n in source.notes if not 0 < (n.line or 0) <= self._preamble.lines
            )
            if isinstance(keys, GridKeys) and (
                found_once := stamped_at_start(self._reader, keys, findings)
            ):
                findings.replace_all(values.OUTSIDE.code, found_once)
            findings.extend(references.unregistered(self._reader, keys.distinct))
            if form.tracks and self._task.facts:
                found = keys.distinct(form.tracks)
                tracked = frozenset(" / ".join(map(str, codes)) for codes in found)
        if isinstance(keys, GridKeys) and is_whole and self._keyed_rows == self._rows > 0:
            findings.extend(() if form.sparse else gaps(self._reader, keys))
        elif form.grid and not form.sparse:
            # A row whose key could not be read would show as a gap too.
            skipped.append("gaps")
        findings.listed = list(map(self._in_sheet, findings.listed))
        report = findings.report(form.id, skipped)
        clean = self._clean.hexdigest() if self._task.facts and report.accepted else None
        return Examination(report, form, self._guess.period, self._rows, tracked, clean)
