"""The work on a filing's content. It runs in the process pool, which alone imports Polars."""

import hashlib
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import IO

from ventanilla import receipts
from ventanilla.errors import VentanillaError
from ventanilla.findings import Fault, Findings, Report
from ventanilla.language import Language
from ventanilla.osinergmin import documents, recognition
from ventanilla.osinergmin.answers import Constancia, TableChangesJson
from ventanilla.osinergmin.catalogue import records
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.editions import SHIPPED, UNKNOWN_EDITION, Editions, lacking
from ventanilla.osinergmin.facts import Examination, Facts, TableLimits
from ventanilla.osinergmin.importing.outcome import ImportJson
from ventanilla.osinergmin.importing.recipe import Recipe
from ventanilla.osinergmin.lines.source import Source
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.recognition import Recognised
from ventanilla.osinergmin.rows.peak_hours import PeakHours
from ventanilla.osinergmin.rows.spool import Amendment, Rows, Spool, SpoolFile
from ventanilla_filings.statement import Statement

FILE, SPOOL = "file", "spool"

_OF_NOTHING = receipts.sha256(b"")


@contextmanager
def _opened(path: Path, mode: str) -> Iterator[IO[bytes]]:
    """Opens a file, and meanwhile puts temporary files beside it, where room is watched."""
    tempfile.tempdir = str(path.parent)
    try:
        with path.open(mode) as file:
            yield file
    finally:
        tempfile.tempdir = None


@dataclass(frozen=True)
class Received:
    """A file in its folder, with what its filer said of it and what is known to read it by."""

    folder: Path
    statement: Statement
    limits: TableLimits
    editions: Editions = SHIPPED

    @contextmanager
    def recognised(self, form_id: str | None) -> Iterator[tuple[IO[bytes], Recognised]]:
        said = self.statement
        told = (said.period, self.limits, said.encoding, said.edition, self.editions)
        with _opened(self.folder / FILE, "rb") as file:
            yield file, recognition.recognise(file, said.name or "", form_id, *told)


def form_of(stated: Received) -> Form | Report:
    """The form in its edition, or the report on a file that shows none."""
    try:
        with stated.recognised(stated.statement.form) as (_, found):
            return found.form
    except VentanillaError as error:
        if error.problem is UNKNOWN_EDITION:
            return Report("", (records.NO_SUCH_EDITION.at(cause=error.text),), errors=1)
        if error.problem is not recognition.WHICH_FORM:
            raise
    with _opened(stated.folder / FILE, "rb") as file:
        try:
            Source(file, "", stated.limits, stated.statement.encoding).sample()
        except Fault as fault:
            return Report("", (fault.finding, records.WHICH_FORM.at()), errors=2)
    return Report("", (records.WHICH_FORM.at(),), errors=1)


def judge(
    stated: Received, form_id: str, facts: Facts, amendments: Mapping[str, Sequence[Amendment]]
) -> Examination:
    """Checks the folder's file against what is on record, and spools its rows beside it."""
    statement = stated.statement
    with stated.recognised(form_id) as (file, found), (stated.folder / SPOOL).open("w+b") as spool:
        form = found.form
        if statement.action == "nil":
            return Examination(Report(form.id), form, found.period, clean_sha256=_OF_NOTHING)
        facts = _with_registers(facts, form, amendments)
        if form.kind != "document":
            retired_from = amendments[form.id] if statement.action == "retire" else None
            return _judge_table(found, facts, Spool(spool), retired_from)
        subject = documents.read_subject(form, statement.refers_to or "")
        report = documents.check_document(file, form, subject, facts, stated.limits)
        return Examination(report, form)


def _with_registers(
    facts: Facts, form: Form, amendments: Mapping[str, Sequence[Amendment]]
) -> Facts:
    from ventanilla.osinergmin.rows.registers import layout_of, only, register_of

    rows, unread = dict(facts.records), []
    for name, cited in form.cited_fields.items():
        if made := amendments.get(name):
            if any(lacking(one.form, cited) for one in made):
                unread.append(name)
            else:
                rows[name] = register_of(only(layout_of(made), cited), made).to_dicts()
    return replace(facts, records=rows, unread=unread)


