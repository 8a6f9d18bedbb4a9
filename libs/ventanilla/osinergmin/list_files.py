"""Reads a code list that the regulator loads: a row for each code, then its description."""

import io
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from ventanilla.errors import Problem
from ventanilla.excel.workbook.rules import MERGED
from ventanilla.findings import Fault
from ventanilla.language import Text, printable
from ventanilla.osinergmin.catalogue.values import WRONG_ENCODING
from ventanilla.osinergmin.cells.reader import CellReader
from ventanilla.osinergmin.definitions import Field, Form
from ventanilla.osinergmin.editions import SHIPPED
from ventanilla.osinergmin.facts import TableLimits
from ventanilla.osinergmin.lines.dialect import has_cells
from ventanilla.osinergmin.lines.source import Source, lines_of
from ventanilla.reading import separated
from ventanilla.reading.spelling import folded, is_footer, is_total_label, may_be_garbled

LIMIT_BYTES = 16 * 2**20
MOST_CODES = 200_000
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

_Row = tuple[int, list[str]]

_NO_CODES = Text(
    "Hace falta una sola hoja o un texto, con una fila por código: el código y su descripción.",
    "It takes one sheet or a text, with a row for each code: the code, and its description.",
)
_NO_CODE = Text("«{text}» no es un código.", "'{text}' is not a code.")
_TOO_MANY = Text(
    "El cuadro supera el límite de {limit} filas. Compruebe que es el archivo correcto.",
    "The list is over the limit of {limit} rows. Check that it is the right file.",
)
_LIMITS = TableLimits(table_bytes=LIMIT_BYTES, workbook_bytes=LIMIT_BYTES)
_HEADINGS = ("COD", "CODIGO", "CODIGOS", "CODE", "CODES", "SIGLA", "SIGLAS", "CLAVE", "ABREVIATURA")
_DESCRIPTIONS = ("NOMBRE", "DESCRIPCION", "DENOMINACION", "RAZON", "DETALLE", "NAME", "DESCRIPTION")
_AS_A_CODE: dict[str, Any] = {
    "number": 1,
    "label": Text("Código", "Code"),
    "lists": (),
    "blank": "error",
}


def read_codes(list_id: str, data: bytes) -> dict[str, str]:
    """Reads a list's codes and their descriptions, or raises with its faults.

    Each code is read as the forms read it, so `72` in a list of groups is `00072`.
    """
    if len(data) > LIMIT_BYTES:
        raise LIST_TOO_LARGE(limit=LIMIT_BYTES)
    every = (form for form_id in SHIPPED.form_ids() for form in SHIPPED.layouts(form_id))
    citing = [(form, f) for form in every for f in form.fields if list_id in f.lists]
    form, field = max(citing, key=lambda found: found[1].size)
    reader, field = CellReader(form), replace(field, **_AS_A_CODE)
    codes: dict[str, str] = {}
    faults: list[tuple[int | None, Text]] = []
    for line, (text, *rest) in _below_heading(_rows(list_id, data), citing):
        if len(faults) > FAULTS_SHOWN:
            break
        cell = reader.read(field, text)
        if cell.flaw and cell.has_error:
            faults.append((line, reader.finding(field, text, cell.flaw).text))
        elif not any(map(str.isalnum, text)):
            faults.append((line, _NO_CODE.filled(text=printable(text))))
        elif may_be_garbled(described := " ".join(rest)):
            faults.append((line, WRONG_ENCODING.at(label=field.label, text=described).text))
        else:
            codes.setdefault(str(cell.value), _description(rest))
    if faults:
        raise BAD_LIST(cause=faults_text(faults))
    if not codes:
        raise BAD_LIST(cause=_NO_CODES)
    return codes


def _description(cells: list[str]) -> str:
    return printable(unicodedata.normalize("NFC", " ".join(" ".join(cells).split())[:1000]), 200)


