"""Reads the registry from a spreadsheet: a row of headings, then a row per participant or unit."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import zip_longest
from typing import NamedTuple

from ventanilla.errors import Problem, VentanillaError
from ventanilla.excel import workbook
from ventanilla.findings import Fault, Finding
from ventanilla.language import Text
from ventanilla.reading import separated
from ventanilla.reading.dates import read_day
from ventanilla.reading.separated import Row
from ventanilla.reading.spelling import (
    folded,
    is_footer,
    is_null,
    is_total_label,
    may_be_garbled,
    normalized,
    retyped,
    unaccented,
    visible,
    without_point_zero,
)
from ventanilla.reading.text import decode
from ventanilla_registry.accounts import ALWAYS, code_of, one_line

HEADINGS = {
    "participant": ("PARTICIPANTE", "PARTICIPANT", "CODIGO", "CODE", "PM", "OPERADOR", "OPERATOR"),
    "name": ("NOMBRE", "NAME", "EMPRESA", "COMPANY"),
    "equipment": ("EQUIPO", "EQUIPOS", "EQUIPMENT", "UNIDAD", "UNIDADES", "UNIT", "UNITS"),
    "from": ("DESDE", "FECHADESDE", "VIGENTEDESDE", "FROM", "SINCE", "VALIDFROM"),
}

UNREADABLE = Problem("registry-unreadable", es="{cause}", en="{cause}")
NO_HEADINGS = Problem(
    "registry-headings",
    es="Hace falta una sola hoja con filas bajo los encabezados «participante» y «equipo», cada "
    "uno una vez y, si quiere, «nombre» y «desde».",
    en="It takes one sheet with rows under the headings 'participant' and 'equipment', each once "
    "and, if you like, 'name' and 'from'.",
)
FAULTY_ROWS = Problem(
    "registry-rows",
    es="No se cargó nada. Filas con errores: {count}.\n{faults}",
    en="Nothing was loaded. Rows with errors: {count}.\n{faults}",
)
NO_PARTICIPANT = Problem(
    "registry-no-participant",
    es="Falta el código del participante. Repítalo en cada fila.",
    en="The participant's code is missing. Repeat it on every row.",
)
STRAY_CELL = Problem(
    "registry-stray-cell",
    es="«{text}» no está bajo ningún encabezado. Si es otro equipo, dele su propia fila.",
    en="'{text}' is under no heading. If it is more equipment, give it a row of its own.",
)
DOUBTFUL_HEADING = Problem(
    "registry-doubtful-heading",
    es="La columna «{heading}» parece traer equipos o fechas, y no se leería. Solo se leen "
    "«participante», «nombre», «equipo» y «desde»: cámbiele el encabezado, o bórrela.",
    en="The column '{heading}' seems to hold equipment or dates, and would not be read. Only "
    "'participant', 'name', 'equipment' and 'from' are: change its heading, or delete it.",
)
OPEN_QUOTE = Problem(
    "registry-open-quote",
    es="En la fila {row} se abren comillas que no se cierran. Ciérrelas o bórrelas.",
    en="Row {row} opens a quote that it does not close. Close it or delete it.",
)
TOTAL_ROW = Problem(
    "registry-total-row",
    es="«{text}» parece una fila de totales. Bórrela.",
    en="'{text}' looks like a row of totals. Delete it.",
)
BAD_DATE = Problem(
    "registry-bad-date",
    es="{cause} Si Excel cambia las fechas al guardar un CSV, guárdelo como .xlsx.",
    en="{cause} If Excel rewrites dates when it saves a CSV file, save it as .xlsx.",
)
GARBLED = Problem(
    "registry-garbled",
    es="«{text}» tiene signos en lugar de sus tildes o eñes. Guarde el archivo como UTF-8, o "
    "indique su codificación, como --encoding cp850 para un texto de MS-DOS.",
    en="'{text}' has signs in place of its accents. Save the file as UTF-8, or give its encoding, "
    "such as --encoding cp850 for MS-DOS text.",
)
TWO_NAMES = Problem(
    "registry-two-names",
    es="{code} ya se llama «{name}» en una fila anterior. Use el mismo nombre.",
    en="{code} is already called '{name}' in an earlier row. Use the same name.",
)

_LIMIT_BYTES = 16 * 2**20
_FAULTS_SHOWN = 30
_FIELD_OF = {heading: field for field, headings in HEADINGS.items() for heading in headings}
_DOUBTFUL = re.compile(
    r"^(equipos?|equipment|unidad(es)?|units?)\W*[0-9]"
    r"|\b(desde|hasta|fecha|inicio|alta|baja|vigencia|from|since|until|date|start|end)\b",
    re.IGNORECASE,
)


class Entry(NamedTuple):
    participant: str
    name: str | None
    equipment: list[str]
    from_day: date


def read_registry(data: bytes) -> list[Entry]:
    """Every row, or an error that lists each faulty one."""
    tables = [(t, notes) for rows, notes in _candidates(data) if (t := _below_headings(rows))]
    if len(tables) != 1:
        raise NO_HEADINGS()
    [((top, *below), notes)] = tables
    headings = top.cells
    rows = [row for row in below if row.cells != headings and not is_footer(" ".join(row.cells))]
    if note := next((note for note in notes if (note.line or 0) > top.number), None):
        raise UNREADABLE(cause=note.text)
    if unclosed := next((row for row in rows if row.has_open_quote), None):
        raise OPEN_QUOTE(row=unclosed.number)
    _require_nothing_unread(headings, rows)
    entries: list[Entry] = []
    faults: list[tuple[int, VentanillaError]] = []
    names: dict[str, str] = {}
    for number, cells, _ in rows:
        try:
            entry = _entry(headings, cells)
            if entry.name and names.setdefault(entry.participant, entry.name) != entry.name:
                raise TWO_NAMES(code=entry.participant, name=names[entry.participant])
            entries.append(entry)
        except VentanillaError as error:
            faults.append((number, error))
    if faults:
        raise FAULTY_ROWS(count=len(faults), faults=_listed(faults[:_FAULTS_SHOWN]))
    return entries


def _candidates(data: bytes) -> list[tuple[Iterator[Row], list[Finding]]]:
    """Each sheet of a workbook with its warnings, or the one text."""
    try:
        if workbook.is_workbook(data):
            sheets = workbook.read_sheets(data, _LIMIT_BYTES).values()
            return [
                (separated.rows(visible("\n".join(s.lines)), "\t", "none"), s.notes) for s in sheets
            ]
        text = visible(decode(data))
        separator = separated.separator_of(text.split("\n", 100)[:100], _has_headings)
        return [(separated.rows(text, separator), [])]
    except Fault as fault:
        raise UNREADABLE(cause=fault.finding.text) from None


def _below_headings(rows: Iterator[Row]) -> list[Row] | None:
    """The row of headings and the written rows under it. A title above it is left out."""
    stripped = (row._replace(cells=list(map(str.strip, row.cells))) for row in rows)
    written = [row for row in stripped if any(row.cells)]
    for index, row in enumerate(written[:-1]):
        fields = [field for cell in row.cells if (field := _field_of(cell))]
        if {"participant", "equipment"} <= set(fields):
            return written[index:] if len(fields) == len(set(fields)) else None
    return None


def _has_headings(line: str, separator: str) -> bool:
    return {"participant", "equipment"} <= set(map(_field_of, separated.cells(line, separator)))


def _field_of(heading: str) -> str | None:
    return _FIELD_OF.get(folded(heading).strip(":*"))


def _require_nothing_unread(headings: list[str], rows: list[Row]) -> None:
    """A column of notes may be passed over, but not `Equipo 2`, `Fecha de alta` or `Hasta`."""
    for column, heading in enumerate(headings):
        is_filled = any(row.cells[column : column + 1] not in ([], [""]) for row in rows)
        if is_filled and not _field_of(heading) and _DOUBTFUL.search(unaccented(heading)):
            raise DOUBTFUL_HEADING(heading=heading)


def _entry(headings: list[str], cells: list[str]) -> Entry:
    found = dict.fromkeys(HEADINGS, "")
    for heading, text in zip_longest(headings, cells, fillvalue=""):
        if text and not heading:
            raise STRAY_CELL(text=text)
        if field := _field_of(heading):
            found[field] = "" if is_null(text) else text
        if field and may_be_garbled(text):
            raise GARBLED(text=text)
    if not found["participant"]:
        raise NO_PARTICIPANT()
    equipment = separated.listed(retyped(found["equipment"]))
    # TOTAL may be a company's code, but then it has a name or some equipment.
    has_words = any(map(str.isalpha, found["name"] + found["equipment"]))
    if is_total_label(found["participant"]) and not has_words:
        raise TOTAL_ROW(text=found["participant"])
    return Entry(
        code_of(without_point_zero(retyped(found["participant"]))),
        one_line(normalized("NFC", " ".join(found["name"].split()))),
        [code_of(without_point_zero(code.strip())) for code in equipment],
        _day(found["from"]) if found["from"] else ALWAYS,
    )


def _day(text: str) -> date:
    try:
        return read_day(text)
    except VentanillaError as error:
        raise BAD_DATE(cause=error.text) from None


def _listed(faults: list[tuple[int, VentanillaError]]) -> Text:
    return Text(
        "\n".join(f"  fila {number}: {error.message('es')}" for number, error in faults),
        "\n".join(f"  row {number}: {error.message('en')}" for number, error in faults),
    )
