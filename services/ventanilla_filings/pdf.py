"""The constancia as one page in Spanish, for a company to attach to its letter."""

import io
from collections.abc import Iterator
from datetime import date, datetime
from textwrap import wrap
from typing import Any
from xml.sax.saxutils import escape

from babel.dates import format_date
from reportlab.lib import colors
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.platypus import (
    Flowable,
    HRFlowable,
    KeepInFrame,
    Paragraph,
    SimpleDocTemplate,
    Spacer,
    Table,
)

from ventanilla.language import checks_in_words, term
from ventanilla.osinergmin.answers import Constancia
from ventanilla.osinergmin.months import Month

_INK, _GREY, _RULE = colors.HexColor("#16324f"), colors.HexColor("#555b63"), colors.lightgrey
_BODY = ParagraphStyle("body", fontName="Helvetica", fontSize=9.5, leading=13)
_LEAD = ParagraphStyle("lead", _BODY, fontSize=10.5, leading=15, spaceAfter=4 * mm)
_LABEL = ParagraphStyle("label", _BODY, textColor=_GREY)
_SMALL = ParagraphStyle("small", _LABEL, fontSize=8, leading=11)
_FIXED = ParagraphStyle("fixed", _BODY, fontName="Courier", fontSize=8.5)
_BOLD = ParagraphStyle("bold", _BODY, fontName="Helvetica-Bold", textColor=_INK)
_HEADING = ParagraphStyle("heading", _BOLD, fontSize=11, spaceBefore=5 * mm, spaceAfter=2 * mm)
_TITLE = ParagraphStyle("title", _BOLD, fontSize=22, leading=28, spaceBefore=2 * mm)
_MARGIN = 20 * mm
_WIDTH = A4[0] - 2 * _MARGIN - 12  # A frame has 6 points of padding on each side.

_WHAT = {
    "file": "presentó {what}, y que el envío superó las validaciones de su formulario",
    "retire": "dio de baja filas de {what}, y que el envío superó las validaciones",
    "nil": "declaró que no tiene nada que informar en {what}",
}


def render(constancia: Constancia) -> bytes:
    """The PDF of a constancia, which is always the same bytes."""
    c, file = constancia, io.BytesIO()
    what = f"«{c['title']}»" + (f" de {_month(c['period'])}" if c["period"] else "")
    content = [
        _text(c["issuer"], _BOLD),
        _text("Constancia de conformidad", _TITLE),
        _text(f"N.º {c['submission_id']}", _LABEL),
        HRFlowable(width="100%", color=_INK, thickness=1.2, spaceBefore=3 * mm, spaceAfter=5 * mm),
        _text(
            f"Se deja constancia de que {c['company']} {_WHAT[c['action']].format(what=what)}.",
            _LEAD,
        ),
        _table(list(_facts(c))),
        _text("Avisos y validaciones omitidas", _HEADING),
        _table([("Avisos", _text(_warnings(c))), ("No se revisó", _text(_skipped(c)))]),
        _text("Cómo verificarla", _HEADING),
        *_how_to_verify(c),
        HRFlowable(width="100%", color=_RULE, spaceBefore=6 * mm, spaceAfter=2 * mm),
        _text(
            f"La emite {c['issuer']}, una instalación de Ventanilla. No es un documento de "
            "OSINERGMIN ni sustituye al que OSINERGMIN emita. Acredita la forma del archivo y el "
            "momento de su recepción, no la veracidad de sus datos.",
            _SMALL,
        ),
    ]
    margins: dict[str, Any] = dict.fromkeys(
        ("leftMargin", "rightMargin", "topMargin", "bottomMargin"), _MARGIN
    )
    title = f"Constancia de conformidad {c['submission_id']}"
    about: dict[str, Any] = {"title": title, "author": c["issuer"], "lang": "es-PE", "invariant": 1}
    page = SimpleDocTemplate(file, pagesize=A4, **about, **margins)
    page.build([KeepInFrame(0, 0, content, mode="shrink")])
    return file.getvalue()


