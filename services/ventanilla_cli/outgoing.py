"""A file on its way to the server, and the way back from the server's findings to that file."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Self

from ventanilla import siget
from ventanilla.answers import VerdictJson
from ventanilla.findings import FindingJson, Rejected
from ventanilla.siget.document import Document, split
from ventanilla.siget.layouts import FLAGS
from ventanilla.siget.values import CELL_WIDTH


@dataclass(frozen=True)
class Outgoing:
    """`data` is what is sent, and `document` the file as its user sees it.

    They differ for a sound workbook, which is sent as its clean text: `rows` then gives the
    workbook's row for each line of that text.
    """

    name: str
    data: bytes = b""
    document: Document = field(default_factory=Document)
    rows: dict[int | None, int | None] = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, data: bytes, profile: siget.Profile) -> Self:
        document = split(data, profile)
        if document.is_workbook:
            with suppress(Rejected):
                offer = siget.read(data, profile)
                text = siget.write(offer)
                rows = zip(_lines(siget.read(text, profile)), _lines(offer), strict=True)
                return cls(name, text, document, dict(rows))
        return cls(name, data, document)

    def placed(self, verdict: VerdictJson) -> VerdictJson:
        findings = map(self._in_workbook, verdict["findings"]) if self.rows else verdict["findings"]
        return {**verdict, "file": self.name, "findings": list(findings)}

    def _in_workbook(self, finding: FindingJson) -> FindingJson:
        if entry := self.document.header.entries.get(finding["field"] or ""):
            return {**finding, "line": entry.line, "column": None, "width": None}
        cell = finding["column"] and (finding["column"] - 1) // CELL_WIDTH + 1
        return {**finding, "line": self.rows.get(finding["line"]), "column": cell, "width": None}


def _lines(offer: siget.Offer) -> list[int | None]:
    return [row.line for section in FLAGS for row in offer.rows(section)]
