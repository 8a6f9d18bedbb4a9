"""The work on a filing's content. It runs in the process pool, which alone imports Polars."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING

from ventanilla import receipts
from ventanilla.errors import VentanillaError
from ventanilla.findings import Fault, Findings, Report
from ventanilla.language import Language
from ventanilla.osinergmin import documents, forms, recognition
from ventanilla.osinergmin.answers import Constancia
from ventanilla.osinergmin.catalogue import records
from ventanilla.osinergmin.facts import Examination, Facts, TableLimits
from ventanilla.osinergmin.lines.source import Source
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.spool import Amendment, Spool, SpoolFile
from ventanilla_filings.statement import Statement

if TYPE_CHECKING:
    import polars as pl

FILE, SPOOL = "file", "spool"


@contextmanager
def _opened(path: Path, mode: str) -> Iterator[IO[bytes]]:
    """Meanwhile temporary files go beside it, where room is watched and all is cleared after."""
    tempfile.tempdir = str(path.parent)
    try:
        with path.open(mode) as file:
            yield file
    finally:
        tempfile.tempdir = None


def form_of(file: Path, statement: Statement, limits: TableLimits) -> str | Report:
    """The form's id, or the report on a file that shows none."""
    with _opened(file, "rb") as opened:
        try:
            return recognition.recognise(
                opened, statement.name or "", limits=limits, encoding=statement.encoding
            ).form.id
        except VentanillaError as error:
            if error.problem is not recognition.WHICH_FORM:
                raise
        found = records.WHICH_FORM.at()
        try:
            Source(opened, "", limits, statement.encoding).sample()
        except Fault as fault:
            return Report("", (fault.finding, found), errors=2)
    return Report("", (found,), errors=1)


def judge(
    folder: Path,
    stated: Statement,
    limits: TableLimits,
    facts: Facts,
    amendments: Mapping[str, Sequence[Amendment]],
) -> Examination:
    """Checks the folder's file against what is on record, and spools its rows beside it."""
    from ventanilla.osinergmin.rows.registers import only, register_of

    cited = forms.form(stated.form or "").cited_fields
    registers = {
        name: register_of(only(forms.form(name), cited.get(name, ())), made)
        for name, made in amendments.items()
    }
    rows = {name: register.to_dicts() for name, register in registers.items() if name in cited}
    facts = replace(facts, records={**facts.records, **rows})
    with _opened(folder / FILE, "rb") as file, (folder / SPOOL).open("w+b") as spool:
        found = recognition.recognise(
            file, stated.name or "", stated.form, stated.period, limits, stated.encoding
        )
        if stated.action == "nil":
            return Examination(
                Report(found.form.id), found.period, clean_sha256=receipts.sha256(b"")
            )
        if found.form.kind != "document":
            retired_from = registers[found.form.id] if stated.action == "retire" else None
            return _judge_table(found, facts, Spool(spool), retired_from)
        subject = documents.read_subject(found.form, stated.refers_to or "")
        return Examination(documents.check_document(file, found.form, subject, facts, limits))


def _judge_table(
    found: recognition.Recognised, facts: Facts, spool: Spool, retired_from: "pl.DataFrame | None"
) -> Examination:
    from ventanilla.osinergmin import engine
    from ventanilla.osinergmin.rows import frames, registers

    form = found.form if retired_from is None else registers.for_retiring(found.form)
    examined = engine.examine(engine.Task(found.source, form, found.period, facts, spool))
    findings = Findings({}, found.source.limits.findings_per_rule)
    findings.include(examined.report)
    if form.period and form.period.rows == "around" and not examined.period:
        findings.add(records.WHICH_PERIOD.at())
    if retired_from is not None and not findings.errors:
        absent = registers.not_in_register(form, frames.whole_frame(form, spool), retired_from)
        findings.extend(finding.in_sheet(found.source.sheet) for finding in absent)
    report = findings.report(form.id, examined.report.skipped)
    return replace(examined, report=report, is_revision=found.is_revision)


def export(
    form_id: str, period: str | None, spool: SpoolFile, to: str, language: Language, for_excel: bool
) -> Path:
    """Writes the rows beside their spool."""
    from ventanilla.osinergmin.rows.writers import WRITERS, Content

    month = Month.parse(period) if period else None
    with _opened(path := spool.path.with_suffix(f".{to}"), "wb") as out:
        WRITERS[to](Content(forms.form(form_id), month, spool, language, for_excel), out)
    return path


def faults(
    report: Report, folder: Path, stated: Statement, limits: TableLimits, language: Language
) -> bytes:
    from ventanilla.osinergmin.faults import faults_workbook

    with _opened(folder / FILE, "rb") as opened:
        return faults_workbook(
            report, Source(opened, stated.name or "", limits, stated.encoding), language
        )


def constancia_pdf(constancia: Constancia) -> bytes:
    from ventanilla_filings.pdf import render

    return render(constancia)
