"""Reads a code list that the regulator loads: a row for each code, then its description."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ventanilla import workbook
from ventanilla.errors import Problem
from ventanilla.findings import Fault
from ventanilla.language import Text, printable
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.cells.reader import BLANKS, CellReader
from ventanilla.osinergmin.definitions import Field, Form
from ventanilla.spelling import folded
from ventanilla.text import decode_lines

LIMIT_BYTES = 16 * 2**20
FAULTS_SHOWN = 10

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
_NO_CODE = Text("«{text}» no es un código.", "'{text}' is not a code.")
_HEADINGS = ("COD", "CODIGO", "CODIGOS", "CODE", "CODES")
_DESCRIPTIONS = ("NOMBRE", "DESCRIPCION", "DENOMINACION", "RAZON", "DETALLE", "NAME", "DESCRIPTION")
_AS_A_CODE: dict[str, Any] = {
    "number": 1,
    "label": Text("Código", "Code"),
    "lists": (),
    "blank": "error",
}


def read_codes(list_id: str, data: bytes) -> dict[str, str]:
    """Each code is read as the forms read it, so `72` in a list of groups is `00072`."""
    if len(data) > LIMIT_BYTES:
        raise LIST_TOO_LARGE(limit=LIMIT_BYTES)
    citing = [(form, f) for form in forms.forms() for f in form.fields if list_id in f.lists]
    form, field = max(citing, key=lambda found: found[1].size)
    reader, field = CellReader(form), replace(field, **_AS_A_CODE)
    codes: dict[str, str] = {}
    faults: list[tuple[int | None, Text]] = []
    for line, (text, *rest) in _below_heading(list(_rows(data)), citing):
        cell = reader.read(field, text)
        if cell.flaw:
            faults.append((line, reader.finding(field, text, cell.flaw).text))
        elif not any(map(str.isalnum, text)):
            faults.append((line, _NO_CODE.filled(text=printable(text))))
        else:
            codes.setdefault(str(cell.value), printable(" ".join(" ".join(rest).split()), 200))
    if faults:
        raise BAD_LIST(cause=faults_text(faults))
    if not codes:
        raise BAD_LIST(cause=_NO_CODES)
    return codes


def faults_text(faults: Sequence[tuple[int | None, Text]]) -> Text:
    """The first few, each on a line of its own."""
    es = en = ""
    for line, cause in faults[:FAULTS_SHOWN]:
        es += f"\n  línea {line}: {cause.es}" if line else f"\n  {cause.es}"
        en += f"\n  line {line}: {cause.en}" if line else f"\n  {cause.en}"
    more = "\n  …" * (len(faults) > FAULTS_SHOWN)
    return Text(es + more, en + more)


def _below_heading(
    rows: list[tuple[int, list[str]]], citing: list[tuple[Form, Field]]
) -> list[tuple[int, list[str]]]:
    """A heading says that its column has codes, or what they are codes of, or names beside them."""
    written = [(line, cells) for line, cells in rows if "".join(cells).strip(BLANKS)]
    labels = (label for _, field in citing for label in (field.label.es, field.label.en))
    subjects = {*_HEADINGS, *map(_first_word, labels)}
    for index, (_, cells) in enumerate(written[:10]):
        first, second, *_ = *map(_first_word, cells), ""
        column = _code_column(cells, first in subjects)
        is_heading = first in subjects or second in _DESCRIPTIONS or column is not None
        if is_heading and not any(map(str.isdigit, cells[0])):
            below = (row for row in written[index + 1 :] if row[1] != cells)
            return [(line, _code_first(row, cells, column or 0)) for line, row in below]
    return written


def _code_column(heading: list[str], first_will_do: bool) -> int | None:
    """Rows are often numbered, or named before their code. `Barra;Código COES` keeps its first."""
    for column, cell in enumerate(heading):
        word = _first_word(cell)
        is_plain = folded(cell).rstrip(".") in _HEADINGS
        if is_plain or (
            (word in _HEADINGS or word.startswith("CODIGO")) and not (column and first_will_do)
        ):
            return column
    return None


def _code_first(row: list[str], heading: list[str], column: int) -> list[str]:
    """The description is the column so headed, or all the others. The last may hold separators."""
    row = row + [""] * (len(heading) - len(row))
    named = [n for n, cell in enumerate(heading) if _first_word(cell) in _DESCRIPTIONS]
    others = (cell for n, cell in enumerate(row) if n != column)
    if not named:
        return [row[column], *others]
    is_last = not any(heading[named[0] + 1 :])
    return [row[column], *row[named[0] : None if is_last else named[0] + 1]]


def _first_word(text: str) -> str:
    return folded(re.split("[ ._]", text.strip())[0])


def _rows(data: bytes) -> Iterator[tuple[int, list[str]]]:
    try:
        if workbook.is_workbook(data):
            visible = workbook.Workbook(io.BytesIO(data), LIMIT_BYTES).visible
            read = workbook.read_sheets(data, LIMIT_BYTES)
            sheets = [read[name] for name in visible if any(read[name])]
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
