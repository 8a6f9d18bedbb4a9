"""Splits a file into its header and its sections, without reading any row."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import compress, count, islice, repeat
from typing import Any, NamedTuple

from ventanilla.excel import workbook
from ventanilla.excel.workbook.cells import Holds
from ventanilla.findings import Fault, Finding, Findings, Rule
from ventanilla.reading.spelling import bare, folded, retyped
from ventanilla.reading.text import decode
from ventanilla.siget import flags
from ventanilla.siget.catalogue import structure as rules
from ventanilla.siget.cells import Line, span
from ventanilla.siget.header import Entry, Header, read_header
from ventanilla.siget.layouts import END_FLAG, HEADER_FLAG, LAYOUTS
from ventanilla.siget.offer import Direction, Section
from ventanilla.siget.profile import Limits, Profile

_BLANKS = ' \t;,"'
_CAREFUL_SUGGESTIONS = 20
_TIME_AND_GAP = r'[0-9]{1,2}(?::[0-9]{2}){1,2}(?: ?[AaPp]\.? ?[Mm]\.?)?[\s;,|"]++'
_HOURS_AND_AMOUNT = re.compile(f"(?:{_TIME_AND_GAP}){{2}}[0-9]")


class FlaggedLines(NamedTuple):
    """A section that can be read: its flag and the lines under it."""

    section: Section
    flag: Line
    rows: list[Line]


class Places(NamedTuple):
    """What it takes to give a finding its column: the header's values, and lines by number."""

    entries: Mapping[str, Entry]
    lines: Mapping[int, str]
    is_workbook: bool
    sheet: str | None

    def locate(self, finding: Finding) -> Finding:
        """Gives a column to a finding that names only a cell or a header value."""
        if finding.sheet:
            return finding
        if finding.line is None and (entry := self.entries.get(finding.field or "")):
            finding = entry.placing(finding)
        if finding.line is None:
            return finding
        text = self.lines.get(finding.line, "").rstrip(" \t;")
        if finding.cell is not None:
            column, width = span(text, finding.cell)
            finding = replace(finding, column=column, width=width)
        if self.is_workbook and finding.column is not None:
            finding = replace(finding, column=_cell_at(finding, text) + 1, width=None)
        return finding.in_sheet(self.sheet, finding.column)


@dataclass
class Document:
    lines: list[str] = field(default_factory=list)
    is_workbook: bool = False
    sheet: str | None = None
    header: Header = field(default_factory=Header)
    parts: list[FlaggedLines] = field(default_factory=list)
    has_lost_rows: bool = False

    def places(self, numbers: Iterable[int]) -> Places:
        """The places in the header and on these lines."""
        numbers = (*numbers, *(entry.line for entry in self.header.entries.values()))
        lines = {number: self.lines[number - 1] for number in numbers}
        return Places(self.header.entries, lines, self.is_workbook, self.sheet)

    def locate(self, finding: Finding) -> Finding:
        return self.places([finding.line] if finding.line and not finding.sheet else []).locate(
            finding
        )


def _cell_at(finding: Finding, text: str) -> int:
    """The workbook cell that a finding is in, from 0. A pasted line is all in the first."""
    if finding.cell is None:
        return f"{text}\t"[: finding.column].count("\t")
    is_pasted = " " in text and "\t" not in text
    return 0 if is_pasted else finding.cell


def split(data: bytes, profile: Profile, findings: Findings | None = None) -> Document:
    """Splits any bytes. What is wrong with the file's frame goes to `findings`."""
    findings = findings or profile.new_findings()
    document = Document(is_workbook=workbook.is_workbook(data))
    try:
        sheet, lines, notes = _sheet_and_lines(data, profile.limits)
        numbers = _written_numbers(lines, profile.limits.written_lines)
    except Fault as fault:
        findings.add(fault.finding)
        return document
    document.sheet, document.lines = sheet, lines
    _Splitter(document, profile, findings).run(numbers)
    of_rows = (
        {None, *(line.number for part in document.parts for line in part.rows)} if notes else ()
    )
    findings.extend(note for note in notes if note.line in of_rows)
    return document


def _sheet_and_lines(data: bytes, limits: Limits) -> tuple[str | None, list[str], list[Finding]]:
    if len(data) > limits.offer_bytes:
        raise Fault(rules.FILE_TOO_LARGE.at(limit=limits.offer_bytes))
    if not workbook.is_workbook(data):
        return None, retyped(decode(data)).split("\n"), []
    sheets = workbook.read_sheets(data, limits.workbook_bytes, _holds)
    flagged = [name for name, sheet in sheets.items() if any(map(is_known_flag, sheet.lines))]
    if len(flagged) > 1:
        raise Fault(rules.SEVERAL_SHEETS.at(sheets=", ".join(flagged)))
    name = next(iter(flagged or sheets), "")
    lines, notes = sheets.get(name) or workbook.Sheet([], [])
    workbook.require_column_a(lines)
    return name, retyped("\n".join(lines)).split("\n"), notes


def _holds(column: int) -> Holds:
    """What a workbook's column may hold. Codes and hours are in the first three columns."""
    return "anything" if column < 3 else "number"


