"""Reads the rows of each section into values."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from ventanilla.findings import RULES, Fault, Finding, Findings
from ventanilla.siget import alignment, headings, values
from ventanilla.siget.catalogue import cells as rules
from ventanilla.siget.cells import Line, cut, is_separated
from ventanilla.siget.decimal_marks import DecimalMarks
from ventanilla.siget.document import Document, FlaggedLines
from ventanilla.siget.layouts import BLOCK, LAYOUTS, Column, Layout
from ventanilla.siget.offer import Block, Row, Section
from ventanilla.siget.profile import Limits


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
        self._marks = DecimalMarks([(part.rows, layout) for part, layout in self._parts])
        self._may_be_wrapped = any(map(alignment.fills_a_prn_line, document.lines))
        self._value_or_fault = lru_cache(maxsize=16384)(_value_or_fault)

    def read(self) -> None:
        for part, layout in self._parts:
            self._read_part(part, layout)
        if self._marks.comma_warning:
            self.findings.add(self._marks.comma_warning)
        lines = (line for part, _ in self._parts for line in part.rows)
        separated = next((line for line in lines if is_separated(line.text)), None)
        if separated and not self.document.is_workbook:
            self.findings.add(rules.SEPARATORS.at(separated.number))

    def _layout(self, section: Section) -> Layout | None:
        direction = self.document.header.direction
        if direction is None and section in ("bilaterals", "contracts"):
            return None  # Their columns depend on the direction, which could not be read.
        return LAYOUTS[direction or "injection"][section]

    def _read_part(self, part: FlaggedLines, layout: Layout) -> None:
        is_first, repeats = True, _Repeats(layout)
        for line in part.rows:
            if row := repeats.row_for(line):
                self.rows[part.section].append(row)
                continue
            if is_first and headings.is_column_names(line.text):
                self.findings.extend(headings.findings_on(line, layout))
                continue
            is_first = False
            cells = _Cells(line, layout, self._value_or_fault, self._marks.doubts(line))
            try:
                self._require_a_row(cells)
                row = cells.row()
            except Fault as fault:
                cells.faults.append((fault.finding, None))
            if row:
                self.rows[part.section].append(row)
            if cells.faults:
                self.damaged.add(part.section)
                self._report(cells)
            elif row:
                repeats.learn(line, row)

    def _require_a_row(self, cells: "_Cells") -> None:
        """Raises `Fault` if the line's cells would mean nothing, read one by one."""
        text, texts, layout = cells.line.text, cells.texts, cells.layout
        alignment.require_known_separators(text)
        if self._may_be_wrapped and alignment.is_rest_of_a_line(text):
            raise Fault(rules.WRAPPED_LINE.at())
        if headings.is_total(texts, self.document.header.operator):
            raise Fault(rules.TOTAL_ROW.at(cell=0, value=texts[0]))
        most = self.limits.blocks_per_line
        if layout.has_blocks and len(texts) > len(layout.columns) + len(BLOCK) * most:
            raise Fault(rules.TOO_MANY_BLOCKS.at(limit=most))
        alignment.require_alignment(text, texts, layout)

    def _report(self, cells: "_Cells") -> None:
        for finding, cell in cells.faults:
            if self.findings.only_counts(finding.code):
                continue
            if cell is not None and (column := cells.layout.column(cell)):
                finding = replace(finding, cell=cell, field=column.field)
            clause = cells.layout.clause if RULES[finding.code].clause is rules.LAYOUTS else None
            self.findings.add(replace(finding, line=cells.line.number, clause=clause))


_Read = Callable[[str], Any]


