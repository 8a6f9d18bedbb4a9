"""The work on a filing's content. It runs in a sidecar, which alone imports Polars."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ventanilla import receipts
from ventanilla.errors import VentanillaError
from ventanilla.findings import Fault, Findings, Report
from ventanilla.language import Language
from ventanilla.osinergmin import documents, forms, recognition
from ventanilla.osinergmin.answers import Constancia
from ventanilla.osinergmin.catalogue import records
from ventanilla.osinergmin.facts import Facts, TableLimits
from ventanilla.osinergmin.lines.source import Source
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.spool import Amendment, Index, Spool
from ventanilla_filings.statement import Statement


@dataclass(frozen=True)
class Case:
    """A file on disk, and what is on record for it. Its rows go to `spool`."""

    file: Path
    statement: Statement
    limits: TableLimits
    facts: Facts
    registers: Mapping[str, Sequence[Amendment]]
    spool: Path


@dataclass(frozen=True)
class Outcome:
    """`index` says where the rows are in the case's spool."""

    report: Report
    period: Month | None = None
    rows: int = 0
    tracked: frozenset[str] = frozenset()
    is_revision: bool = False
    clean_sha256: str | None = None
    index: Index = field(default_factory=list)


def form_of(file: Path, statement: Statement, limits: TableLimits) -> str | Report:
    """The form's id, or the report on a file that shows none."""
    with file.open("rb") as opened:
        try:
            return recognition.recognise(opened, statement.name or "", limits=limits).form.id
        except VentanillaError as error:
            if error.problem is not recognition.WHICH_FORM:
                raise
        found = records.WHICH_FORM.at()
        try:
            Source(opened, "", limits).sample()
        except Fault as fault:
            return Report("", (fault.finding, found), errors=2)
    return Report("", (found,), errors=1)


def judge(case: Case) -> Outcome:
    from ventanilla.osinergmin.rows.registers import register_of

    stated = case.statement
    registers = {
        name: register_of(forms.form(name), amendments).to_dicts()
        for name, amendments in case.registers.items()
    }
    facts = replace(case.facts, records={**case.facts.records, **registers})
    with case.file.open("rb") as file, case.spool.open("w+b") as spool:
        found = recognition.recognise(
            file, stated.name or "", stated.form, stated.period, case.limits
        )
        if stated.action == "nil":
            return Outcome(Report(found.form.id), found.period, clean_sha256=receipts.sha256(b""))
        if found.form.kind != "document":
            return _judge_table(case, found, facts, Spool(spool))
        subject = documents.read_subject(found.form, stated.refers_to or "")
        return Outcome(documents.check_document(file, found.form, subject, facts, case.limits))


def _judge_table(case: Case, found: recognition.Recognised, facts: Facts, spool: Spool) -> Outcome:
    from ventanilla.osinergmin import engine
    from ventanilla.osinergmin.rows import frames, registers

    retires = case.statement.action == "retire"
    form = registers.for_retiring(found.form) if retires else found.form
    reading = engine.examine(engine.Task(found.source, form, found.period, facts, spool))
    findings = Findings({}, case.limits.findings_per_rule)
    findings.include(reading.report)
    if form.period and form.period.rows == "around" and not reading.period:
        findings.add(records.WHICH_PERIOD.at())
    if retires and not findings.errors:
        register = registers.register_of(form, case.registers[form.id])
        absent = registers.not_in_register(form, frames.whole_frame(form, spool), register)
        findings.extend(finding.in_sheet(found.source.sheet) for finding in absent)
    report = findings.report(form.id, reading.report.skipped)
    outcome = Outcome(report, reading.period, reading.rows, reading.tracked, found.is_revision)
    if not report.accepted:
        return outcome
    return replace(outcome, clean_sha256=reading.clean_sha256, index=spool.index)


def export(
    form_id: str, period: str | None, spool: Path, index: Index, to: str, language: Language
) -> Path:
    """Writes the rows beside their spool."""
    from ventanilla.osinergmin.rows.writers import WRITERS, Content

    month = Month.parse(period) if period else None
    with spool.open("rb") as parts, (path := spool.with_suffix(f".{to}")).open("wb") as out:
        WRITERS[to](Content(forms.form(form_id), month, Spool(parts, index), language), out)
    return path


def faults(report: Report, file: Path, name: str, limits: TableLimits, language: Language) -> bytes:
    from ventanilla.osinergmin.faults import faults_workbook

    with file.open("rb") as opened:
        return faults_workbook(report, Source(opened, name, limits), language)


def constancia_pdf(constancia: Constancia) -> bytes:
    from ventanilla_filings.pdf import render

    return render(constancia)
