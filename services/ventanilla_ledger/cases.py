"""A file with the facts that bear on it, and its judgement. Pure, so that a sidecar can do it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ventanilla.events import reading_from_message
from ventanilla.findings import Report, in_file_order
from ventanilla.siget.document import split
from ventanilla.siget.judgement import Arrival, Market, judge_file
from ventanilla.siget.reader import Reading, examine
from ventanilla.v1 import pipeline_pb2
from ventanilla_ledger.storage import contracts_of, to_stored, whole_offer
from ventanilla_platform.computing import weight_of


class Facts(NamedTuple):
    """What the registry and the ledger held at the receipt. Offers are as they are stored."""

    own_equipment: Sequence[str] = ()
    all_equipment: Sequence[str] = ()
    participants: Sequence[str] = ()
    in_force: bytes | None = None
    previous_day: bytes | None = None
    counterparts: Sequence[bytes] = ()

    def market(self) -> Market:
        return Market(
            own_equipment=set(self.own_equipment),
            all_equipment=set(self.all_equipment),
            participants=set(self.participants),
            in_force=whole_offer(self.in_force) if self.in_force else None,
            previous_day=whole_offer(self.previous_day) if self.previous_day else None,
            counterparts=list(map(contracts_of, self.counterparts)),
        )


class Judgement(NamedTuple):
    """`offer` is what to store, if a file was accepted."""

    report: Report
    offer: bytes | None = None
    counterparties: Sequence[str] = ()


@dataclass(frozen=True)
class Case:
    """With the validator's `reading`, the file is not read again."""

    file: bytes
    arrival: Arrival
    reading: pipeline_pb2.Reading | None = None
    facts: Facts = field(default_factory=Facts)

    @property
    def weight(self) -> int:
        compared = (self.facts.in_force, self.facts.previous_day, *self.facts.counterparts)
        return max(weight_of(self.file), sum(len(offer) for offer in compared if offer))

    def report(self) -> Report:
        return self._report(self._read())

    def judgement(self) -> Judgement:
        reading = self._read()
        if not ((report := self._report(reading)).accepted and reading.draft):
            return Judgement(report)
        stored = (
            self.reading.draft.SerializeToString() if self.reading else to_stored(reading.draft)
        )
        return Judgement(report, stored, reading.draft.counterparties)

    def _read(self) -> Reading:
        if not self.reading:
            return examine(self.file, self.arrival.profile)
        reading = reading_from_message(self.reading)
        key = reading.draft.key if reading.draft else None
        if key != self.arrival.named or (reading.report.accepted and key is None):
            raise ValueError("the reading is not of this submission")
        return reading

    def _report(self, reading: Reading) -> Report:
        """The server's findings name a cell or a header value. Only the file gives their column."""
        report = judge_file(reading, self.arrival, self.facts.market())
        if not any(finding.field and finding.column is None for finding in report.findings):
            return report
        document = split(self.file, self.arrival.profile)
        findings = (f if f.column else document.locate(f) for f in report.findings)
        return replace(report, findings=in_file_order(findings))
