"""Opens each export, and gives the lines between its header and its foot."""

import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from itertools import chain
from typing import IO, NamedTuple

from ventanilla.errors import Problem
from ventanilla.findings import Fault
from ventanilla.language import Text, in_bytes
from ventanilla.osinergmin.catalogue import imports as rules
from ventanilla.osinergmin.cells.numbers import Marks, marks_shown
from ventanilla.osinergmin.facts import TableLimits
from ventanilla.osinergmin.importing.layouts import Layout, Layouts, Report
from ventanilla.osinergmin.importing.recipe import Plan
from ventanilla.osinergmin.lines.preamble import without_header
from ventanilla.osinergmin.lines.source import Source, members_of, unzipping
from ventanilla.reading.archives import ZIP, open_zip
from ventanilla.reading.spelling import is_footer, is_total_label

TOO_MUCH = Problem(
    "import-too-large",
    es="Una importación admite hasta {limit}. Divídala.",
    en="An import takes up to {limit}. Divide it.",
    status=413,
)

_MOST = Text("{files} archivos y {size}", "{files} files and {size}")
_HEAD_LINES, _HEAD_BYTES, _FOOT_LINES = 100, 2**16, 12
_IN_MEMORY_BYTES = 2**23

# A file's name, and how to open it.
Export = tuple[str, Callable[[], AbstractContextManager[IO[bytes]]]]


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
    """Opens each export in turn.

    A .zip stands for the files in it. Each is open until the next is asked for.
    """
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


def pieces(
    number: int, source: Source, plan: Plan, layouts: Layouts, report: Report
) -> Iterator[Piece]:
    """Cuts an export's rows into pieces.

    Raises `Fault` if the file cannot be read, or lacks a column.
    """
    blocks = _with_tail_joined(source.blocks())
    block = next(blocks)
    lines_above = block[:_HEAD_BYTES].split(b"\n", _HEAD_LINES)[:-1]
    head = list(map(_text, lines_above))
    layout, header, above = layouts.find(head, source.is_workbook, report)
    marks, first_line = _marks(head[above:], layout, plan), above + 1
    block = block[sum(map(len, lines_above[:above])) + above :]
    for following in chain(blocks, [b""]):
        block = without_header(block, header)
        lines = block.count(b"\n")
        if not following:
            block, lines = _without_foot(block, lines, first_line, layout, plan, report)
        if lines:
            yield Piece(number, layout, marks, first_line, lines, block)
        block, first_line = following, first_line + lines
    for note in source.notes:
        report(note)


def _marks(rows: list[str], layout: Layout, plan: Plan) -> Marks:
    """The decimal marks that a file uses.

    Each file has its own decimal mark, which its first numbers nearly always show.
    """
    if layout.is_sheet or plan.recipe.decimal:  # A mark that is given is changed to a point.
        return frozenset(".," if layout.is_sheet else ".")
    numeric = [n for name, some in layout.picks if plan.form[name].type == "number" for n in some]
    for cells in map(layout.cells, rows):
        if marks := marks_shown(cells[n] for n in numeric if n < len(cells)):
            return marks
    return frozenset()


def _with_tail_joined(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Joins each small block to the one before.

    A last line with no line break comes as a block of its own, and belongs with the others.
    """
    held = b""
    for block in blocks:
        if held and len(block) > _HEAD_BYTES:
            yield held
            held = b""
        held += block
    yield held


def _without_foot(
    block: bytes, lines: int, first_line: int, layout: Layout, plan: Plan, report: Report
) -> tuple[bytes, int]:
    """Cuts the closing lines off a file's last block.

    A meter may end its report with totals, or with words.
    """
    end = len(block)
    for _ in range(min(lines, _FOOT_LINES)):
        start = block.rfind(b"\n", 0, end - 1) + 1
        text = _text(block[start:end])
        filled = list(filter(None, layout.cells(text)))
        is_words = plan.form.grid and len(filled) == 1 and filled[0][0].isalpha()
        if filled and not (is_words or is_total_label(filled[0]) or is_footer(text)):
            break
        end, lines = start, lines - 1
        if filled:
            report(rules.LEFT_OUT.at(first_line + lines, text=" ".join(filled)))
    return block[:end], lines


def _text(line: bytes) -> str:
    return line.decode().rstrip("\r\n")