def _facts(c: Constancia) -> Iterator[tuple[str, Flowable]]:
    on_time = "fuera de plazo" if c["late"] else "dentro del plazo"
    is_document = c["clean_sha256"] is None
    plain = {
        "Empresa": f"{c['company']} (usuario {c['sender']})",
        "Formulario": f"{c['form']}: {c['title']} ({c['clause']})",
        "Edición": c.get("edition"),
        "Periodo": c["period"] and _month(c["period"]),
        "Se refiere a": c["refers_to"] and c["refers_to"].replace(",", ", "),
        "Fecha del cambio": c["changed_on"] and _day(c["changed_on"]),
        "Versión": str(c["version"]),
        "Archivo": c["name"],
        "Filas": None if is_document else _count(c["rows"]),
        "Recibido": _instant(c["received_at"]),
        "Plazo": c["due"] and f"{_day(c['due'])}; este envío llegó {on_time}",
        "Emitida": _instant(c["issued_at"]),
    }
    yield from ((label, _text(value)) for label, value in plain.items() if value)
    yield "SHA-256 del original", _text(c["sha256"], _FIXED)
    if c["clean_sha256"]:
        yield "SHA-256 del texto limpio", _text(c["clean_sha256"], _FIXED)


def _warnings(c: Constancia) -> str:
    named = (f"{term(code, 'es')} ({_count(n)})" for code, n in c["warnings"].items())
    return (
        f"{_count(sum(c['warnings'].values()))}: {'; '.join(named)}."
        if c["warnings"]
        else "Ninguno."
    )


def _skipped(c: Constancia) -> str:
    listed = checks_in_words(c["skipped"], "es")
    return f"{listed[0].upper()}{listed[1:]}." if listed else "Se aplicaron todas las validaciones."


def _how_to_verify(c: Constancia) -> Iterator[Flowable]:
    yield _text(
        "Esta página reproduce una constancia en JSON con firma Ed25519, que es la que da fe. Con "
        "ese JSON, el archivo presentado y la clave pública se comprueba sin conexión:"
    )
    yield Spacer(0, 1.5 * mm)
    yield _text("ventanilla verify constancia.json ARCHIVO --key receipts.pub", _FIXED)
    yield Spacer(0, 1.5 * mm)
    yield _table(
        [
            (
                "JSON",
                _text(f"{c['issuer_url']}/v1/filings/{c['submission_id']}/constancia", _SMALL),
            ),
            ("Clave pública", _text(f"{c['issuer_url']}/v1/keys (clave {c['key_id']})", _SMALL)),
            ("Firma", _text(" ".join(wrap(c["signature"], 44)), _FIXED)),
        ]
    )


def _table(rows: list[tuple[str, Flowable]]) -> Table:
    style: list[Any] = [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LEFTPADDING", (0, 0), (-1, -1), 0),
        ("RIGHTPADDING", (0, 0), (-1, -1), 0),
        ("LINEBELOW", (0, 0), (-1, -2), 0.4, _RULE),
    ]
    cells = [[_text(label, _LABEL), value] for label, value in rows]
    return Table(cells, colWidths=[44 * mm, _WIDTH - 44 * mm], style=style)


def _text(text: str, style: ParagraphStyle = _BODY) -> Paragraph:
    """Text as a paragraph. Markup is escaped, as is what the fonts' Windows-1252 lacks."""
    return Paragraph(escape(text.encode("cp1252", "backslashreplace").decode("cp1252")), style)


def _count(number: int) -> str:
    return f"{number:,}".replace(",", "\u00a0")


def _month(period: str) -> str:
    return format_date(Month.parse(period).first_day, "MMMM 'de' y", locale="es_PE").lower()


def _day(text: str) -> str:
    return f"{date.fromisoformat(text[:10]).day} de {_month(text[:7])}"


def _instant(text: str) -> str:
    return f"{_day(text)}, {datetime.fromisoformat(text):%H:%M:%S} (hora de Lima)"
