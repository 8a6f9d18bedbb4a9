"""From bytes to an offer and a report. The offline check and the server both come through here."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from ventanilla.findings import Findings, Rejected, Report
from ventanilla.siget import consistency
from ventanilla.siget.catalogue import structure as rules
from ventanilla.siget.document import Document, split
from ventanilla.siget.layouts import FLAGS
from ventanilla.siget.offer import FORM, Offer
from ventanilla.siget.profile import DEFAULT_PROFILE, Profile
from ventanilla.siget.rows import RowReader

SERVER_CHECKS = ("sender", "gate", "registry", "history", "matching")


@dataclass(frozen=True)
class Reading:
    """`draft` is the offer if the report accepts it.

    Otherwise it holds what could be read, good only for finding more faults, or is None if the
    header could not be.
    """

    report: Report
    draft: Offer | None


def check(data: bytes, profile: Profile = DEFAULT_PROFILE) -> Report:
    """Every fault that the file alone shows. Takes any bytes, and raises nothing."""
    return examine(data, profile).report


def read(data: bytes, profile: Profile = DEFAULT_PROFILE) -> Offer:
    """The offer in a file. Raises `Rejected`, which carries the report, if it has errors."""
    reading = examine(data, profile)
    if reading.draft is None or not reading.report.accepted:
        raise Rejected(reading.report)
    return reading.draft


def examine(data: bytes, profile: Profile) -> Reading:
    findings = profile.new_findings()
    document = split(data, profile, findings)
    draft = _read_sections(document, profile, findings)
    findings.listed = [document.locate(finding) for finding in findings.listed]
    return Reading(findings.report(FORM, SERVER_CHECKS), draft if document.header.key else None)


def _read_sections(document: Document, profile: Profile, findings: Findings) -> Offer:
    reader = RowReader(document, profile.limits, findings)
    reader.read()
    if not reader.rows and not findings.errors:
        findings.add(rules.NO_ROWS.at())

    header = document.header
    sections: dict[str, Any] = {section: tuple(rows) for section, rows in reader.rows.items()}
    draft = Offer(
        header.direction or "injection", header.operator or "", header.day or date.min, **sections
    )
    damaged = set(FLAGS) if document.has_lost_rows else reader.damaged
    if header.direction:
        findings.extend(consistency.inconsistencies(draft, damaged))
        consistency.check_prices(draft, profile, findings)
        findings.extend(consistency.missing_costs(draft, damaged))
    if header.direction and header.operator:
        findings.extend(consistency.strangers(draft))
    return draft
