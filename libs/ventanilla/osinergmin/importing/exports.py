"""Opens each export, finds its header and columns, and gives the lines under them."""

import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from itertools import chain
from typing import IO, Any, NamedTuple

from ventanilla.errors import Problem
from ventanilla.findings import Fault, Finding
from ventanilla.language import Text, in_bytes
from ventanilla.osinergmin.catalogue import imports as rules
from ventanilla.osinergmin.cells.numbers import Marks, marks_shown
from ventanilla.osinergmin.definitions import Field
from ventanilla.osinergmin.facts import TableLimits
from ventanilla.osinergmin.importing.recipe import Plan, unit_of
from ventanilla.osinergmin.importing.units import Unit
from ventanilla.osinergmin.lines.headings import names_of
from ventanilla.osinergmin.lines.source import Source, members_of, unzipping
from ventanilla.reading import separated
from ventanilla.reading.archives import ZIP, open_zip
from ventanilla.reading.spelling import folded, is_footer, is_total_label

TOO_MUCH = Problem(
    "import-too-large",
    es="Una importación admite hasta {limit}. Divídala.",
    en="An import takes up to {limit}. Divide it.",
    status=413,
)

_MOST = Text("{files} archivos y {size}", "{files} files and {size}")
_HEAD_LINES, _HEAD_BYTES, _FOOT_LINES = 100, 2**16, 12
_IN_MEMORY_BYTES = 2**23
_FIGURE = re.compile(r"[0-9]{3}|[0-9][.,:/-][0-9]|^[-+]?[0-9]+$")

# A file's name, and how to open it.
Export = tuple[str, Callable[[], AbstractContextManager[IO[bytes]]]]
Report = Callable[[Finding], None]


@dataclass(frozen=True)
class Layout:
    """`picks` has each field's columns, counted from 0. Files that share one are read together."""

    separator: str
    is_sheet: bool
    headings: tuple[str, ...]
    picks: tuple[tuple[str, tuple[int, ...]], ...]


class Piece(NamedTuple):
    """Some whole lines of the file with that number."""

    file: int
    layout: Layout
    marks: Marks
    first_line: int
    lines: int
    data: bytes


def each_file(
    exports: Iterable[Export], limits: TableLimits
) -> Iterator[tuple[str, IO[bytes] | Fault]]:
    """A .zip stands for the files in it. Each is open until the next is asked for."""
    count = size = 0

    def admit(more: int) -> None:
        nonlocal count, size
        count, size = count + 1, size + more
        if count > limits.series or size > limits.table_bytes:
            raise TOO_MUCH(
                limit=_MOST.filled(files=limits.series, size=in_bytes(limits.table_bytes))
            )

    for name, open_it in exports:
        with open_it() as file:
            try:
                yield from _within(name, file, admit)
            except Fault as fault:
                yield name, fault


def _within(
    name: str, file: IO[bytes], admit: Callable[[int], None]
) -> Iterator[tuple[str, IO[bytes]]]:
    if file.read(len(ZIP)) == ZIP:
        with unzipping():
            archive = open_zip(file)
        if (members := members_of(archive)) is not None:
            for member in members:
                admit(member.file_size)
                with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as copy:
                    with unzipping(), archive.open(member) as packed:
                        shutil.copyfileobj(packed, copy)
                    yield member.filename, copy
            return
    admit(file.seek(0, 2))
    yield name, file


