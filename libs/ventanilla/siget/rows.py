"""Reads the rows of each section into the clean text of their values."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from itertools import count
from operator import attrgetter

from ventanilla.findings import Findings
from ventanilla.siget import alignment, headings, values
from ventanilla.siget.catalogue import cells as rules
from ventanilla.siget.cells import Line, cut, is_separated
from ventanilla.siget.clean_rows import read_clean_row
from ventanilla.siget.decimal_marks import DecimalMarks
from ventanilla.siget.document import Document, FlaggedLines
from ventanilla.siget.layouts import BLOCK, LAYOUTS, Kind, Layout
from ventanilla.siget.offer import HOURS, Section
from ventanilla.siget.profile import Limits
from ventanilla.siget.text_offer import TextRow
from ventanilla.siget.values import BadValue

_CellReader = Callable[[str], str | BadValue]


class RowReader:
    """Reads every row once, and reports each fault once.

    A row whose only faults are in its amounts is kept with zeros in their place, so that its
    hours and codes are still checked. `damaged` names the sections whose sums mean nothing, and
    `irregular` has the lines that are not as the writer would lay their rows out.
    """

    def __init__(self, document: Document, limits: Limits, findings: Findings) -> None:
        self.document = document
        self.limits = limits
        self.findings = findings
        self.rows: defaultdict[Section, list[TextRow]] = defaultdict(list)
        self.damaged: set[Section] = set()
        self.irregular: list[int] = []
        self._parts = [
            (part, layout) for part in document.parts if (layout := self._layout(part.section))
        ]
        self._marks = DecimalMarks([(part.rows, layout) for part, layout in self._parts])
        self._cell_reader = cache(_cell_reader)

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
        is_first = True
        for line in part.rows:
            doubts = self._marks.doubts(line)
            row = None if doubts else read_clean_row(line, layout, self.limits.blocks_per_line)
            if row is None and is_first and headings.is_column_names(line.text):
                headings.check(line, layout, self.findings)
                continue
            is_first = False
            if row is None or is_separated(line.text):
                self.irregular.append(line.number)
            if row := row or self._read_cells(part.section, line, layout, doubts):
                self.rows[part.section].append(row)

    def _read_cells(
        self, section: Section, line: Line, layout: Layout, doubts_points: bool
    ) -> TextRow | None:
        cells, row = _Cells(line, layout, partial(self._cell_reader, doubts_points)), None
        try:
            self._require_a_row(line.text, cells.texts, layout)
            self._round_noise(cells)
            row = cells.row()
        except BadValue as fault:
            cells.note(fault.with_traceback(None))
        if cells.faults:
            self.damaged.add(section)
            self._report(cells)
        return row

    def _round_noise(self, cells: "_Cells") -> None:
        if max(map(len, cells.texts), default=0) <= values.CELL_WIDTH:
            return
        for cell, text in enumerate(cells.texts):
            column = cells.layout.column(cell)
            if column and column.kind.is_amount and (rounded := values.without_noise(text)):
                place = {"cell": cell, "field": column.field, "clause": cells.layout.clause}
                self.findings.note(
                    rules.NOISE, cells.line.number, value=text, rounded=rounded, **place
                )
                cells.texts[cell] = rounded

    def _require_a_row(self, text: str, texts: list[str], layout: Layout) -> None:
        """Raises `BadValue` if the line's cells would mean nothing, read one by one."""
        alignment.require_known_separators(text)
        if self._may_be_wrapped and alignment.is_rest_of_a_line(text):
            raise BadValue(rules.WRAPPED_LINE)
        if headings.is_total(texts, self.document.header.operator):
            raise BadValue(rules.TOTAL_ROW, cell=0, value=texts[0])
        most = self.limits.blocks_per_line
        if layout.has_blocks and len(texts) > len(layout.columns) + len(BLOCK) * most:
            raise BadValue(rules.TOO_MANY_BLOCKS, limit=most)
        alignment.require_alignment(text, texts, layout)

    @cached_property
    def _may_be_wrapped(self) -> bool:
        return alignment.fills_a_prn_line(self.document.lines)

    def _report(self, cells: "_Cells") -> None:
        codes = list(map(attrgetter("rule.code"), cells.faults))
        full = {c for c in set(codes) if self.findings.only_counts(c, codes.count(c))}
        if full.issuperset(codes):
            return
        for fault, cell in zip(cells.faults, cells.faulty_cells, strict=True):
            if fault.rule.code in full:
                continue
            finding = fault.finding
            if cell is not None and (column := cells.layout.column(cell)):
                finding = replace(finding, cell=cell, field=column.field)
            clause = cells.layout.clause if fault.rule.clause is rules.LAYOUTS else None
            self.findings.add(replace(finding, line=cells.line.number, clause=clause))


