"""Any bytes give findings that can be stored and shown, or rows that survive being written.

The first byte chooses the form, or leaves it to be recognised.
"""

import json

from tests.fuzz.words import SPELLINGS
from tests.support.tables import converted, readings, row, table
from ventanilla import osinergmin
from ventanilla.errors import VentanillaError
from ventanilla.findings import Rejected, Report
from ventanilla.osinergmin import forms

FORMS = [form.id for form in forms.forms() if form.kind != "document"]
_OWN = ("2.02603E+11", "1/3/2026 0:15", "2026-03-01T24:00", "31/12/9999", "000101", "TOTAL", '""')
WORDS = [*SPELLINGS, *(word.encode() for word in _OWN)]


def seeds():
    examples = [bytes([number]) + table(row(form)) for number, form in enumerate(FORMS)]
    curve = table(*readings(slots=range(4)))
    spelt = (
        curve,
        curve.replace(b"|", b";").replace(b".", b",").replace(b"\n", b"\r\n"),
        curve.replace(b"|", b"\t").decode().encode("utf-16"),
        table("Carga de febrero", "|".join(forms.form("sicli-4").names)) + curve,
    )
    choices = (FORMS.index("sicli-4"), len(FORMS))
    return examples + [bytes([choice]) + text for text in spelt for choice in choices]


def probe(data):
    choices = [*FORMS, None]
    form, content = choices[sum(data[:1]) % len(choices)], data[1:]
    try:
        found = osinergmin.read(content, form)
    except Rejected as rejection:
        report = rejection.report
        assert any(finding.severity == "error" for finding in report.findings)
    except VentanillaError:
        if form:
            raise
        return  # Its form could not be told.
    else:
        report, clean = found.report, converted(content, found.form, "txt", found.period)
        assert osinergmin.read(clean, found.form, found.period).frame.equals(found.frame)

    stored = json.dumps(report.to_stored(), ensure_ascii=False).encode()
    assert Report.from_stored(json.loads(stored)) == report
    for language in ("es", "en"):
        assert all("\0" not in finding.message(language) for finding in report.findings)
