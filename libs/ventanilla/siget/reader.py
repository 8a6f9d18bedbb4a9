"""From bytes to an offer and a report. The offline check and the server both come through here."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from ventanilla.findings import Rejected, Report
from ventanilla.siget import consistency
from ventanilla.siget.catalogue import structure as rules
from ventanilla.siget.document import Places, split
from ventanilla.siget.layouts import FLAGS
from ventanilla.siget.offer import FORM, Offer
from ventanilla.siget.profile import DEFAULT_PROFILE, Profile
from ventanilla.siget.rows import RowReader
from ventanilla.siget.text_offer import TextOffer

SERVER_CHECKS = ("sender", "gate", "registry", "history", "matching")


@dataclass(frozen=True)
class Reading:
    """What was read of a file. `text_offer` is the whole offer if the report accepts it.

    Otherwise it holds what could be read, good only for finding more faults, or is None if the
    header could not be. `places` has only the lines that could not be laid out again from it.
    """

    report: Report
    text_offer: TextOffer | None
    places: Places

    @cached_property
    def draft(self) -> Offer | None:
        return self.text_offer.with_decimals() if self.text_offer else None


def check(data: bytes, profile: Profile = DEFAULT_PROFILE) -> Report:
    """Every fault that the file alone shows. Takes any bytes, and raises nothing."""
    return examine(data, profile).report


def read(data: bytes, profile: Profile = DEFAULT_PROFILE) -> Offer:
    """The offer in a file. Raises `Rejected`, which carries the report, if it has errors."""
    reading = examine(data, profile)
    if not reading.report.accepted or reading.draft is None:
        raise Rejected(reading.report)
    return reading.draft


def examine(data: bytes, profile: Profile) -> Reading:
    findings = profile.new_findings()
    document = split(data, profile, findings)
    header, reader = document.header, RowReader(document, profile.limits, findings)
    reader.read()
    if not reader.rows and not findings.errors:
        findings.add(rules.NO_ROWS.at())
    offer = None
    if header.direction:
        day = header.day or date.min
        offer = TextOffer(header.direction, header.operator or "", day, reader.rows)
        damaged = set(FLAGS) if document.has_lost_rows else reader.damaged
        consistency.check(offer, damaged, profile, findings)
    findings.listed = [document.locate(finding) for finding in findings.listed]
    report = findings.report(FORM, SERVER_CHECKS)
    return Reading(report, offer if header.key else None, document.places(reader.irregular))
