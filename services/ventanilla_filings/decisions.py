"""From what a file shows and what is in force, to a verdict. No database here."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import NamedTuple

from ventanilla.answers import VersionJson
from ventanilla.findings import Findings, Report
from ventanilla.language import Language
from ventanilla.osinergmin import documents, forms
from ventanilla.osinergmin.answers import FilingVerdict
from ventanilla.osinergmin.catalogue import records
from ventanilla.osinergmin.deadlines import Calendar
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.months import lima_date
from ventanilla_filings.statement import Statement
from ventanilla_filings.tasks import Outcome

_CODES_NAMED = 15


class Arrival(NamedTuple):
    company: str
    statement: Statement
    received_at: datetime


class Standing(NamedTuple):
    """The version in force, and the supplies that it has."""

    version: VersionJson
    tracked: frozenset[str]


@dataclass(frozen=True)
class Decision:
    company: str
    report: Report
    period: str | None = None
    rows: int = 0
    is_revision: bool = False
    changed_on: date | None = None
    due: date | None = None
    is_late: bool = False
    version: int | None = None
    replaces: VersionJson | None = None
    in_force: VersionJson | None = None

    def to_json(self, language: Language, name: str | None) -> FilingVerdict:
        return {
            **self.report.to_json(language, name),
            "company": self.company,
            "period": self.period,
            "rows": self.rows,
            "is_revision": self.is_revision,
            "due": self.due.isoformat() if self.due else None,
            "late": self.is_late,
            "version": self.version,
            "replaces": self.replaces,
            "in_force": self.in_force,
        }


def subject_of(statement: Statement, outcome: Outcome) -> str | None:
    """What its versions are counted within, if that is known."""
    if not outcome.report.form:
        return None
    if forms.form(outcome.report.form).kind == "table":
        return str(outcome.period) if outcome.period else None
    return statement.refers_to or ""


def decide(
    arrival: Arrival, outcome: Outcome, standing: Standing | None, calendar: Calendar
) -> Decision:
    in_force = standing.version if standing else None
    period = str(outcome.period) if outcome.period else None
    found = Decision(arrival.company, outcome.report, period, outcome.rows, in_force=in_force)
    if not outcome.report.form:
        return found
    form = forms.form(outcome.report.form)
    changed_on = _changed_on(form, arrival.statement)
    due = calendar.due(form, outcome.period, changed_on)
    is_late = due is not None and lima_date(arrival.received_at) > due
    found = replace(
        found, is_revision=outcome.is_revision, changed_on=changed_on, due=due, is_late=is_late
    )
    if not outcome.report.accepted:
        return found
    skipped = ("deadline",) if form.due == "after-change" and not changed_on else ()
    return replace(
        found,
        report=_against(standing, outcome, skipped),
        version=in_force["version"] + 1 if in_force else 1,
        replaces=in_force,
    )


def _changed_on(form: Form, statement: Statement) -> date | None:
    if form.change_date:
        day = documents.read_subject(form, statement.refers_to or "")[form.change_date]
        return day if isinstance(day, date) else None
    return date.fromisoformat(statement.changed_on) if statement.changed_on else None


def _against(standing: Standing | None, outcome: Outcome, skipped: tuple[str, ...]) -> Report:
    findings = Findings({}, per_rule=1)
    findings.include(outcome.report)
    if outcome.is_revision and not standing:
        findings.add(records.NOTHING_TO_REVISE.at(period=outcome.period))
    if standing and (dropped := sorted(standing.tracked - outcome.tracked)):
        codes = ", ".join(dropped[:_CODES_NAMED]) + "…" * (len(dropped) > _CODES_NAMED)
        version = standing.version["version"]
        findings.add(records.DROPPED.at(version=version, count=len(dropped), codes=codes))
    return findings.report(outcome.report.form, (*outcome.report.skipped, *skipped))
