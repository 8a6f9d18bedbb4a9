"""The five lines under [IDENTIFICACION] (3.1.2): bare and in order, or each after its label."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from ventanilla.findings import Fault, Finding, Findings
from ventanilla.reading.spelling import bare, folded, unaccented
from ventanilla.siget.catalogue import structure as rules
from ventanilla.siget.catalogue.clauses import REGULATION
from ventanilla.siget.cells import Line
from ventanilla.siget.layouts import DIRECTION_WORDS
from ventanilla.siget.offer import Direction, Key
from ventanilla.siget.values import read_code

LABELS = {
    "direction": "TIPO DE OFERTA",
    "operator": "OPERADOR",
    "day": "FECHA - DIA",
    "month": "FECHA - MES",
    "year": "FECHA - AÑO",
}
_DATE = r"(?:FECHA *[-_]? *)?"
# What an accented letter may have become, in another encoding or in none.
_LOST = r"(?:[^\x00-\x7f]{1,3}|[?_]{1,2}|A[^\x00-\x26\x28-\x7f]{1,2}|O)"
_LABEL = re.compile(
    rf'\s*"?(?:(?P<direction>TIPO(?: *DE *OFERTA)?)|(?P<operator>OPERADOR)'
    rf"|(?P<day>{_DATE}D(?:I|{_LOST})A)"
    rf'|(?P<month>{_DATE}MES)|(?P<year>{_DATE}A(?:NI?|{_LOST})?O))(?:[\s:=;,"]+|$)',
    re.IGNORECASE,
)


class Entry(NamedTuple):
    """A header value and its place. `field` is known if the line has a label."""

    field: str | None
    value: str
    line: int
    column: int

    def placing(self, finding: Finding) -> Finding:
        return replace(finding, line=self.line, column=self.column, width=len(self.value) or 1)


@dataclass
class Header:
    """As much of the header as could be read."""

    direction: Direction | None = None
    operator: str | None = None
    day: date | None = None
    entries: dict[str, Entry] = field(default_factory=dict)

    @property
    def key(self) -> Key | None:
        if self.day and self.operator and self.direction:
            return Key(self.day, self.operator, self.direction)
        return None


def read_header(flag: Line, lines: list[Line], findings: Findings) -> Header:
    if len(lines) > len(LABELS) and not _entry(lines[len(LABELS)]).field:
        findings.add(rules.OUTSIDE_SECTION.at(lines[len(LABELS)].number))
        lines = lines[: len(LABELS)]
    try:
        entries = _entries_by_field(flag, lines)
    except Fault as fault:
        findings.add(fault.finding)
        return Header()
    found = dict(_read_entries(entries, findings))
    header = Header(found.get("direction"), found.get("operator"), entries=entries)
    if found.keys() >= {"day", "month", "year"}:
        try:
            header.day = date(found["year"], found["month"], found["day"])
        except ValueError:
            parts = {part: found[part] for part in ("day", "month", "year")}
            findings.add(entries["day"].placing(rules.NO_SUCH_DATE.at(field="day", **parts)))
    return header


def _entry(line: Line) -> Entry:
    label = _LABEL.match(unaccented(line.text))
    rest = unaccented(line.text)[label.end() :] if label else line.text
    value = bare(rest).removesuffix('"') if label else bare(rest)
    column = len(line.text) - len(rest) + max(rest.find(value), 0) + 1
    # Keep the value as it was typed, so that an accent in a code is still a fault.
    typed = line.text[column - 1 : column - 1 + len(value)]
    value = typed if unaccented(typed) == value else value
    return Entry(label.lastgroup if label else None, value, line.number, column)


def _entries_by_field(flag: Line, lines: list[Line]) -> dict[str, Entry]:
    entries = [_entry(line) for line in lines[: len(LABELS) + 1]]
    if not any(entry.field and entry.value for entry in entries):
        # An operator may be called MES: among bare values, that is no label.
        entries = [
            Entry(None, bare(line.text), line.number, 1) if entry.field else entry
            for entry, line in zip(entries, lines, strict=False)
        ]
    if len(entries) == len(LABELS):
        in_order = dict(zip(LABELS, entries, strict=True))
        if all(entry.field in (None, name) for name, entry in in_order.items()):
            return in_order
    if not any(entry.field for entry in entries):
        if len(entries) > len(LABELS):
            raise Fault(rules.OUTSIDE_SECTION.at(entries[-1].line))
        raise Fault(rules.HEADER_INCOMPLETE.at(flag.number, count=len(entries)))
    return _entries_by_label(flag, entries)


def _entries_by_label(flag: Line, entries: list[Entry]) -> dict[str, Entry]:
    by_field: dict[str, Entry] = {}
    for entry in entries:
        if entry.field is None:
            raise Fault(entry.placing(rules.HEADER_LABEL_MISSING.at(value=entry.value)))
        if first := by_field.get(entry.field):
            repeated = rules.HEADER_VALUE_REPEATED.at(field=entry.field, first=first.line)
            raise Fault(entry.placing(repeated))
        by_field[entry.field] = entry
    return {name: by_field.get(name, Entry(name, "", flag.number, 1)) for name in LABELS}


def _read_entries(entries: dict[str, Entry], findings: Findings) -> Iterator[tuple[str, Any]]:
    for name, entry in entries.items():
        try:
            if not entry.value:
                raise Fault(rules.HEADER_VALUE_MISSING.at(label=LABELS[name]))
            yield name, _READERS[name](entry.value)
        except Fault as fault:
            finding = replace(fault.finding, field=name, clause=f"{REGULATION}, 3.1.2")
            findings.add(entry.placing(finding))


def _read_direction(text: str) -> Direction:
    for direction, word in DIRECTION_WORDS.items():
        if re.fullmatch(word.replace("ION", f"I{_LOST}N"), folded(text)):
            return direction
    raise Fault(rules.BAD_DIRECTION.at(value=text))


def _read_day_or_month(text: str, highest: int) -> int:
    if not re.fullmatch("[0-9]{1,2}", text) or not 1 <= int(text) <= highest:
        raise Fault(rules.BAD_DATE_PART.at(value=text, lowest="01", highest=highest))
    return int(text)


def _read_year(text: str) -> int:
    if not re.fullmatch("(20)?[0-9]{2}", text):
        raise Fault(rules.BAD_DATE_PART.at(value=text, lowest="00 (2000)", highest="99 (2099)"))
    return 2000 + int(text[-2:])


_READERS: dict[str, Callable[[str], object]] = {
    "direction": _read_direction,
    "operator": read_code,
    "day": partial(_read_day_or_month, highest=31),
    "month": partial(_read_day_or_month, highest=12),
    "year": _read_year,
}