class _Cells:
    """One line's cells. Each of its `faults` has a faulty cell, unless it names its own place."""

    def __init__(self, line: Line, layout: Layout, reader: Callable[[Kind], _CellReader]) -> None:
        self.line = line
        self.layout = layout
        self.texts = cut(line.text)
        self.faults: list[BadValue] = []
        self.faulty_cells: list[int | None] = []
        self._reader = reader

    def note(self, fault: BadValue, cell: int | None = None) -> None:
        self.faults.append(fault)
        self.faulty_cells.append(cell)

    def row(self) -> TextRow | None:
        """Reads the cells. Gives None if a required code or hour is missing or faulty."""
        layout = self.layout
        self._check_length()
        found = list(self._columns())
        found += [""] * (len(layout.columns) - len(found))
        blocks = self._blocks() if layout.has_blocks else []
        start, end = 0, len(HOURS)
        if layout.has_hours and found[1] and found[2]:
            start, end = self._period(values.HOUR_OF[found[1]], values.HOUR_OF[found[2]])
            found[2] = layout.columns[2].kind.write(end)
        for cell, column in enumerate(layout.columns[: layout.required]):
            if not found[cell]:
                if not column.kind.is_amount:
                    return None
                found[cell] = column.kind.write(column.kind.read("0"))
        return TextRow(self.line.number, start, end, found + blocks)

    def _check_length(self) -> None:
        layout, texts, count = self.layout, self.texts, len(self.layout.columns)
        if len(texts) < layout.required:
            self.note(_missing(len(texts)), len(texts))
        elif layout is LAYOUTS["injection"]["bilaterals"] and len(texts) == count + 1:
            self.note(BadValue(rules.ABOLISHED_BILATERAL, cell=count))
        elif len(texts) > count and not layout.has_blocks:
            extra = next(cell for cell in range(count, len(texts)) if texts[cell])
            self.note(BadValue(rules.EXTRA_TEXT, cell=extra, value=texts[extra], count=count))

    def _columns(self) -> Iterator[str]:
        """The clean text of each cell before the blocks. A faulty one has none."""
        for cell, (column, text) in enumerate(zip(self.layout.columns, self.texts, strict=False)):
            found = self._reader(column.kind)(text) or ("" if column.optional else _missing(cell))
            if isinstance(found, BadValue):
                self.note(found, cell)
            yield found if isinstance(found, str) else ""

    def _blocks(self) -> list[str]:
        """The cells of the blocks up to the first faulty one."""
        texts, first, faults_before = self.texts, len(self.layout.columns), len(self.faults)
        powers = map(self._reader(BLOCK[0].kind), texts[first::2])
        prices = map(self._reader(BLOCK[1].kind), [*texts[first + 1 :: 2], ""])
        cells: list[str] = []
        for cell, mw, price in zip(count(first, 2), powers, prices, strict=False):
            if not mw or isinstance(mw, BadValue):
                self.note(mw or _missing(cell), cell)
            elif not price:
                self.note(_without_price((cell - first) // 2 + 1), cell + 1)
            elif isinstance(price, str) and len(self.faults) == faults_before:
                cells += mw, price
            if isinstance(price, BadValue):
                self.note(price, cell + 1)
        return cells

    def _period(self, start: int, end: int) -> tuple[int, int]:
        cell = self.layout.cell("end")
        if start == end == 0:
            raise BadValue(rules.MIDNIGHT_TO_MIDNIGHT, cell=cell, field="end")
        if (end or 24) <= start:
            first, last = self.texts[cell - 1 : cell + 1]
            raise BadValue(rules.END_NOT_AFTER_START, cell=cell, field="end", start=first, end=last)
        return start, end or 24


def _cell_reader(doubts_points: bool, kind: Kind) -> _CellReader:
    """Gives a cell's clean text, or its fault.

    It remembers its answers: a file can hold two million cells only if few of them differ.
    """

    @lru_cache(maxsize=16384)
    def read(text: str) -> str | BadValue:
        try:
            if doubts_points and kind.is_amount and values.is_one_group(text, "."):
                values.refuse_ambiguous(text)
            return text if not text or kind.is_clean(text) else kind.write(kind.read(text))
        except BadValue as fault:
            return fault.with_traceback(None)

    return read


@cache
def _missing(cell: int) -> BadValue:
    return BadValue(rules.VALUE_MISSING, position=cell + 1)


@cache
def _without_price(block: int) -> BadValue:
    return BadValue(rules.BLOCK_WITHOUT_PRICE, block=block)
