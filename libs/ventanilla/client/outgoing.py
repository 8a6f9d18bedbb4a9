"""A file on its way to the server, and the way back from the server's findings to that file."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Self

from ventanilla import siget
from ventanilla.answers import VerdictJson
from ventanilla.findings import Finding, FindingJson, Rejected
from ventanilla.language import preferred_language
from ventanilla.siget.as_json import as_text, is_json
from ventanilla.siget.document import Document, split
from ventanilla.siget.layouts import FLAGS
from ventanilla.siget.values import CELL_WIDTH


@dataclass(frozen=True)
class Outgoing:
    """`data` is what is sent, and `document` the file as its user sees it.

    They differ for a sound workbook, which is sent as its clean text: `rows` then gives the
    workbook's row for each line of that text, and `warnings` are the workbook's own.
    """

    name: str
    data: bytes = b""
    document: Document = field(default_factory=Document)
    rows: dict[int | None, int | None] = field(default_factory=dict)
    warnings: tuple[Finding, ...] = ()

    @classmethod
    def of(cls, name: str, data: bytes, profile: siget.Profile) -> Self:
        data = as_text(data) if is_json(data) else data
        document = split(data, profile)
        if document.is_workbook:
            with suppress(Rejected):
                offer = siget.read(data, profile)
                text = siget.write(offer)
                rows = zip(_lines(siget.read(text, profile)), _lines(offer), strict=True)
                return cls(name, text, document, dict(rows), siget.check(data, profile).findings)
        return cls(name, data, document)

    def placed(self, verdict: VerdictJson) -> VerdictJson:
        """The verdict as it applies to the user's file, with a workbook's own warnings added."""
        if not self.rows:
            return {**verdict, "file": self.name}
        findings = list(map(self._in_workbook, verdict["findings"]))
        seen, counts = {finding["code"] for finding in findings}, verdict["counts"].copy()
        unseen = [w.to_json(preferred_language()) for w in self.warnings if w.code not in seen]
        counts["warning"] += len(unseen)
        placed = verdict.copy()
        placed.update({"file": self.name, "counts": counts, "findings": unseen + findings})
        placed.pop("signature", None)  # It was the server's word on the clean text.
        placed.pop("key_id", None)
        return placed

    def _in_workbook(self, finding: FindingJson) -> FindingJson:
        """Moves a finding to its cell. The workbook's own message is kept: it may cite lines."""
        line = self.rows.get(finding["line"])
        cell = (finding["column"] - 1) // CELL_WIDTH if line and finding["column"] else None
        code, name = finding["code"], finding["field"]
        at = self.document.locate(Finding(code, finding["severity"], line, cell=cell, field=name))
        own = [w for w in self.warnings if (w.code, w.line, w.column) == (code, line, at.column)]
        return {
            **finding,
            "line": at.line,
            "column": at.column,
            "width": None,
            "sheet": at.sheet,
            "cell": at.reference,
            "message": own[0].message(preferred_language())
            if len(own) == 1
            else finding["message"],
        }


def _lines(offer: siget.Offer) -> list[int | None]:
    return [row.line for section in FLAGS for row in offer.rows(section)]
