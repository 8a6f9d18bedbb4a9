"""Splits a file into its header and its sections, without reading any row."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, NamedTuple

from ventanilla.excel import workbook
from ventanilla.findings import Fault, Finding, Findings, Rule
from ventanilla.reading.spelling import bare, folded, retyped
from ventanilla.reading.text import decode
from ventanilla.siget import flags
from ventanilla.siget.catalogue import structure as rules
from ventanilla.siget.cells import Line, span
from ventanilla.siget.header import Header, read_header
from ventanilla.siget.layouts import END_FLAG, HEADER_FLAG, LAYOUTS
from ventanilla.siget.offer import Direction, Section
from ventanilla.siget.profile import Limits, Profile

_BLANKS = ' \t;,"'
_TIME_AND_GAP = r'[0-9]{1,2}(?::[0-9]{2}){1,2}(?: ?[AaPp]\.? ?[Mm]\.?)?[\s;,|"]++'
_HOURS_AND_AMOUNT = re.compile(f"(?:{_TIME_AND_GAP}){{2}}[0-9]")


class FlaggedLines(NamedTuple):
    """A section that can be read: its flag and the lines under it."""

    section: Section
    flag: Line
    rows: list[Line]


@dataclass
class Document:
    lines: list[str] = field(default_factory=list)
    is_workbook: bool = False
    sheet: str | None = None
    header: Header = field(default_factory=Header)
    parts: list[FlaggedLines] = field(default_factory=list)
    has_lost_rows: bool = False

    def locate(self, finding: Finding) -> Finding:
        """Gives a column to a finding that names only a cell or a header value."""
        if finding.line is None and finding.field in self.header.entries:
            finding = self.header.entries[finding.field].placing(finding)
        if finding.line is None:
            return finding
        text = self.lines[finding.line - 1].rstrip(" \t;")
        if finding.cell is not None:
            column, width = span(text, finding.cell)
            finding = replace(finding, column=column, width=width)
        if self.is_workbook and finding.column is not None:
            finding = replace(finding, column=_cell_at(finding, text) + 1, width=None)
        return finding.in_sheet(self.sheet, finding.column)


def _cell_at(finding: Finding, text: str) -> int:
    """In a workbook the user sees cells, not characters. A whole line may be in the first."""
    if finding.cell is None:
        return f"{text}\t"[: finding.column].count("\t")
    is_pasted = " " in text and "\t" not in text
    return 0 if is_pasted else finding.cell


def split(data: bytes, profile: Profile, findings: Findings | None = None) -> Document:
    """Splits any bytes. What is wrong with the file's frame goes to `findings`."""
    findings = findings or profile.new_findings()
    document = Document(is_workbook=workbook.is_workbook(data))
    try:
        document.sheet, document.lines = _sheet_and_lines(data, profile.limits)
    except Fault as fault:
        findings.add(fault.finding)
        return document
    _Splitter(document, profile, findings).run()
    return document


def _sheet_and_lines(data: bytes, limits: Limits) -> tuple[str | None, list[str]]:
    if len(data) > limits.offer_bytes:
        raise Fault(rules.FILE_TOO_LARGE.at(limit=limits.offer_bytes))
    sheet, text = _offer_sheet(data, limits) if workbook.is_workbook(data) else (None, decode(data))
    lines = retyped(text).split("\n")
    if any(islice((line for line in lines if line.strip(_BLANKS)), limits.written_lines, None)):
        raise Fault(rules.TOO_MANY_LINES.at(limit=limits.written_lines))
    return sheet, lines


def _offer_sheet(data: bytes, limits: Limits) -> tuple[str, str]:
    sheets = workbook.read_sheets(data, limits.workbook_bytes)
    flagged = [name for name, lines in sheets.items() if any(map(is_known_flag, lines))]
    if len(flagged) > 1:
        raise Fault(rules.SEVERAL_SHEETS.at(sheets=", ".join(flagged)))
    sheet = next(iter(flagged or sheets), "")
    workbook.require_column_a(lines := sheets.get(sheet, []))
    return sheet, "\n".join(lines)


def is_known_flag(text: str) -> bool:
    return "[" in text and flags.name_of(retyped(text)) in (HEADER_FLAG, *flags.SECTION_OF)


