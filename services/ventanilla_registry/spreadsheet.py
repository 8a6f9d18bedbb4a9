"""Reads the registry from a spreadsheet: a row of headings, then a row per participant or unit."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from itertools import zip_longest
from typing import NamedTuple

from ventanilla import workbook
from ventanilla.errors import Problem, VentanillaError
from ventanilla.findings import Fault
from ventanilla.language import Text
from ventanilla.spelling import folded
from ventanilla.text import decode_lines
from ventanilla_registry.accounts import ALWAYS, code_of, one_line

HEADINGS = {
    "participant": ("PARTICIPANTE", "PARTICIPANT", "CODIGO", "CODE", "PM", "OPERADOR", "OPERATOR"),
    "name": ("NOMBRE", "NAME", "EMPRESA", "COMPANY"),
    "equipment": ("EQUIPO", "EQUIPOS", "EQUIPMENT", "UNIDAD", "UNIDADES", "UNIT", "UNITS"),
    "from": ("DESDE", "FROM"),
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
BAD_DATE = Problem(
    "registry-bad-date",
    es="«{text}» no es una fecha inequívoca. Escriba año-mes-día, como 2026-03-15.",
    en="'{text}' is not an unambiguous date. Write year-month-day, such as 2026-03-15.",
)
TWO_NAMES = Problem(
    "registry-two-names",
    es="{code} ya se llama «{name}» en una fila anterior. Use el mismo nombre.",
    en="{code} is already called '{name}' in an earlier row. Use the same name.",
)

_LIMIT_BYTES = 16 * 2**20
_FAULTS_SHOWN = 30
_FIELD_OF = {heading: field for field, headings in HEADINGS.items() for heading in headings}

_Row = tuple[int, list[str]]


class Entry(NamedTuple):
    participant: str
    name: str | None
    equipment: list[str]
    from_day: date


def read_registry(data: bytes) -> list[Entry]:
    """Every row, or an error that lists each faulty one."""
    tables = [table for rows in _candidates(data) if (table := _below_headings(rows))]
    if len(tables) != 1:
        raise NO_HEADINGS()
    (_, headings), *rows = tables[0]
    entries: list[Entry] = []
    faults: list[tuple[int, VentanillaError]] = []
    names: dict[str, str] = {}
    for number, cells in rows:
        if cells == headings:
            continue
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


def _candidates(data: bytes) -> Iterator[list[_Row]]:
    """Each sheet of a workbook, or a text file as each separator would cut it."""
    try:
        if workbook.is_workbook(data):
            for lines in workbook.read_sheets(data, _LIMIT_BYTES).values():
                yield list(enumerate((line.split("\t") for line in lines), start=1))
            return
        lines = [f"{line}\n" for line in decode_lines(data)]
        for separator in "\t;,|":
            reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
            yield [(reader.line_num, cells) for cells in reader]
    except Fault as fault:
        raise UNREADABLE(cause=fault.finding.text) from None
    except csv.Error as error:
        raise UNREADABLE(cause=error) from None


def _below_headings(rows: list[_Row]) -> list[_Row] | None:
    """The row of headings and the written rows under it. A title above it is left out."""
    written = [
        (number, [c.strip() for c in cells]) for number, cells in rows if "".join(cells).strip()
    ]
    for index, (_, cells) in enumerate(written[:-1]):
        fields = [field for cell in cells if (field := _FIELD_OF.get(folded(cell)))]
        if {"participant", "equipment"} <= set(fields):
            return written[index:] if len(fields) == len(set(fields)) else None
    return None


def _entry(headings: list[str], cells: list[str]) -> Entry:
    found = dict.fromkeys(HEADINGS, "")
    for heading, text in zip_longest(headings, cells, fillvalue=""):
        if text and not heading:
            raise STRAY_CELL(text=text)
        found[_FIELD_OF.get(folded(heading), heading)] = text
    if not found["participant"]:
        raise NO_PARTICIPANT()
    return Entry(
        code_of(found["participant"]),
        one_line(" ".join(found["name"].split())),
        [code_of(code) for code in re.split("[,;\n]", found["equipment"]) if code.strip()],
        _day(found["from"]) if found["from"] else ALWAYS,
    )


def _day(text: str) -> date:
    """Year first, or an order that only one reading allows: 01/02/2026 is refused."""
    parts = re.fullmatch(
        r"([0-9]{1,4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,4})(?:[ T]0?0:00(?::00)?)?", text
    )
    readings = set()
    if parts:
        first, second, third = map(int, parts.groups())
        for year, month, day in (
            (first, second, third),
            (third, second, first),
            (third, first, second),
        ):
            with suppress(ValueError):
                if 2000 <= year < 2100:
                    readings.add(date(year, month, day))
    if len(readings) != 1:
        raise BAD_DATE(text=text)
    return readings.pop()


def _listed(faults: list[tuple[int, VentanillaError]]) -> Text:
    return Text(
        "\n".join(f"  fila {number}: {error.message('es')}" for number, error in faults),
        "\n".join(f"  row {number}: {error.message('en')}" for number, error in faults),
    )