def _judge_table(
    found: Recognised, facts: Facts, spool: Spool, retired_from: Sequence[Amendment] | None
) -> Examination:
    from ventanilla.osinergmin import engine
    from ventanilla.osinergmin.rows import registers

    form = found.form if retired_from is None else registers.for_retiring(found.form)
    examined = engine.examine(engine.Task(found.source, form, found.period, facts, spool))
    findings = Findings({}, found.source.limits.findings_per_rule)
    findings.include(examined.report)
    if form.period and form.period.rows == "around" and not examined.period:
        findings.add(records.WHICH_PERIOD.at())
    if retired_from is not None and not findings.errors:
        absent = registers.not_in_register(Rows(form, spool), retired_from)
        findings.extend(finding.in_sheet(found.source.sheet) for finding in absent)
    report = findings.report(form.id, examined.report.skipped)
    return replace(examined, report=report, form=found.form, is_revision=found.is_revision)


def compare(old: Rows, new: Rows, shown: slice) -> TableChangesJson:
    from ventanilla.osinergmin.rows import comparing

    assert isinstance(new.parts, SpoolFile)
    with _opened(new.parts.path, "rb"):
        return comparing.compare(old, new, shown)


def register_changes(amendments: Sequence[Amendment], shown: slice) -> TableChangesJson:
    """What the last of these did."""
    from ventanilla.osinergmin.rows.registers import changes_of

    return changes_of(amendments[-1], amendments[:-1], shown)


def superseded(amendments: Sequence[Amendment], lines: list[int]) -> dict[int, Amendment]:
    """What the others did to these lines of the first."""
    from ventanilla.osinergmin.rows import registers

    return registers.superseded(amendments[0], lines, amendments[1:])


def export(rows: Rows, period: str | None, to: str, language: Language, for_excel: bool) -> Path:
    """Writes the rows beside their spool."""
    from ventanilla.osinergmin.rows.writers import WRITERS, Content

    assert isinstance(rows.parts, SpoolFile)
    month = Month.parse(period) if period else None
    with _opened(path := rows.parts.path.with_suffix(f".{to}"), "wb") as out:
        WRITERS[to](Content(rows.form, month, rows.parts, language, for_excel), out)
    return path


def import_table(
    file: Received, recipe: Recipe, peak: PeakHours, language: Language
) -> tuple[ImportJson, Path]:
    """Writes the table beside its exports."""
    from ventanilla.osinergmin.importing.run import import_files

    exports = [(file.statement.name or "-", lambda: (file.folder / FILE).open("rb"))]
    with _opened(path := file.folder / "table", "w+b") as out:
        found = import_files(exports, recipe, out, file.editions, file.limits, peak)
    return found.to_json(language), path


def writes_as(form: Form, spool: SpoolFile, clean_sha256: str) -> bool:
    """Whether this definition gives the rows the clean text that their constancia names."""
    if any(part.frame().columns[1:] != form.names for part in islice(spool, 1)):
        return False
    with (
        suppress(Exception),
        export(Rows(form, spool), None, "txt", "es", False).open("rb") as text,
    ):
        return hashlib.file_digest(text, "sha256").hexdigest() == clean_sha256
    return False  # Its fields have other types.


def faults(report: Report, form: Form | None, stated: Received, language: Language) -> bytes:
    from ventanilla.osinergmin.faults import faults_workbook

    name, encoding = stated.statement.name or "", stated.statement.encoding
    with _opened(stated.folder / FILE, "rb") as file:
        return faults_workbook(report, Source(file, name, stated.limits, encoding), language, form)


def constancia_pdf(constancia: Constancia) -> bytes:
    from ventanilla_filings.pdf import render

    return render(constancia)
