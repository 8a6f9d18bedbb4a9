"""Contract copies and diagrams: what each refers to, and whether it is the right kind of file."""

import io
import re
from collections.abc import Mapping
from typing import IO

from ventanilla.errors import Problem
from ventanilla.findings import Findings, Report
from ventanilla.language import Text, in_a_list
from ventanilla.osinergmin import forms, references
from ventanilla.osinergmin.catalogue import files, records
from ventanilla.osinergmin.cells.reader import CellReader, Value, as_written, finding_in
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.facts import DEFAULT_LIMITS, Facts, TableLimits
from ventanilla.reading.spelling import original_name

WHAT_IT_REFERS_TO = Problem(
    "refers-to",
    es="Indique a qué se refiere el documento: {fields}, como {example}. {cause}",
    en="Say what the document refers to: {fields}, such as {example}. {cause}",
    hint=Text(
        "Use --refers-to, o «refers_to» en la API.", "Use --refers-to, or 'refers_to' in the API."
    ),
)

_SIGNATURES = {
    "PDF": (b"%PDF-",),
    "PNG": (b"\x89PNG",),
    "JPEG": (b"\xff\xd8\xff",),
    "TIFF": (b"II*\x00", b"MM\x00*"),
}
_EDGE_BYTES = 2048


def subject_in(name: str, form: Form) -> str:
    """What a file's name refers to: `LDS_EEPS_20110825.pdf`, or `CL0153_20020526_00.pdf`."""
    return re.sub("[_ ]", ",", _stem(name)) if len(form.fields) > 1 else _stem(name)


def document_named(name: str) -> Form | None:
    """The kind of document whose subject a scan's name gives."""
    candidates = forms.forms() if re.search(r"(?i)\.(pdf|png|jpe?g|tiff?)$", name) else ()
    return next((f for f in candidates if f.named and re.fullmatch(f.named, _stem(name))), None)


def _stem(name: str) -> str:
    return re.sub(r"\.[A-Za-z]+$", "", original_name(name))


def read_subject(form: Form, refers_to: str) -> dict[str, Value]:
    """Reads what a document refers to, or raises.

    `refers_to` has the values of the form's fields, with commas between them.
    """
    reader, texts = CellReader(form), refers_to.split(",")
    hints = {
        "fields": in_a_list([field.label for field in form.fields]),
        "example": ",".join(field.example or "" for field in form.fields),
    }
    if len(texts) != len(form.fields) or not refers_to:
        raise WHAT_IT_REFERS_TO(cause="", **hints)
    subject = {}
    for field, text in zip(form.fields, texts, strict=True):
        cell = reader.read(field, text)
        if cell.flaw and cell.has_error:
            raise WHAT_IT_REFERS_TO(cause=reader.finding(field, text, cell.flaw).text, **hints)
        subject[field.name] = cell.value
    return subject


def subject_text(form: Form, subject: Mapping[str, Value]) -> str:
    """What `read_subject` reads, in the one spelling by which a document is known."""
    return ",".join(as_written(subject[field.name], field) for field in form.fields)


def check_document(
    file: IO[bytes],
    form: Form,
    subject: Mapping[str, Value] | None = None,
    facts: Facts | None = None,
    limits: TableLimits = DEFAULT_LIMITS,
) -> Report:
    """Checks a document's size, its format and what it refers to. What it says is not read."""
    findings, reader = Findings({}, limits.findings_per_rule), CellReader(form, facts=facts)
    size = file.seek(0, io.SEEK_END)
    file.seek(max(0, size - _EDGE_BYTES))
    tail = file.read()
    file.seek(0)
    head = file.read(_EDGE_BYTES).removeprefix(b"\xef\xbb\xbf").lstrip()
    if size > limits.document_bytes:
        findings.add(files.DOCUMENT_TOO_LARGE.at(limit=limits.document_bytes))
    elif not any(head.startswith(_SIGNATURES[name]) for name in form.formats):
        findings.add(files.WRONG_FORMAT.at(clause=form.source, formats=" / ".join(form.formats)))
    elif head.startswith(_SIGNATURES["PDF"]) and b"%%EOF" not in tail:
        findings.add(files.CUT_PDF.at(clause=form.source))
    if subject:
        for field in form.fields:
            text = as_written(subject[field.name], field)
            if flaw := reader.read(field, text).flaw:
                findings.add(reader.finding(field, text, flaw))
            if facts and field.type == "contract" and facts.company not in text.split("_"):
                findings.add(
                    finding_in(form, field, records.NOT_A_PARTY, text=text, company=facts.company)
                )
        findings.extend(
            references.unregistered(reader, lambda names: {tuple(map(subject.get, names)): None})
        )
    return findings.report(form.id, ["content", *references.skipped_checks(reader)])
