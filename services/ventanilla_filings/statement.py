"""What a filer states beside the file, checked before any of the file is taken."""

from dataclasses import dataclass, fields
from datetime import date
from typing import Any, Self

from ventanilla.errors import Problem
from ventanilla.osinergmin.answers import Action, FilingReceipt
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.documents import document_named, read_subject, subject_in, subject_text
from ventanilla.osinergmin.editions import SHIPPED, Editions
from ventanilla.osinergmin.file_names import by_name
from ventanilla.osinergmin.months import Month
from ventanilla.reading.text import known_encoding

NIL_NEEDS = Problem(
    "nil-filing",
    es="Para declarar que no hay nada que informar, indique una tabla mensual y su periodo, y no "
    "envíe ningún archivo.",
    en="To declare that there is nothing to report, name a monthly table and its period, and send "
    "no file.",
)
FOR_REGISTERS = Problem(
    "only-for-registers",
    es="Dar de baja y la fecha del cambio son solo para los registros: indique sicli-1, sicli-2 o "
    "sicli-3 como formulario.",
    en="Retiring and the date of the change are only for registers: give sicli-1, sicli-2 or "
    "sicli-3 as the form.",
)
FOR_DOCUMENTS = Problem(
    "only-for-documents",
    es="Solo un documento se refiere a algo: indique png-contract, sicli-contract o sicli-diagram "
    "como formulario.",
    en="Only a document refers to something: give png-contract, sicli-contract or sicli-diagram as "
    "the form.",
)


@dataclass(frozen=True)
class Statement:
    """With no `form` or `period`, the file must show it. The members are the receipt's."""

    action: Action = "file"
    form: str | None = None
    period: str | None = None
    name: str | None = None
    changed_on: str | None = None
    refers_to: str | None = None
    encoding: str | None = None
    edition: str | None = None

    @classmethod
    def checked(
        cls,
        form_id: str | None = None,
        period: str | None = None,
        name: str | None = None,
        nil: bool = False,
        retire: bool = False,
        changed_on: date | None = None,
        refers_to: str | None = None,
        encoding: str | None = None,
        edition: str | None = None,
        editions: Editions = SHIPPED,
    ) -> Self:
        form = editions.form(form_id) if form_id else document_named(name or "")
        month = Month.parse(period) if period else None
        if (named := by_name(name or "", editions=editions)) and (
            not form or form.id == named.form_id
        ):
            form, month = editions.form(named.form_id), month or named.period
        if form and edition:
            edition = editions.form(form.id, edition).edition
        kind = form.kind if form else None
        if nil and not (kind == "table" and month):
            raise NIL_NEEDS()
        if (retire or changed_on) and kind != "register":
            raise FOR_REGISTERS()
        if refers_to and kind != "document":
            raise FOR_DOCUMENTS()
        return cls(
            "nil" if nil else "retire" if retire else "file",
            form.id if form else None,
            str(month) if month and kind in (None, "table") else None,
            name or None,
            changed_on.isoformat() if changed_on else None,
            _subject(form, refers_to, name) if form and kind == "document" else None,
            known_encoding(encoding) if encoding else None,
            edition or None,
        )

    @classmethod
    def of(cls, receipt: FilingReceipt) -> Self:
        stated: dict[str, Any] = {field.name: receipt.get(field.name) for field in fields(cls)}
        return cls(**stated)


def _subject(form: Form, refers_to: str | None, name: str | None) -> str:
    subject = read_subject(form, refers_to or subject_in(name or "", form))
    return subject_text(form, subject)
