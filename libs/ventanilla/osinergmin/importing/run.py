"""Writes the table from its exports, checks it as any other, and traces each fault back."""

import io
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO

import polars as pl

from ventanilla.errors import VentanillaError
from ventanilla.findings import Fault, Finding, Findings
from ventanilla.language import Text, printable
from ventanilla.osinergmin.catalogue import imports as rules
from ventanilla.osinergmin.cells.reader import CellReader
from ventanilla.osinergmin.editions import SHIPPED, Editions, lacking
from ventanilla.osinergmin.engine import Task, examine
from ventanilla.osinergmin.engine.blocks import Breach
from ventanilla.osinergmin.facts import DEFAULT_LIMITS, TableLimits
from ventanilla.osinergmin.importing import converting, drafts
from ventanilla.osinergmin.importing.exports import TOO_MUCH, Export, Piece, each_file, pieces
from ventanilla.osinergmin.importing.layouts import Layouts
from ventanilla.osinergmin.importing.outcome import Imported
from ventanilla.osinergmin.importing.reading import FILE, Read, Reader, batches
from ventanilla.osinergmin.importing.recipe import Plan, Recipe
from ventanilla.osinergmin.lines.source import Source
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.recognition import recognise
from ventanilla.osinergmin.rows import clean_text
from ventanilla.osinergmin.rows.frames import type_of
from ventanilla.osinergmin.rows.peak_hours import PeakHours
from ventanilla.osinergmin.rows.spool import LINE, Rows, Spool
from ventanilla.threads import in_order

_PREVIEW_ROWS = 10
_MOST_OF_AN_INDEX = 10_000_000
_READINGS = Text("{count} lecturas de un acumulado", "{count} readings of an index")
_USUAL_PEAK = PeakHours()


def import_files(
    exports: Sequence[Export],
    recipe: Recipe,
    out: IO[bytes],
    editions: Editions = SHIPPED,
    limits: TableLimits = DEFAULT_LIMITS,
    peak: PeakHours = _USUAL_PEAK,
) -> Imported:
    """Writes a table from some exports, and checks it.

    `out` is an empty file that can be read back. It holds the table only if that is accepted.
    """
    plan = Plan(recipe, editions)
    found = _imported(exports, plan, out, editions, limits, peak)
    due = editions.form(plan.form.id, recipe.edition, found.period)
    if found.period and due.layout != plan.form.layout:  # Only the rows could show their edition.
        out.seek(0)
        out.truncate()
        plan = Plan(replace(recipe, edition=due.edition), editions)
        return _imported(exports, plan, out, editions, limits, peak)
    return found


def _imported(
    exports: Sequence[Export],
    plan: Plan,
    out: IO[bytes],
    editions: Editions,
    limits: TableLimits,
    peak: PeakHours,
) -> Imported:
    may_be_draft = plan.form.id == drafts.BILLS and not plan.recipe.column
    if may_be_draft and (draft := _drafted(exports, plan, out, editions, limits, peak)):
        return draft
    return _Import(plan, limits).run(exports, out)


def _drafted(
    exports: Sequence[Export],
    plan: Plan,
    out: IO[bytes],
    editions: Editions,
    limits: TableLimits,
    peak: PeakHours,
) -> Imported | None:
    """Drafts SICLI's table 5 from its table 4, or gives None if the files are not that table.

    Table 4's own findings are the draft's too: a gap there lowers what is billed.
    """
    made, findings = list[Export](), Findings({}, limits.findings_per_rule)
    for number, (name, file) in enumerate(each_file(exports, limits)):
        if isinstance(file, Fault):
            return None
        try:
            found = recognise(file, name, None, None, limits, plan.recipe.encoding, None, editions)
        except VentanillaError:
            return None
        if found.form.id != drafts.READINGS or lacking(found.form, drafts.NEEDS):
            return None
        with tempfile.TemporaryFile() as rows:
            checked, text = examine(Task.of(found, spool := Spool(rows))), b""
            if checked.report.accepted and checked.period:
                text = drafts.draft(Rows(found.form, spool), checked.period, peak)
        placed = tuple(replace(finding, cell=number) for finding in checked.report.findings)
        findings.include(replace(checked.report, findings=placed))
        made.append((name, partial(io.BytesIO, text)))
    if findings.errors:
        return Imported(
            plan, findings.report(plan.form.id), [{"name": n, "rows": 0} for n, _ in made]
        )
    told = replace(plan.recipe, round=True, encoding=None, decimal=".", edition=plan.form.edition)
    imported = _Import(Plan(told, editions), limits).run(made, out)
    unplaced = tuple(replace(f, line=None, column=None) for f in imported.report.findings)
    findings.include(replace(imported.report, findings=unplaced))
    report = findings.report(plan.form.id, imported.report.skipped)
    return replace(imported, report=report, headings=(), is_draft=True)


def _loaded(path: Path, names: list[str] | None = None) -> pl.DataFrame:
    return pl.read_ipc(path.read_bytes(), columns=names)