def _written_numbers(lines: list[str], limit: int) -> list[int]:
    """The numbers of the lines that are not blank. There may be millions that are."""
    written = compress(count(1), map(str.strip, lines, repeat(_BLANKS)))
    if len(numbers := list(islice(written, limit + 1))) > limit:
        raise Fault(rules.TOO_MANY_LINES.at(limit=limit))
    return numbers


def is_known_flag(text: str) -> bool:
    return "[" in text and flags.name_of(retyped(text)) in (HEADER_FLAG, *flags.SECTION_OF)


class _Group(NamedTuple):
    """A line that is meant as a flag, what it names, and the lines under it."""

    name: str
    flag: Line
    rows: list[Line]


class _Splitter:
    def __init__(self, document: Document, profile: Profile, findings: Findings) -> None:
        self.document = document
        self.longest = profile.limits.line_characters
        self.unread = set(map(folded, profile.unread_flags))
        self.findings = findings
        self.first_line_of: dict[Section, int] = {}
        self.suggestions = 0
        self.is_header_misspelt = False

    def run(self, numbers: list[int]) -> None:
        title, groups = self._group(numbers)
        headers = [group for group in groups if group.name == HEADER_FLAG]
        if len(headers) > 1:
            self._lose(rules.SECOND_HEADER, headers[1].flag.number, first=headers[0].flag.number)
            groups = groups[: groups.index(headers[1])]
        if headers:
            self.document.header = read_header(headers[0].flag, headers[0].rows, self.findings)
            self._check_title(title)
        for group in groups:
            if group.name != HEADER_FLAG:
                self._add_part(*group)
        if not headers and not self.is_header_misspelt:
            is_empty = not (title or groups or self.document.has_lost_rows)
            self.findings.note(rules.EMPTY_FILE if is_empty else rules.NO_HEADER)

    def _group(self, numbers: list[int]) -> tuple[list[Line], list[_Group]]:
        """The lines above the first flag, and each flag with the lines under it."""
        title: list[Line] = []
        groups: list[_Group] = []
        rows, has_ended = title, False
        for number in numbers:
            line = Line(number, text := self.document.lines[number - 1].rstrip(" \t;"))
            if len(text) > self.longest:
                self._lose(rules.LINE_TOO_LONG, number, limit=self.longest)
                continue
            is_flag = flags.is_meant_as_flag(text)
            name = flags.name_of(text) if is_flag or "[" in text else ""
            if name == END_FLAG:
                has_ended = True
            elif has_ended:
                self._lose(rules.TEXT_AFTER_END, number)
                break
            elif is_flag:
                groups.append(_Group(name, line, rows := []))
            else:
                rows.append(line)
        # "Ofertas de oportunidad" above the header is a title, not a flag that lacks brackets.
        is_above_header = len(groups) > 1 and groups[1].name == HEADER_FLAG
        if is_above_header and not flags.opens_bracket(groups[0].flag.text):
            _, flag, rows = groups.pop(0)
            title += [flag, *rows]
        return title, groups

    def _check_title(self, title: list[Line]) -> None:
        if row := next((line for line in title if _HOURS_AND_AMOUNT.search(line.text)), None):
            self._lose(rules.OUTSIDE_SECTION, row.number)
        elif title:
            self.findings.note(rules.TITLE, title[0].number)

    def _add_part(self, name: str, flag: Line, rows: list[Line]) -> None:
        if name in flags.ABOLISHED:
            self._lose(rules.ABOLISHED_SECTION, **_place_of(flag))
        elif name in flags.SECTION_OF:
            self._add_known_part(*flags.SECTION_OF[name], flag, rows)
        elif name not in self.unread:
            self._refuse_unknown(flag, name)

    def _refuse_unknown(self, flag: Line, name: str) -> None:
        rule = rules.FLAG_CUT_SHORT if flags.is_cut_short(name) else rules.UNKNOWN_FLAG
        self.document.has_lost_rows = True
        if not self.findings.only_counts(rule.code):
            self.suggestions += 1
            may_be_header = not self.document.header.entries
            nearest = flags.nearest(name, may_be_header, self.suggestions > _CAREFUL_SUGGESTIONS)
            self.is_header_misspelt |= nearest == HEADER_FLAG
            self.findings.note(rule, **_place_of(flag), nearest=nearest)

    def _add_known_part(
        self, section: Section, only_for: Direction | None, flag: Line, rows: list[Line]
    ) -> None:
        direction = self.document.header.direction
        if direction and (section not in LAYOUTS[direction] or only_for not in (None, direction)):
            self._lose(rules.FORBIDDEN_SECTION, **_place_of(flag), direction=direction)
            return
        first = self.first_line_of.setdefault(section, flag.number)
        if first != flag.number:
            self.findings.note(rules.REPEATED_SECTION, **_place_of(flag), first=first)
        self.document.parts.append(FlaggedLines(section, flag, rows))

    def _lose(self, rule: Rule, line: int, **details: Any) -> None:
        self.findings.note(rule, line, **details)
        self.document.has_lost_rows = True


def _place_of(flag: Line) -> dict[str, Any]:
    typed = bare(flag.text)
    column = flag.text.find(typed) + 1
    return {"line": flag.number, "column": column, "width": len(typed), "value": typed}
