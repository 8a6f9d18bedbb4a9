"""Any bytes give an offer that survives being written, or findings that can be stored and shown."""

import json
from functools import partial
from pathlib import Path

from tests.fuzz.words import SPELLINGS
from ventanilla import events, siget
from ventanilla.findings import Report
from ventanilla.siget.document import split
from ventanilla.siget.layouts import FLAGS
from ventanilla.siget.outline import outline, quick_outline
from ventanilla.siget.reader import examine
from ventanilla.siget.stored import read_to_store, whole_offer
from ventanilla_cli.display.diagnostics import findings_text
from ventanilla_cli.display.excerpts import Excerpts

CASES = Path(__file__).parents[1] / "siget" / "cases"
_OWN = ("[IDENTIFICACION]", "[FIN]", "[GGP Mw]", "RETIRO", "OPERADOR:", "12:00 a.m.", " " * 12)
WORDS = [*SPELLINGS, *(word.encode() for word in (*FLAGS.values(), *_OWN))]


def seeds():
    return [file.read_bytes() for file in sorted(CASES.glob("*.txt"))]


def probe(data):
    reading = examine(data, siget.Profile())
    report = reading.report
    if report.accepted:
        assert siget.read(siget.write(reading.draft)) == reading.draft
        assert events.offer_from_message(events.offer_to_message(reading.draft)) == reading.draft
    else:
        assert any(finding.severity == "error" for finding in report.findings)

    stored = json.dumps(report.to_stored(), ensure_ascii=False).encode()
    assert Report.from_stored(json.loads(stored)) == report
    assert events.report_from_message(events.report_to_message(report)).findings == report.findings
    offer = read_to_store(data, siget.Profile()).offer
    assert (offer and whole_offer(offer)) == reading.draft
    assert quick_outline(data, siget.Profile()) in (None, outline(data, siget.Profile()))
    excerpts = partial(Excerpts.of_offer, split(data, siget.Profile()))
    for language in ("es", "en"):
        assert "\0" not in "".join(findings_text(report.to_json(language), "f", excerpts))
