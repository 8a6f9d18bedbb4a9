"""Checks a file of any form offline, and shows what was found."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import IO

from ventanilla import siget
from ventanilla.findings import Rejected, Report, ReportJson
from ventanilla.identifying import offer_bytes
from ventanilla.language import preferred_language
from ventanilla.osinergmin.documents import check_document
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.recognition import Recognised
from ventanilla.osinergmin.rows.spool import Spool
from ventanilla.siget.document import split
from ventanilla_cli.display import diagnostics
from ventanilla_cli.display.batches import Outcome
from ventanilla_cli.display.excerpts import Excerpts
from ventanilla_cli.display.progress import progress_through
from ventanilla_cli.paths import name_of
from ventanilla_cli.terminal import Exit


@dataclass(frozen=True)
class Checked:
    """A file that was checked, and its report. `rows` is None for an offer or a document."""

    path: Path
    report: Report
    excerpts: diagnostics.ExcerptsAt
    period: Month | None = None
    rows: int | None = None
    edition: str | None = None

    def to_json(self) -> dict[str, object]:
        table = {"period": self.period and str(self.period), "rows": self.rows}
        report = {**self._report_json, "file": str(self.path)}
        edition = {"edition": self.edition} if self.edition else {}
        return {**report, **edition, **(table if self.rows is not None else {})}

    @property
    def outcome(self) -> Outcome:
        about = diagnostics.table_text(self.report.form, self.period, self.rows, self.edition)
        return Outcome.of(name_of(self.path), self._report_json, about)

    @cached_property
    def _report_json(self) -> ReportJson:
        return self.report.to_json(preferred_language())

    def show(self, err: bool = False, is_one_of_many: bool = False) -> None:
        name, about = name_of(self.path), self.outcome.about if self.rows is not None else ""
        diagnostics.show_report(self._report_json, name, self.excerpts, about, err, is_one_of_many)

    def require_accepted(self) -> None:
        """If it is rejected, shows why on standard error and exits."""
        if not self.report.accepted:
            self.show(err=True)
            raise SystemExit(Exit.REJECTED)


def check_offer(path: Path, data: bytes, profile: siget.Profile) -> Checked:
    report = siget.check(data, profile)
    return Checked(path, report, lambda numbers: Excerpts.of_offer(split(data, profile), numbers))


def check_form(
    path: Path,
    file: IO[bytes],
    found: Recognised,
    spool: Spool | None = None,
    all_months: bool = False,
) -> Checked:
    if found.form.kind == "document":
        report = check_document(file, found.form)
        return Checked(path, report, lambda _: Excerpts(), edition=found.form.edition)
    from ventanilla.osinergmin.engine import Task, examine

    with progress_through(file, name_of(path)) as progress:
        reading = examine(replace(Task.of(found, spool, all_months), progress=progress))
    excerpts = partial(Excerpts.of_table, found)
    return Checked(path, reading.report, excerpts, reading.period, reading.rows, found.form.edition)


def read_offer(
    path: Path, file: IO[bytes], profile: siget.Profile, encoding: str | None = None
) -> siget.Offer:
    data = offer_bytes(file, profile, encoding)
    try:
        return siget.read(data, profile)
    except Rejected:
        check_offer(path, data, profile).require_accepted()
        raise