class _Import:
    def __init__(self, plan: Plan, limits: TableLimits) -> None:
        self._plan, self._limits, self._layouts = plan, limits, Layouts(plan)
        self._findings = Findings({}, limits.findings_per_rule)
        self._reader = CellReader(plan.form, marks=frozenset("."))
        self._names: list[str] = []
        self._sheets: dict[int, str | None] = {}
        self._sources: dict[str, str] = {}
        self._constants: dict[str, list[object]] = {name: [] for name in plan.recipe.set}
        self._places: list[pl.DataFrame] = []
        self._counts = Counter[str]()

    def run(self, exports: Sequence[Export], out: IO[bytes]) -> Imported:
        plan, listed = self._plan, self._limits.findings_per_rule
        read = self._rows(in_order(Reader(plan, listed).read, batches(self._pieces(exports))))
        rows = self._differenced(read) if plan.recipe.index else read
        jobs = ((self._written_constants(), listed, some) for some in rows)
        for done in in_order(lambda job: converting.convert(plan, *job), jobs):
            out.write(done.text)
            self._places.append(done.places)
            self._counts += done.counts
            self._take(done.breaches)
        places = pl.concat([pl.DataFrame(schema={FILE: pl.UInt32, LINE: pl.UInt32}), *self._places])
        sizes = dict(places[FILE].value_counts().rows())
        if not self._findings.errors:
            empty = (number for number in range(len(self._names)) if number not in sizes)
            self._findings.extend(rules.NO_ROWS.at(cell=number) for number in empty)
            self._findings.extend([] if self._names else [rules.NO_ROWS.at()])
        period, skipped = plan.period, tuple[str, ...]()
        if not self._findings.errors:
            period, skipped = self._check(out, places)
        self._findings.listed = list(map(self._in_sheet, self._findings.listed))
        out.seek(0)
        return Imported(
            plan,
            self._findings.report(plan.form.id, skipped),
            [{"name": name, "rows": sizes.get(n, 0)} for n, name in enumerate(self._names)],
            period,
            self._layouts.headings,
            self._sources,
            self._counts,
            [line.decode().rstrip("\n") for line in islice(out, _PREVIEW_ROWS)],
        )

    def _pieces(self, exports: Sequence[Export]) -> Iterator[Piece]:
        form_id = self._plan.form.id
        for number, (name, file) in enumerate(each_file(exports, self._limits)):

            def report(finding: Finding, number: int = number) -> None:
                self._findings.add(replace(finding, cell=number))

            self._names.append(name)
            self._add_constants(name, report)
            try:
                if isinstance(file, Fault):
                    raise file
                source = Source(file, name, self._limits, self._plan.recipe.encoding)
                for piece in pieces(
                    number, source.for_form(form_id), self._plan, self._layouts, report
                ):
                    self._sheets[number], headings = source.sheet, piece.layout.headings
                    for field, columns in piece.layout.picks:
                        self._sources.setdefault(field, " + ".join(headings[n] for n in columns))
                    yield piece
            except Fault as fault:
                report(fault.finding)

    def _add_constants(self, file: str, report: Callable[[Finding], None]) -> None:
        form, reader = self._plan.form, self._reader
        for name, known in self._constants.items():
            text = self._plan.constant(name, file)
            if known and text == self._plan.recipe.set[name]:
                known.append(known[0])
                continue
            cell = reader.read(form[name], text)
            if cell.flaw and cell.has_error:
                report(reader.finding(form[name], text, cell.flaw))
            known.append(cell.value)

    def _written_constants(self) -> pl.DataFrame:
        form, typed = self._plan.form, self._typed_constants()
        return pl.DataFrame([clean_text.written(own, form[own.name], form) for own in typed])

    def _typed_constants(self) -> pl.DataFrame:
        schema = {name: type_of(self._plan.form[name]) for name in self._constants}
        return pl.DataFrame(self._constants, schema)

    def _rows(self, reads: Iterable[Read]) -> Iterator[pl.DataFrame]:
        for rows, breaches in reads:
            self._take(breaches)
            yield rows

    def _differenced(self, read: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """Turns running indices into each interval's energy.

        The rows wait on disk, since a reading's predecessor may be in any file.
        """
        with tempfile.TemporaryDirectory() as folder:
            paths, count, index = list[Path](), 0, converting.Index(self._plan)
            for rows in read:
                if (count := count + rows.height) > _MOST_OF_AN_INDEX:
                    raise TOO_MUCH(limit=_READINGS.filled(count=_MOST_OF_AN_INDEX))
                index.add(rows, self._typed_constants())
                paths.append(Path(folder, str(len(paths))))
                rows.write_ipc(paths[-1])
            if not count or self._findings.errors:
                return

            def column(name: str) -> pl.Series:
                return pl.concat(_loaded(path, [name]) for path in paths)[name]

            found, start = index.differences(column), 0
            for rows in map(_loaded, paths):
                yield rows.with_columns(found.slice(start, rows.height))
                start += rows.height

    def _take(self, breaches: Iterable[Breach]) -> None:
        for breach in breaches:
            breach.add_to(self._findings)

    def _check(self, out: IO[bytes], places: pl.DataFrame) -> tuple[Month | None, tuple[str, ...]]:
        """Checks the written table, and traces each finding to its export.

        The fields that were left blank are among the steps, and not a warning for each row.
        """
        plan, given = self._plan, {*self._sources, *self._constants, *self._plan.months}
        own = tuple(f if f.name in given else replace(f, blank="allowed") for f in plan.form.fields)
        source = Source(out, "", self._limits, "utf-8")
        checked = examine(Task(source, replace(plan.form, fields=own), plan.period))

        def traced(finding: Finding) -> Finding:
            file, line = places.row(finding.line - 1) if finding.line else (None, None)
            params = dict(finding.params or {})
            if "earlier" in params:
                other, params["earlier"] = map(str, places.row(int(params["earlier"]) - 1))
                params["earlier"] += f" ({printable(self._names[int(other)])})" * (
                    int(other) != file
                )
            return replace(finding, line=line, cell=file, column=None, width=None, params=params)

        report = checked.report
        self._findings.include(replace(report, findings=tuple(map(traced, report.findings))))
        return checked.period, report.skipped

    def _in_sheet(self, finding: Finding) -> Finding:
        sheet = self._sheets.get(finding.cell) if finding.cell is not None else None
        return finding if finding.sheet else finding.in_sheet(sheet, finding.column)
