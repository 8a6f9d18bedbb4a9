"""From what a file shows and what is in force, to a verdict. No database here."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, NamedTuple

from ventanilla.answers import VersionJson, version_json
from ventanilla.findings import Finding, Findings, Report
from ventanilla.language import Language, first_few
from ventanilla.osinergmin import documents
from ventanilla.osinergmin.answers import (
    AnnulledJson,
    FilingAnswerJson,
    FilingVerdict,
    TableChangesJson,
)
from ventanilla.osinergmin.catalogue import records
from ventanilla.osinergmin.cells.codes import identity
from ventanilla.osinergmin.deadlines import Calendar
from ventanilla.osinergmin.definitions import Form, family_of
from ventanilla.osinergmin.facts import Examination
from ventanilla.osinergmin.forms import PRINTED
from ventanilla.osinergmin.months import Month, lima_date, lima_stamp
from ventanilla_filings.statement import Statement

_CODES_NAMED = 10


class Filing(NamedTuple):
    company: str
    statement: Statement
    received_at: datetime


class InForce(NamedTuple):
    """The version in force, and the supplies that it has."""

    version: VersionJson
    rows: int
    tracked: frozenset[str]
    changed_on: date | None = None


@dataclass(frozen=True)
class Decision:
    """A verdict, and what is stored with it. `subject` is what its versions are counted within."""

    company: str
    report: Report
    form: Form | None = None
    edition: str | None = None
    period: str | None = None
    rows: int = 0
    is_revision: bool = False
    changed_on: date | None = None
    due: date | None = None
    is_late: bool = False
    version: int | None = None
    replaces: VersionJson | None = None
    in_force: VersionJson | None = None
    subject: str | None = None
    tracked: Sequence[str] = ()
    clean_sha256: str | None = None
    annulled: AnnulledJson | None = None

    def to_json(self, language: Language, name: str | None) -> FilingVerdict:
        return {
            **self.report.to_json(language, name),  # type: ignore[typeddict-item]
            "company": self.company,
            "edition": self.edition,
            "period": self.period,
            "rows": self.rows,
            "is_revision": self.is_revision,
            "due": self.due.isoformat() if self.due else None,
            "late": self.is_late,
            "version": self.version,
            "replaces": self.replaces,
            "in_force": self.in_force,
            "annulled": self.annulled,
        }


def answers(stored: Sequence[Mapping[str, Any]], language: Language) -> list[FilingAnswerJson]:
    """Rows of the view `filings.answers`, as JSON."""
    return [
        {
            "receipt": (receipt := json.loads(row["receipt"])),
            "verdict": row["report"] and _restored(row).to_json(language, receipt["name"]),
            "constancia": json.loads(row["constancia"] or "null"),
        }
        for row in stored
    ]


def _restored(row: Mapping[str, Any]) -> Decision:
    same = ("company", "period", "rows", "is_revision", "due", "is_late", "version")
    return Decision(
        **{name: row[name] for name in same},
        report=Report.from_stored(row["report"]),
        edition=row["edition"] or PRINTED.get(family_of(row["form"] or "")),
        replaces=version_json(row["replaces_id"], row["replaces_version"]),
        in_force=version_json(row["in_force_id"], row["in_force_version"]),
        annulled=_annulled(row) if row["annulled_at"] else None,
    )


def _annulled(row: Mapping[str, Any]) -> AnnulledJson:
    at = lima_stamp(row["annulled_at"])
    return {"by": row["annulled_by"], "at": at, "reason": row["annulled_for"]}


def subject_of(statement: Statement, outcome: Examination) -> str | None:
    """What its versions are counted within, if that is known."""
    if not outcome.form:
        return None
    if outcome.form.kind == "table":
        return str(outcome.period) if outcome.period else None
    return statement.refers_to or ""


def decide(
    filing: Filing,
    outcome: Examination,
    in_force: InForce | None,
    calendar: Calendar,
    changes: TableChangesJson | None = None,
    number: int = 1,
) -> Decision:
    """Gives a filing its verdict, its deadline and, if it is accepted, the version `number`.

    `changes` are those from the version in force, with the first rows that would go.
    """
    version = in_force.version if in_force else None
    period = str(outcome.period) if outcome.period else None
    found = Decision(
        filing.company, outcome.report, period=period, rows=outcome.rows, in_force=version
    )
    if (form := outcome.form) is None:
        return found
    subject = subject_of(filing.statement, outcome)
    found = replace(found, form=form, edition=form.edition, subject=subject)
    changed_on = _changed_on(form, filing.statement)
    due = calendar.due(form, outcome.period, changed_on)
    is_late = due is not None and lima_date(filing.received_at) > due
    found = replace(
        found, is_revision=outcome.is_revision, changed_on=changed_on, due=due, is_late=is_late
    )
    if not outcome.report.accepted:
        return found
    findings = Findings({}, per_rule=1)
    findings.include(outcome.report)
    findings.extend(_against(form, in_force, outcome))
    if in_force and changes and changes["removed"]:
        findings.add(_rows_dropped(in_force, changes))
    findings.extend(_odd_dates(form, outcome.period, changed_on, in_force, filing))
    skipped = ("deadline",) if form.due == "after-change" and not changed_on else ()
    return replace(
        found,
        report=findings.report(form.id, (*outcome.report.skipped, *skipped)),
        version=number,
        replaces=version,
        tracked=sorted(outcome.tracked),
        clean_sha256=outcome.clean_sha256,
    )


def _changed_on(form: Form, statement: Statement) -> date | None:
    if form.change_date:
        day = documents.read_subject(form, statement.refers_to or "")[form.change_date]
        return day if isinstance(day, date) else None
    return date.fromisoformat(statement.changed_on) if statement.changed_on else None


def _against(form: Form, in_force: InForce | None, outcome: Examination) -> Iterator[Finding]:
    if outcome.is_revision and not in_force:
        yield records.NOTHING_TO_REVISE.at(period=outcome.period)
    if in_force and (dropped := _dropped(form, in_force.tracked, outcome.tracked)):
        codes = first_few(dropped, _CODES_NAMED)
        version = in_force.version["version"]
        yield records.DROPPED.at(version=version, count=len(dropped), codes=codes)


def _rows_dropped(in_force: InForce, changes: TableChangesJson) -> Finding:
    gone = [item["key"] for item in changes["items"] if item["change"] == "removed"]
    keys = "; ".join(" / ".join(filter(None, key.values())) for key in gone)
    return records.ROWS_DROPPED.at(
        version=in_force.version["version"],
        count=changes["removed"],
        total=in_force.rows,
        keys=keys + "; …" * (changes["removed"] > len(gone)),
    )


def _dropped(form: Form, before: frozenset[str], now: frozenset[str]) -> list[str]:
    """The supplies that were left out, as they were written. Another spelling is not dropping."""
    fields = [form[name] for name in form.tracks]

    def joined_on(codes: str) -> tuple[object, ...]:
        return tuple(map(identity, codes.rsplit(" / ", len(fields) - 1), fields))

    kept, written = set(map(joined_on, now)), {joined_on(codes): codes for codes in sorted(before)}
    return [codes for key, codes in written.items() if key not in kept]


def _odd_dates(
    form: Form,
    period: Month | None,
    changed_on: date | None,
    in_force: InForce | None,
    filing: Filing,
) -> Iterator[Finding]:
    today = lima_date(filing.received_at)
    looks_back = form.period and form.period.rows in ("inside", "touching")
    if looks_back and period and period.first_day > today:
        yield records.IN_FUTURE.at(when=period)
    if form.kind == "register" and changed_on:
        if changed_on > today:
            yield records.IN_FUTURE.at(when=changed_on)
        if in_force and in_force.changed_on and changed_on < in_force.changed_on:
            yield records.BACKDATED.at(day=changed_on, last=in_force.changed_on)
