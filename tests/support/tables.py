"""Small tables, made from each form's own example row."""

import io
from datetime import timedelta

from ventanilla import osinergmin
from ventanilla.osinergmin import engine, forms, recognition
from ventanilla.osinergmin.facts import DEFAULT_LIMITS
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows import writers
from ventanilla.osinergmin.rows.spool import Spool

PDF = b"%PDF-1.4\n1 0 obj <<>> endobj\n%%EOF\n"
FEBRUARY = Month(2026, 2)
# What a few rows get for not being a whole, named file.
OF_A_FRAGMENT = ("series-has-gaps", "months-lacking", "edition-in-doubt")


def cells(form_id, **changes):
    fields = forms.form(form_id).fields
    assert changes.keys() <= {field.name for field in fields}
    return [changes.get(f.name, "texto" if f.example is None else f.example) for f in fields]


def row(form_id, **changes):
    return "|".join(cells(form_id, **changes))


def table(*lines):
    return "".join(f"{line}\n" for line in lines).encode()


def readings(supply="CL0153", slots=range(28 * 96), company="EGAS", month=FEBRUARY):
    """Lines of SICLI table 4."""
    stamps = (month.start + timedelta(minutes=15 * (slot + 1)) for slot in slots)
    return [f"{company}|{supply}|BARR164|{stamp:%Y%m%d%H%M}|200.25|31.5" for stamp in stamps]


def examine(data, form_id=None, period=None, facts=None, limits=DEFAULT_LIMITS, spool=None):
    found = recognition.recognise(io.BytesIO(data), "", form_id, period, limits)
    return engine.examine(engine.Task(found.source, found.form, found.period, facts, spool))


def found(data, form_id, period=None, ignoring=OF_A_FRAGMENT, **given):
    """Each finding's code, line and field."""
    findings = examine(data, form_id, period, **given).report.findings
    for finding in findings:
        assert "{" not in finding.message("es") + finding.message("en")
    return [(f.code, f.line, f.field) for f in findings if f.code not in ignoring]


def converted(data, form_id, to, period=None):
    spool, out = Spool(io.BytesIO()), io.BytesIO()
    reading = examine(data, form_id, period, spool=spool)
    assert reading.report.accepted, reading.report.findings
    writers.WRITERS[to](writers.Content(forms.form(form_id), reading.period, spool), out)
    return out.getvalue()


def content(data, form_id, period=None):
    return osinergmin.read(data, form_id, period).frame.rows()