class Layouts:
    """Finds each file's layout. Exports are mostly alike, so it remembers their headers."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._known: dict[tuple[bytes, bool], Layout] = {}
        wanted = "+".join(plan.recipe.column.values())
        self._is_by_number = bool(re.fullmatch(r"[0-9]+(?: *\+ *[0-9]+)*", wanted))
        self.headings: tuple[str, ...] = ()

    def pieces(self, number: int, source: Source, report: Report) -> Iterator[Piece]:
        """Raises `Fault` if the file cannot be read, or lacks a column."""
        blocks = _with_tail_joined(source.blocks())
        block = next(blocks)
        head = block[:_HEAD_BYTES].split(b"\n", _HEAD_LINES)[:-1]
        above, layout = self._layout_of(head, source.is_workbook, report)
        marks = self._marks(head[above:], layout)
        header = next(
            (line for line in head[:above] if (line, layout.is_sheet) in self._known), b""
        )
        block, first_line = block[sum(map(len, head[:above])) + above :], above + 1
        for following in chain(blocks, [b""]):
            if header.strip() and header + b"\n" in block:  # Several exports, joined.
                block = re.sub(b"(?m)^%b$" % re.escape(header), b"", block)
            lines = block.count(b"\n")
            if not following:
                block, lines = _without_foot(block, lines, first_line, layout, report)
            if lines:
                yield Piece(number, layout, marks, first_line, lines, block)
            block, first_line = following, first_line + lines
        for note in source.notes:
            report(note)

    def _layout_of(self, head: list[bytes], is_book: bool, report: Report) -> tuple[int, Layout]:
        """How many lines stand above the rows, and how those are laid out."""
        is_sheet = is_book and any(b"\t" in line for line in head)
        at = next((n for n, line in enumerate(head) if (line, is_sheet) in self._known), None)
        if at is None:
            at, layout = self._search(list(map(_text, head)), is_sheet)
            if self._is_by_number:
                return at, layout
            self._known[head[at], is_sheet] = layout
        layout = self._known[head[at], is_sheet]
        return self._under_units(at + 1, head, layout, report), layout

    def _search(self, head: list[str], is_sheet: bool) -> tuple[int, Layout]:
        """The header, or the first row if every column goes by its number."""
        separator = "\t" if is_sheet else _separator_of(head)
        rows = [_cells(text, separator, is_sheet) for text in head]
        if self._is_by_number:
            width = Counter(map(len, filter(None, rows))).most_common(1)
            first = (
                n for n, row in enumerate(rows) if _has_figures(row) and 2 * len(row) > width[0][0]
            )
            start = next(first, len(rows))
            numbers = [str(n + 1) for n in range(max(map(len, rows[start:]), default=0))]
            tried = [(start, numbers)] if numbers else []
        else:
            tried = [(n, row) for n, row in enumerate(rows) if row]
        if not tried:
            raise Fault(rules.NO_ROWS.at())
        ranked = ((*self._picks(cells), at, cells) for at, cells in tried)
        picks, lacking, at, cells = max(
            ranked, key=lambda one: (not one[1], len(one[0]), not _has_figures(one[3]), len(one[3]))
        )
        self.headings = self.headings or tuple(cells)
        for name, wanted in lacking:
            raise Fault(
                rules.NO_COLUMN.at(at + 1, name=name, wanted=wanted, headings=", ".join(cells))
            )
        return at, Layout(separator, is_sheet, tuple(cells), tuple(picks.items()))

    def _picks(self, cells: list[str]) -> tuple[dict[str, tuple[int, ...]], list[tuple[str, str]]]:
        """Each field's columns, and each heading that is lacking. Its own names serve too."""
        picks, lacking = {}, []
        for field in self._plan.read:
            given = self._plan.recipe.column.get(field.name)
            choices = [[given], given.split("+")] if given else [[name] for name in names_of(field)]
            found = ([_column(wanted, cells) for wanted in choice] for choice in choices)
            if columns := next((some for some in found if None not in some), None):
                picks[field.name] = tuple(dict.fromkeys(n or 0 for n in columns))
            elif given or field.blank == "error":
                absent = (wanted for wanted in choices[-1] if _column(wanted, cells) is None)
                lacking.append((field.name, next(absent).strip() if given else field.name))
        return picks, lacking

    def _under_units(self, above: int, head: list[bytes], layout: Layout, report: Report) -> int:
        """A row of units may follow the headings. A unit that is not the field's must be given."""
        units: list[str] = []
        line = above
        for text in map(_text, head[above : above + 3]):
            cells = _cells(text, layout.separator, layout.is_sheet)
            if any(map(_FIGURE.search, cells)) or not self._plan.form.period:
                break
            above, units = above + 1, units or cells
        for name, columns in layout.picks:
            for n in columns:
                heading = " ".join((layout.headings[n], *units[n : n + 1])).strip()
                for finding in self._other_unit(self._plan.form[name], heading, line):
                    report(finding)
        return above

    def _other_unit(self, field: Field, heading: str, line: int) -> Iterator[Finding]:
        own, given = unit_of(field), Unit.parse(self._plan.recipe.unit.get(field.name, ""))
        if own and (found := Unit.within(heading)) and not found.means(given or own):
            said: dict[str, Any] = {"heading": heading, "found": found.written, "name": field.name}
            if given:
                yield rules.UNIT_DIFFERS.at(line, given=given.written, **said)
            else:
                yield rules.UNIT_NEEDED.at(line, expected=own.written, **said)

    def _marks(self, rows: list[bytes], layout: Layout) -> Marks:
        """Each file has its own decimal mark, which its first numbers nearly always show."""
        if layout.is_sheet or self._plan.recipe.decimal:
            return frozenset(".," if layout.is_sheet else self._plan.recipe.decimal or "")
        form = self._plan.form
        numeric = [n for name, some in layout.picks if form[name].type == "number" for n in some]
        for cells in (_cells(_text(row), layout.separator, False) for row in rows):
            if marks := marks_shown(cells[n] for n in numeric if n < len(cells)):
                return marks
        return frozenset()


