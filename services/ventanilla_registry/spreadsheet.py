"""Reads the registry from a spreadsheet: a row of headings, then a row per participant or unit."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import zip_longest
from typing import NamedTuple, get_args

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
from ventanilla.siget.registry import Fact, ParticipantFact, UnitFact
from ventanilla_registry.accounts import code_of, one_line
from ventanilla_registry.facts import UNSET, directions, read_facts
from ventanilla_registry.timeline import ALWAYS

HEADINGS = {
    "participant": ("PARTICIPANTE", "PARTICIPANT", "CODIGO", "CODE", "PM", "OPERADOR", "OPERATOR"),
    "name": ("NOMBRE", "NAME", "EMPRESA", "COMPANY"),
    "equipment": ("EQUIPO", "EQUIPOS", "EQUIPMENT", "UNIDAD", "UNIDADES", "UNIT", "UNITS"),
    "from": ("DESDE", "FECHADESDE", "VIGENTEDESDE", "FROM", "SINCE", "VALIDFROM"),
    "direction": ("SENTIDO", "DIRECCION", "TIPODEOFERTA", "DIRECTION"),
    "max_mw": (
        *("MAXIMO", "MAXIMOMW", "MWMAXIMO", "MWMAXIMOS", "POTENCIAMAXIMA", "POTENCIAMAXIMAMW"),
        *("MAXMW", "MWMAX", "MAXIMUM", "MAXIMUMMW"),
    ),
    "node": ("NODO", "NODE"),
    "host": ("DISTRIBUIDOR", "DISTRIBUIDORA", "ANFITRION", "HOST"),
    "expects": ("PRESENTA", "DEBEPRESENTAR", "EXPECTS", "EXPECTED", "EXPECTEDFILINGS"),
    "standing": ("SITUACION", "STANDING"),
}

UNREADABLE = Problem("registry-unreadable", es="{cause}", en="{cause}")
NO_HEADINGS = Problem(
    "registry-headings",
    es="Hace falta una sola hoja con filas bajo los encabezados «participante» y «equipo», cada "
    "uno una vez y, si quiere, «nombre», «desde», «sentido», «max_mw», «nodo» y «distribuidor».",
    en="It takes one sheet with rows under the headings 'participant' and 'equipment', each once "
    "and, if you like, 'name', 'from', 'direction', 'max_mw', 'node' and 'host'.",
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
    es="La columna «{heading}» parece traer equipos o fechas, y no se leería. Los equipos van bajo "
    "«equipo» y las fechas bajo «desde»: cámbiele el encabezado, o bórrela.",
    en="The column '{heading}' seems to hold equipment or dates, and would not be read. Equipment "
    "goes under 'equipment' and dates under 'from': change its heading, or delete it.",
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
TWO_VALUES = Problem(
    "registry-two-values",
    es="{subject}, {fact:term}: una fila anterior da «{value}» desde el mismo día. Deje un valor.",
    en="{subject}, {fact:term}: an earlier row gives '{value}' from the same day. Keep one value.",
)
NOTHING_DESCRIBED = Problem(
    "registry-no-equipment",
    es="La fila describe un equipo, pero no dice cuál. Escriba su código.",
    en="The row describes equipment, but does not say which. Write its code.",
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
    facts: dict[Fact, str | None]

    def facts_by_subject(self) -> Iterator[tuple[str, dict[Fact, str | None]]]:
        for subjects, kind in (([self.participant], ParticipantFact), (self.equipment, UnitFact)):
            if facts := {f: value for f, value in self.facts.items() if f in get_args(kind)}:
                yield from ((subject, facts) for subject in subjects)


class Sheet(NamedTuple):
    """A spreadsheet's entries, and the headings of the columns that were `passed_over`."""

    entries: list[Entry]
    passed_over: list[str]


def read_registry(data: bytes) -> Sheet:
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
    fields = _fields(headings, rows)
    passed_over = [head for head, field in zip(headings, fields, strict=True) if head and not field]
    entries: list[Entry] = []
    faults: list[tuple[int, VentanillaError]] = []
    names: dict[str, str] = {}
    said: dict[tuple[str, Fact, date], str | None] = {}
    for number, cells, _ in rows:
        try:
            entry = _entry(headings, fields, cells)
            if entry.name and names.setdefault(entry.participant, entry.name) != entry.name:
                raise TWO_NAMES(code=entry.participant, name=names[entry.participant])
            for subject, facts in entry.facts_by_subject():
                for fact, value in facts.items():
                    if (first := said.setdefault((subject, fact, entry.from_day), value)) != value:
                        raise TWO_VALUES(subject=subject, fact=f"fact-{fact}", value=first)
            entries.append(entry)
        except VentanillaError as error:
            faults.append((number, error))
    if faults:
        raise FAULTY_ROWS(count=len(faults), faults=_listed(faults[:_FAULTS_SHOWN]))
    return Sheet(entries, passed_over)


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
    return _FIELD_OF.get(re.sub(r"[:*_.()\[\]-]", "", folded(heading)))


def _fields(headings: list[str], rows: list[Row]) -> list[str | None]:
    """What each column gives. One of notes is passed over, but not `Equipo 2` or `Fecha de alta`.

    `Dirección` also means an address, and is one unless some cell under it names a direction.
    """
    fields = list(map(_field_of, headings))
    for column, heading in enumerate(headings):
        cells = [text for row in rows for text in row.cells[column : column + 1] if text]
        if cells and not fields[column] and _DOUBTFUL.search(unaccented(heading)):
            raise DOUBTFUL_HEADING(heading=heading)
        if cells and folded(heading) == "DIRECCION" and not any(map(directions, cells)):
            fields[column] = None
    return fields


def _entry(headings: list[str], fields: list[str | None], cells: list[str]) -> Entry:
    found = dict.fromkeys(HEADINGS, "")
    for heading, text in zip_longest(headings, cells, fillvalue=""):
        if text and not heading:
            raise STRAY_CELL(text=text)
    for field, text in zip(fields, cells, strict=False):
        if field and may_be_garbled(text):
            raise GARBLED(text=text)
        if field and not is_null(text):
            found[field] = text
    if not found["participant"]:
        raise NO_PARTICIPANT()
    equipment = separated.listed(retyped(found["equipment"]))
    # TOTAL may be a company's code, but then it has a name or some equipment.
    has_words = any(map(str.isalpha, found["name"] + found["equipment"]))
    if is_total_label(found["participant"]) and not has_words:
        raise TOTAL_ROW(text=found["participant"])
    # A dash is how people leave a cell blank, and a load never takes anything away.
    facts = read_facts({fact: found[fact] for fact in get_args(Fact) if found[fact] != UNSET})
    if not equipment and facts.keys() & get_args(UnitFact):
        raise NOTHING_DESCRIBED()
    return Entry(
        code_of(without_point_zero(retyped(found["participant"]))),
        one_line(normalized("NFC", " ".join(found["name"].split()))),
        [code_of(without_point_zero(code.strip())) for code in equipment],
        _day(found["from"]) if found["from"] else ALWAYS,
        facts,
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