class _Cells:
    """One line's cells. Each of its `faults` comes with its cell, unless it names its own place."""

    def __init__(
        self,
        line: Line,
        layout: Layout,
        value_or_fault: Callable[[_Read, str], Any],
        doubts_points: bool,
    ) -> None:
        self.line = line
        self.layout = layout
        self.texts = cut(line.text)
        self.faults: list[tuple[Finding, int | None]] = []
        self._value_or_fault = value_or_fault
        self._doubts_points = doubts_points

    def row(self) -> Row | None:
        layout, texts = self.layout, self.texts
        self.faults.extend(self._length_faults())
        found = {
            column.field: self._value(cell, column)
            for cell, column in enumerate(layout.columns[: len(texts)])
            if texts[cell] or not column.optional
        }
        blocks = {"blocks": self._blocks()} if layout.has_blocks else {}
        if found.get("start") is not None and found.get("end") is not None:
            found["end"] = self._end_hour(found["start"], found["end"])
        for column in layout.columns[: layout.required]:
            if found.get(column.field) is None:
                if not column.kind.is_amount:
                    return None
                found[column.field] = Decimal(0)
        return layout.row(**found, **blocks, line=self.line.number)

    def _length_faults(self) -> Iterator[tuple[Finding, int | None]]:
        layout, texts, count = self.layout, self.texts, len(self.layout.columns)
        if len(texts) < layout.required:
            yield _missing(len(texts)), len(texts)
        elif layout is LAYOUTS["injection"]["bilaterals"] and len(texts) == count + 1:
            yield rules.ABOLISHED_BILATERAL.at(cell=count), None
        elif len(texts) > count and not layout.has_blocks:
            extra = next(cell for cell in range(count, len(texts)) if texts[cell])
            yield rules.EXTRA_TEXT.at(cell=extra, value=texts[extra], count=count), None

    def _value(self, cell: int, column: Column) -> Any:
        """The cell's value, or None after noting its fault."""
        text, read = self.texts[cell], column.kind.read
        if self._doubts_points and column.kind.is_amount and values.is_one_group(text, "."):
            read = values.refuse_ambiguous
        found = self._value_or_fault(read, text) if text else _missing(cell)
        if isinstance(found, Finding):
            self.faults.append((found, cell))
            return None
        return found

    def _blocks(self) -> tuple[Block, ...]:
        """The blocks up to the first faulty one."""
        texts, first = self.texts, len(self.layout.columns)
        if not self._doubts_points and len(texts) % 2 == first % 2:
            with suppress(Fault):
                powers = map(values.read_power, texts[first::2])
                return tuple(map(Block, powers, map(values.read_price, texts[first + 1 :: 2])))
        blocks: list[Block] = []
        for index, cell in enumerate(range(first, len(texts), 2)):
            if (block := self._block(cell, index + 1)) and len(blocks) == index:
                blocks.append(block)
        return tuple(blocks)

    def _block(self, cell: int, number: int) -> Block | None:
        mw = self._value(cell, BLOCK[0])
        if cell + 1 == len(self.texts) or not self.texts[cell + 1]:
            if mw is not None:
                self.faults.append((_without_price(number), cell + 1))
            return None
        price = self._value(cell + 1, BLOCK[1])
        return None if mw is None or price is None else Block(mw, price)

    def _end_hour(self, start: int, end: int) -> int:
        cell = self.layout.cell("end")
        if start == end == 0:
            raise Fault(rules.MIDNIGHT_TO_MIDNIGHT.at(cell=cell, field="end"))
        if (end or 24) <= start:
            first, last = self.texts[cell - 1 : cell + 1]
            raise Fault(rules.END_NOT_AFTER_START.at(cell=cell, field="end", start=first, end=last))
        return end or 24


# A file may repeat one fault in two million cells, so a finding is made once and placed later.
def _value_or_fault(read: _Read, text: str) -> Any:
    try:
        return read(text)
    except Fault as fault:
        return fault.finding


@cache
def _missing(cell: int) -> Finding:
    return rules.VALUE_MISSING.at(position=cell + 1)


@cache
def _without_price(block: int) -> Finding:
    return rules.BLOCK_WITHOUT_PRICE.at(block=block)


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
        if self._has_hours and not is_separated(text) and text[start - 1] == text[end - 1] == " ":
            self._rows[text[:start] + text[end:]] = row
            self._hours[text[start:end]] = row.hours

    def row_for(self, line: Line) -> Row | None:
        text, start, end = line.text, self._START, self._END
        hours = self._hours.get(text[start:end])
        row = hours and self._rows.get(text[:start] + text[end:])
        return row.during(hours.start, hours.stop, line.number) if hours and row else None
