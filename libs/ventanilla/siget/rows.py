"""Reads the rows of each section into values."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

from ventanilla.decimals import plain
from ventanilla.findings import RULES, Fault, Finding, Findings
from ventanilla.siget import cells as cutter
from ventanilla.siget import values
from ventanilla.siget.catalogue import cells as rules
from ventanilla.siget.cells import Line
from ventanilla.siget.document import Document, Part
from ventanilla.siget.headings import are_headings
from ventanilla.siget.layouts import BLOCK, LAYOUTS, Column, Layout
from ventanilla.siget.offer import Block, Row, Section
from ventanilla.siget.profile import Limits

_PRN_WIDTH = 240
_TIME_OR_DECIMAL = re.compile(r"[0-9][:.,][0-9]|\b[0-9]+[ ,|]+[0-9]+\b")


class RowReader:
    """Reads every row once, and reports each fault once.

    A row whose only faults are in its amounts is kept with zeros in their place, so that its
    hours and codes are still checked. `damaged` names the sections whose sums mean nothing.
    """

    def __init__(self, document: Document, limits: Limits, findings: Findings) -> None:
        self.document = document
        self.limits = limits
        self.findings = findings
        self.rows: dict[Section, list[Row]] = defaultdict(list)
        self.damaged: set[Section] = set()
        self._parts = [
            (part, layout) for part in document.parts if (layout := self._layout(part.section))
        ]
        # Beside a decimal comma, `1.250` could mean a thousand and more.
        self._first_comma = _first_decimal_comma(self._parts)
        self._may_be_wrapped = any(
            _PRN_WIDTH - values.CELL_WIDTH < len(text) <= _PRN_WIDTH for text in document.lines
        )

    def read(self) -> None:
        for part, layout in self._parts:
            self._read_part(part, layout)
        if self._first_comma:
            self.findings.add(self._first_comma)
        lines = (line for part, _ in self._parts for line in part.rows)
        separated = next((line for line in lines if cutter.is_separated(line.text)), None)
        if separated and not self.document.is_workbook:
            self.findings.add(rules.SEPARATORS.at(separated.number))

    def _layout(self, section: Section) -> Layout | None:
        direction = self.document.header.direction
        if direction is None and section in ("bilaterals", "contracts"):
            return None  # Their columns depend on the direction, which could not be read.
        return LAYOUTS[direction or "injection"][section]

    def _read_part(self, part: Part, layout: Layout) -> None:
        is_first, repeats = True, _Repeats(layout)
        for line in part.rows:
            if row := repeats.row_for(line):
                self.rows[part.section].append(row)
                continue
            if is_first and _is_column_names(line.text):
                if not are_headings(line.text, layout):
                    self.findings.add(rules.COLUMN_NAMES.at(line.number))
                continue
            is_first = False
            faults: list[Finding] = []
            try:
                if row := self._read_row(line, layout, faults):
                    self.rows[part.section].append(row)
                    if not faults:
                        repeats.learn(line, row)
            except Fault as fault:
                faults.append(fault.finding)
            for finding in faults:
                self.damaged.add(part.section)
                clause = layout.clause if RULES[finding.code].clause is rules.LAYOUTS else None
                self.findings.add(replace(finding, line=line.number, clause=clause))

    def _read_row(self, line: Line, layout: Layout, faults: list[Finding]) -> Row | None:
        cutter.require_known_separators(line.text)
        cells = cutter.cut(line.text)
        if self._may_be_wrapped and _is_rest_of_a_line(line.text):
            raise Fault(rules.WRAPPED_LINE.at())
        cutter.require_alignment(line.text, cells, layout)
        if len(cells) > len(layout.columns) + 2 * self.limits.blocks_per_line and layout.has_blocks:
            raise Fault(rules.TOO_MANY_BLOCKS.at(limit=self.limits.blocks_per_line))
        faults.extend(_length_faults(cells, layout))

        found = {
            column.field: self._read_cell(cells, cell, column, faults)
            for cell, column in enumerate(layout.columns[: len(cells)])
            if cells[cell] or not column.optional
        }
        blocks = {"blocks": self._read_blocks(cells, layout, faults)} if layout.has_blocks else {}
        if found.get("start") is not None and found.get("end") is not None:
            found["end"] = _end_hour(found["start"], found["end"], cells, layout)
        for column in layout.columns[: layout.required]:
            if found.get(column.field) is None:
                if not column.kind.is_amount:
                    return None
                found[column.field] = Decimal(0)
        return layout.row(**found, **blocks, line=line.number)

    def _read_cell(self, cells: list[str], cell: int, column: Column, faults: list[Finding]) -> Any:
        """The cell's value, or None after adding its fault."""
        text = cells[cell]
        try:
            if not text:
                raise Fault(rules.VALUE_MISSING.at(position=cell + 1))
            if self._first_comma and column.kind.is_amount and values.is_one_group(text, "."):
                raise values.ambiguity(text)
            return column.kind.read(text)
        except Fault as fault:
            faults.append(replace(fault.finding, cell=cell, field=column.field))
            return None

    def _read_blocks(
        self, cells: list[str], layout: Layout, faults: list[Finding]
    ) -> tuple[Block, ...]:
        """The blocks up to the first faulty one."""
        first = len(layout.columns)
        if not self._first_comma and len(cells) % 2 == first % 2:
            with suppress(Fault):
                powers = map(values.read_power, cells[first::2])
                return tuple(map(Block, powers, map(values.read_price, cells[first + 1 :: 2])))
        blocks: list[Block] = []
        is_whole = True
        for cell in range(first, len(cells), 2):
            block = self._read_block(cells, cell, (cell - first) // 2 + 1, faults)
            is_whole = is_whole and block is not None
            if block and is_whole:
                blocks.append(block)
        return tuple(blocks)

    def _read_block(
        self, cells: list[str], cell: int, number: int, faults: list[Finding]
    ) -> Block | None:
        mw = self._read_cell(cells, cell, BLOCK[0], faults)
        if cell + 1 == len(cells) or not cells[cell + 1]:
            if mw is not None:
                faults.append(
                    rules.BLOCK_WITHOUT_PRICE.at(cell=cell + 1, field="price", block=number)
                )
            return None
        price = self._read_cell(cells, cell + 1, BLOCK[1], faults)
        return None if mw is None or price is None else Block(mw, price)


class _Repeats:
    """Most lines repeat an earlier one but for their hours, and those of another line.

    Such a line need not be read, if both were sound and a space keeps its parts from touching.
    """

    _START, _END = values.CELL_WIDTH, 3 * values.CELL_WIDTH

    def __init__(self, layout: Layout) -> None:
        self._has_hours = layout.columns[1].field == "start"
        self._rows: dict[str, Row] = {}
        self._hours: dict[str, range] = {}

    def learn(self, line: Line, row: Row) -> None:
        text, start, end = line.text, self._START, self._END
        if (
            self._has_hours
            and not cutter.is_separated(text)
            and text[start - 1] == text[end - 1] == " "
        ):
            self._rows[text[:start] + text[end:]] = row
            self._hours[text[start:end]] = row.hours

    def row_for(self, line: Line) -> Row | None:
        text, start, end = line.text, self._START, self._END
        hours = self._hours.get(text[start:end])
        row = hours and self._rows.get(text[:start] + text[end:])
        return row.during(hours.start, hours.stop, line.number) if hours and row else None


def _first_decimal_comma(parts: list[tuple[Part, Layout]]) -> Finding | None:
    for line, layout in ((line, layout) for part, layout in parts for line in part.rows):
        if "," in line.text and not cutter.is_comma_separated(line.text):
            for cell, text in enumerate(cutter.cut(line.text)):
                column = layout.column(cell)
                if column and column.kind.is_amount and values.has_decimal_comma(text):
                    number = plain(values.read_number(text))
                    return rules.DECIMAL_COMMA.at(
                        line.number, cell=cell, field=column.field, value=text, number=number
                    )
    return None


def _is_column_names(text: str) -> bool:
    """Words only. A row that lost its numbers still begins with a code, and is no heading."""
    words = re.split("[ \t;,|]+", text.strip())
    cells = re.split(" {2,}|[\t;]", text)
    return (
        len(words) > 1
        and not any(char.isdigit() for char in words[0])
        and not _TIME_OR_DECIMAL.search(text)
        and not any(values.is_number(cell.strip()) for cell in cells)
    )


def _is_rest_of_a_line(text: str) -> bool:
    words = text.split()
    return len(words) % 2 == 0 and all(map(values.is_number, words))


def _length_faults(cells: list[str], layout: Layout) -> Iterator[Finding]:
    count = len(layout.columns)
    if len(cells) < layout.required:
        field = layout.columns[len(cells)].field
        yield rules.VALUE_MISSING.at(cell=len(cells), field=field, position=len(cells) + 1)
    elif layout is LAYOUTS["injection"]["bilaterals"] and len(cells) == count + 1:
        yield rules.ABOLISHED_BILATERAL.at(cell=count)
    elif len(cells) > count and not layout.has_blocks:
        extra = next(cell for cell in range(count, len(cells)) if cells[cell])
        yield rules.EXTRA_TEXT.at(cell=extra, value=cells[extra], count=count)


def _end_hour(start: int, end: int, cells: list[str], layout: Layout) -> int:
    cell = layout.cell("end")
    if start == end == 0:
        raise Fault(rules.MIDNIGHT_TO_MIDNIGHT.at(cell=cell, field="end"))
    if (end or 24) <= start:
        first, last = cells[cell - 1 : cell + 1]
        raise Fault(rules.END_NOT_AFTER_START.at(cell=cell, field="end", start=first, end=last))
    return end or 24