class _Splitter:
    def __init__(self, document: Document, profile: Profile, findings: Findings) -> None:
        self.document = document
        self.profile = profile
        self.findings = findings
        self.first_line_of: dict[Section, int] = {}
        self.is_header_misspelt = False

    def run(self) -> None:
        title, groups = self._group(self._written_lines())
        headers = [group for group in groups if _name(group[0]) == HEADER_FLAG]
        if len(headers) > 1:
            (first, _), (second, _) = headers[:2]
            self._lose(rules.SECOND_HEADER.at(second.number, first=first.number))
            groups = groups[: groups.index(headers[1])]
        if headers:
            self.document.header = read_header(*headers[0], self.findings)
            self._check_title(title)
        for flag, rows in groups:
            if _name(flag) != HEADER_FLAG:
                self._add_part(flag, rows)
        if not headers and not self.is_header_misspelt:
            is_empty = not (title or groups or self.document.has_lost_rows)
            self.findings.add(rules.EMPTY_FILE.at() if is_empty else rules.NO_HEADER.at())

    def _written_lines(self) -> Iterator[Line]:
        longest = self.profile.limits.line_characters
        has_ended = False
        for number, raw in enumerate(self.document.lines, start=1):
            if not raw.strip(_BLANKS):
                continue
            line = Line(number, text := raw.rstrip(" \t;"))
            if len(text) > longest:
                self._lose(rules.LINE_TOO_LONG.at(number, limit=longest))
            elif "[" in text and _name(line) == END_FLAG:
                has_ended = True
            elif has_ended:
                self._lose(rules.TEXT_AFTER_END.at(number))
                return
            else:
                yield line

    def _group(self, lines: Iterable[Line]) -> tuple[list[Line], list[tuple[Line, list[Line]]]]:
        """The lines above the first flag, and each flag with the lines under it."""
        title: list[Line] = []
        groups: list[tuple[Line, list[Line]]] = []
        rows = title
        for line in lines:
            if flags.is_meant_as_flag(line.text):
                rows = []
                groups.append((line, rows))
            else:
                rows.append(line)
        # "Ofertas de oportunidad" above the header is a title, not a flag that lacks brackets.
        is_above_header = len(groups) > 1 and _name(groups[1][0]) == HEADER_FLAG
        if is_above_header and not flags.opens_bracket(groups[0][0].text):
            flag, rows = groups.pop(0)
            title += [flag, *rows]
        return title, groups

    def _check_title(self, title: list[Line]) -> None:
        if row := next((line for line in title if _HOURS_AND_AMOUNT.search(line.text)), None):
            self._lose(rules.OUTSIDE_SECTION.at(row.number))
        elif title:
            self.findings.add(rules.TITLE.at(title[0].number))

    def _add_part(self, flag: Line, rows: list[Line]) -> None:
        name = _name(flag)
        if name in flags.ABOLISHED:
            self._lose(_on_flag(flag, rules.ABOLISHED_SECTION))
        elif name in flags.SECTION_OF:
            self._add_known_part(*flags.SECTION_OF[name], flag, rows)
        elif name not in map(folded, self.profile.unread_flags):
            self._refuse_unknown(flag, name)

    def _refuse_unknown(self, flag: Line, name: str) -> None:
        rule = rules.FLAG_CUT_SHORT if flags.is_cut_short(name) else rules.UNKNOWN_FLAG
        self.document.has_lost_rows = True
        if not self.findings.only_counts(rule.code):
            nearest = flags.nearest(name, may_be_header=not self.document.header.entries)
            self.is_header_misspelt |= nearest == HEADER_FLAG
            self.findings.add(_on_flag(flag, rule, nearest=nearest))

    def _add_known_part(
        self, section: Section, only_for: Direction | None, flag: Line, rows: list[Line]
    ) -> None:
        direction = self.document.header.direction
        if direction and (section not in LAYOUTS[direction] or only_for not in (None, direction)):
            self._lose(_on_flag(flag, rules.FORBIDDEN_SECTION, direction=direction))
            return
        first = self.first_line_of.setdefault(section, flag.number)
        if first != flag.number:
            self.findings.add(_on_flag(flag, rules.REPEATED_SECTION, first=first))
        self.document.parts.append(FlaggedLines(section, flag, rows))

    def _lose(self, finding: Finding) -> None:
        self.findings.add(finding)
        self.document.has_lost_rows = True


def _name(flag: Line) -> str:
    return flags.name_of(flag.text)


def _on_flag(flag: Line, rule: Rule, **params: Any) -> Finding:
    typed = bare(flag.text)
    column = flag.text.find(typed) + 1
    return rule.at(flag.number, column=column, width=len(typed), value=typed, **params)