def _with_tail_joined(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """A last line with no line break comes as a block of its own, and belongs with the others."""
    held = b""
    for block in blocks:
        if held and len(block) > _HEAD_BYTES:
            yield held
            held = b""
        held += block
    yield held


def _separator_of(head: list[str]) -> str:
    """The one that cuts most lines into as many cells. Commas may also be decimal marks."""

    def rank(separator: str) -> tuple[int, bool, int]:
        counts = Counter(
            len(separated.cells(line, separator)) for line in head if separator in line
        )
        most = max(counts.values(), default=0)
        return min(most, (sum(map(bool, head)) + 3) // 4), separator != ",", most

    return max(separated.SEPARATORS, key=rank)


def _has_figures(cells: list[str]) -> bool:
    return sum(bool(_FIGURE.match(cell)) for cell in cells) >= min(2, len(cells)) > 0


def _column(wanted: str, cells: list[str]) -> int | None:
    """By its heading as it is written, or however it is spelt, or else by its number."""
    wanted = wanted.strip()
    for spelt in (str, folded):
        found = [n for n, cell in enumerate(cells) if cell and spelt(cell) == spelt(wanted)]
        if len(found) > 1 and not wanted.isdigit():
            numbers = ", ".join(str(n + 1) for n in found)
            raise Fault(rules.TWO_COLUMNS.at(wanted=wanted, numbers=numbers))
        if found and not wanted.isdigit():
            return found[0]
    is_number = re.fullmatch("[0-9]{1,4}", wanted) and 0 < int(wanted) <= len(cells)
    return int(wanted) - 1 if is_number else None


def _without_foot(
    block: bytes, lines: int, first_line: int, layout: Layout, report: Report
) -> tuple[bytes, int]:
    """A meter may end its report with totals, or with words."""
    end = len(block)
    for _ in range(min(lines, _FOOT_LINES)):
        start = block.rfind(b"\n", 0, end - 1) + 1
        text = _text(block[start:end])
        filled = list(filter(None, _cells(text, layout.separator, layout.is_sheet)))
        is_words = len(filled) == 1 < len(layout.headings) and not _FIGURE.match(filled[0])
        if filled and not (is_words or is_total_label(filled[0]) or is_footer(text)):
            break
        end, lines = start, lines - 1
        if filled:
            report(rules.LEFT_OUT.at(first_line + lines, text=" ".join(filled)))
    return block[:end], lines


def _text(line: bytes) -> str:
    return line.decode().rstrip("\r\n")


def _cells(text: str, separator: str, is_sheet: bool) -> list[str]:
    cells = separated.cells(text, separator, "none" if is_sheet else "anything")
    while cells and not cells[-1]:
        cells.pop()
    return cells