def faults_text(faults: Sequence[tuple[int | None, Text]]) -> Text:
    """The first few faults as one message, each on a line of its own."""
    es = en = ""
    for line, cause in faults[:FAULTS_SHOWN]:
        es += f"\n  línea {line}: {cause.es}" if line else f"\n  {cause.es}"
        en += f"\n  line {line}: {cause.en}" if line else f"\n  {cause.en}"
    more = "\n  …" * (len(faults) > FAULTS_SHOWN)
    return Text(es + more, en + more, hint=next((c.hint for _, c in faults if c.hint), None))


def _below_heading(rows: list[_Row], citing: list[tuple[Form, Field]]) -> list[_Row]:
    """The rows under the list's heading, if it has one, each with its code first.

    A heading says that its column has codes, or what they are codes of, or names beside them. A
    title may say the same, so one with a single column comes last.
    """
    labels = (label for _, field in citing for label in (field.label.es, field.label.en))
    subjects = {*_HEADINGS, *(_first_word(label) + end for label in labels for end in ("", "S"))}
    headings = []
    for index, (_, cells) in enumerate(rows[:10]):
        first, second, *_ = *map(_first_word, cells), ""
        column = _code_column(cells, first in subjects)
        is_heading = first in subjects or second in _DESCRIPTIONS or column is not None
        if is_heading and not any(map(str.isdigit, cells[0])):
            headings.append((index, cells, column or 0))
    if not headings:
        return rows
    index, heading, column = next((h for h in headings if any(h[1][1:])), headings[0])
    below = (row for row in rows[index + 1 :] if row[1] != heading)
    return [(line, _code_first(row, heading, column)) for line, row in below]


def _code_column(heading: list[str], first_will_do: bool) -> int | None:
    """The column that a heading says has the codes, if any.

    Rows are often numbered, or named before their code. `Barra;Código COES` keeps its first.
    """
    for column, cell in enumerate(heading):
        word = _first_word(cell)
        is_plain = folded(cell).rstrip(".") in _HEADINGS
        if is_plain or (
            (word in _HEADINGS or word.startswith("CODIGO")) and not (column and first_will_do)
        ):
            return column
    return None


def _code_first(row: list[str], heading: list[str], column: int) -> list[str]:
    """A row as its code and then its description.

    The description is the column so headed, or all the others. The last may hold separators.
    """
    row = row + [""] * (len(heading) - len(row))
    named = [n for n, cell in enumerate(heading) if _first_word(cell) in _DESCRIPTIONS]
    others = (cell for n, cell in enumerate(row) if n != column)
    if not named:
        return [row[column], *others]
    is_last = not any(heading[named[0] + 1 :])
    return [row[column], *row[named[0] : None if is_last else named[0] + 1]]


def _first_word(text: str) -> str:
    return folded(re.split("[ ._]", text.strip())[0])


def _rows(list_id: str, data: bytes) -> list[_Row]:
    """The rows that have anything in them, but for Excel's `sep=;` and a row of totals."""
    source = Source(io.BytesIO(data), "", _LIMITS).for_form(list_id)
    try:
        every = (line for block in source.blocks() for line in lines_of(block))
        written = (found for found in enumerate(every, start=1) if separated.is_written(found[1]))
        lines = list(islice(written, MOST_CODES + 1))
    except Fault as fault:
        raise BAD_LIST(cause=fault.finding.text) from None
    if len(lines) > MOST_CODES:
        raise BAD_LIST(cause=_TOO_MANY.filled(limit=MOST_CODES))
    is_sheet = has_cells((line for _, line in lines), source.is_workbook)
    if note := next((n for n in source.notes if n.code != MERGED.code or (n.line or 0) > 10), None):
        raise BAD_LIST(cause=note.text)
    sample = [line for _, line in lines[:1000]]
    separator = "\t" if is_sheet else separated.separator_of(sample, lambda line, separator: False)
    quoting: separated.Quoting = "none" if is_sheet else "anything"
    rows = ((number, separated.cells(line, separator, quoting)) for number, line in lines)
    return [(n, cells) for n, cells in rows if "".join(cells).strip() and not _is_aside(cells)]


def _is_aside(cells: list[str]) -> bool:
    first, *others = filter(None, map(str.strip, cells))
    is_total = is_total_label(first) and not any(map(str.isalpha, "".join(others)))
    return is_total or is_footer(first) or separated.names_separator(first)
