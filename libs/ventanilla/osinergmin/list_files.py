"""Reads a code list that the regulator loads: a row for each code, then its description."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ventanilla import workbook
from ventanilla.errors import Problem
from ventanilla.findings import Fault
from ventanilla.language import Text, printable
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.cells import BLANKS, CellReader
from ventanilla.osinergmin.definitions import Field, Form
from ventanilla.spelling import folded
from ventanilla.text import decode_lines

LIMIT_BYTES = 16 * 2**20

BAD_LIST = Problem(
    "bad-code-list",
    es="No se cargó nada. {cause}",
    en="Nothing was loaded. {cause}",
)
LIST_TOO_LARGE = Problem(
    "code-list-too-large",
    es="El cuadro supera el límite de {limit} bytes. Deje solo los códigos y sus descripciones.",
    en="The list is over the limit of {limit} bytes. Leave only the codes and their descriptions.",
    status=413,
)

_NO_CODES = Text(
    "Hace falta una sola hoja o un texto, con una fila por código: el código y su descripción.",
    "It takes one sheet or a text, with a row for each code: the code, and its description.",
)
_HEADINGS = ("COD", "CODIGO", "CODIGOS", "CODE", "CODES")
_DESCRIPTIONS = ("NOMBRE", "DESCRIPCION", "DENOMINACION", "RAZON", "DETALLE", "NAME", "DESCRIPTION")
_AS_A_CODE: dict[str, Any] = {
    "number": 1,
    "label": Text("Código", "Code"),
    "lists": (),
    "blank": "error",
}
_FAULTS_SHOWN = 10


def read_codes(list_id: str, data: bytes) -> dict[str, str]:
    """Each code is read as the forms read it, so `72` in a list of groups is `00072`."""
    if len(data) > LIMIT_BYTES:
        raise LIST_TOO_LARGE(limit=LIMIT_BYTES)
    citing = [(form, f) for form in forms.forms() for f in form.fields if list_id in f.lists]
    form, field = max(citing, key=lambda found: found[1].size)
    reader, field = CellReader(form), replace(field, **_AS_A_CODE)
    codes: dict[str, str] = {}
    faults: list[Text] = []
    for line, (text, *rest) in _below_heading(list(_rows(data)), citing):
        cell = reader.read(field, text)
        if cell.flaw:
            cause = reader.finding(field, text, cell.flaw).text
            faults.append(Text(f"\n  línea {line}: {cause.es}", f"\n  line {line}: {cause.en}"))
        else:
            codes.setdefault(str(cell.value), printable(" ".join(" ".join(rest).split()), 200))
    if shown := faults[:_FAULTS_SHOWN]:
        raise BAD_LIST(cause=Text("".join(f.es for f in shown), "".join(f.en for f in shown)))
    if not codes:
        raise BAD_LIST(cause=_NO_CODES)
    return codes


def _below_heading(
    rows: list[tuple[int, list[str]]], citing: list[tuple[Form, Field]]
) -> list[tuple[int, list[str]]]:
    """A heading says that its column has codes, or what they are codes of, or names beside them."""
    written = [(line, cells) for line, cells in rows if "".join(cells).strip(BLANKS)]
    labels = (label for _, field in citing for label in (field.label.es, field.label.en))
    subjects = {*_HEADINGS, *map(_first_word, labels)}
    for index, (_, cells) in enumerate(written[:10]):
        first, second, *_ = *map(_first_word, cells), ""
        is_heading = first in subjects or first.startswith("CODIGO") or second in _DESCRIPTIONS
        if is_heading and not any(map(str.isdigit, cells[0])):
            return [row for row in written[index + 1 :] if row[1] != cells]
    return written


def _first_word(text: str) -> str:
    return folded(re.split("[ ._]", text.strip())[0])


def _rows(data: bytes) -> Iterator[tuple[int, list[str]]]:
    try:
        if workbook.is_workbook(data):
            sheets = [s for s in workbook.read_sheets(data, LIMIT_BYTES).values() if any(s)]
            lines = sheets[0] if len(sheets) == 1 else []
            yield from enumerate((line.split("\t") for line in lines), start=1)
            return
        lines = decode_lines(data)
        # A code is short and plain, so the separator is whichever comes first on most lines.
        firsts = Counter(found[0] for line in lines if (found := re.search("[\t|;,]", line)))
        separator = max(firsts, key=firsts.__getitem__, default="\t")
        for number, line in enumerate(lines, start=1):
            yield number, next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except Fault as fault:
        raise BAD_LIST(cause=fault.finding.text) from None
    except csv.Error:
        raise BAD_LIST(cause=_NO_CODES) from None
