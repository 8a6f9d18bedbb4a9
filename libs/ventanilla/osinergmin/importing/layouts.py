"""Finds an export's header, the columns that are wanted, and the units that it names."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from ventanilla.findings import Fault, Finding
from ventanilla.osinergmin.catalogue import imports as rules
from ventanilla.osinergmin.cells.pasted import as_typed
from ventanilla.osinergmin.definitions import TIME_TYPES, Field
from ventanilla.osinergmin.importing.recipe import Plan, unit_of
from ventanilla.osinergmin.importing.units import Unit
from ventanilla.osinergmin.lines.dialect import has_cells
from ventanilla.osinergmin.lines.headings import names_of
from ventanilla.reading import separated
from ventanilla.reading.dates import MONTH_NUMBERS
from ventanilla.reading.spelling import folded

Report = Callable[[Finding], None]

_HEADING_LINES = 4
_LIKE_A_VALUE = re.compile(rf"(?i)[-+(]?[.,]?[0-9]|(?:{'|'.join(MONTH_NUMBERS)})\.?[-/ ][0-9]")


@dataclass(frozen=True)
class Layout:
    """Where an export has each field.

    `picks` has each field's columns, counted from 0. Files that share one are read together.
    """

    separator: str
    is_sheet: bool
    headings: tuple[str, ...]
    picks: tuple[tuple[str, tuple[int, ...]], ...]

    def cells(self, line: str) -> list[str]:
        return _cells(line, self.separator, self.is_sheet)


class Layouts:
    """Finds each export's layout.

    Exports are mostly alike, so it remembers the headers that it has seen.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._known: dict[tuple[str, bool], Layout] = {}
        wanted = "+".join(plan.recipe.column.values())
        self._is_by_number = bool(re.fullmatch(r"[0-9]+(?: *\+ *[0-9]+)*", wanted))
        self.headings: tuple[str, ...] = ()

    def find(self, head: list[str], is_book: bool, report: Report) -> tuple[Layout, str, int]:
        """Its layout, its header's line if any, and how many lines stand above its rows."""
        is_sheet = has_cells(head, is_book)
        at = next((n for n, line in enumerate(head) if (line, is_sheet) in self._known), None)
        if at is None:
            at, layout = self._search(head, is_sheet)
        else:
            layout = self._known[head[at], is_sheet]
        if not self._is_by_number:
            self._known[head[at], is_sheet] = layout
        start = self._first_row(head, at, layout)
        for number, line in enumerate(head[:at], start=1):
            if self._has_values(layout.cells(line), layout, all):
                report(rules.LEFT_OUT.at(number, text=line))
        above = [layout.cells(line) for line in head[max(at, start - _HEADING_LINES) : start]]
        for name, columns in layout.picks:
            for heading in (" ".join(row[n] for row in above if row[n:]) for n in columns):
                for finding in self._other_unit(self._plan.form[name], heading.strip(), at + 1):
                    report(finding)
        return layout, "" if self._is_by_number else head[at], start

    def _search(self, head: list[str], is_sheet: bool) -> tuple[int, Layout]:
        """The line that has most of the wanted headings, or the first if all go by number."""
        separator = "\t" if is_sheet else _separator_of(head)
        rows = [_cells(text, separator, is_sheet) for text in head]
        if not any(rows):
            raise Fault(rules.NO_ROWS.at())
        tried = [(n, row) for n, row in enumerate(rows) if row]
        if self._is_by_number:
            tried = [(0, [str(n + 1) for n in range(max(map(len, rows)))])]
        ranked = ((*self._picks(cells), at, cells) for at, cells in tried)
        picks, lacking, at, cells = max(
            ranked, key=lambda one: (not one[1], len(one[0]), _words(one[3]))
        )
        self.headings = self.headings or tuple(cells)
        for name, wanted in lacking:
            headings = ", ".join(cells)
            raise Fault(rules.NO_COLUMN.at(at + 1, name=name, wanted=wanted, headings=headings))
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

    def _first_row(self, head: list[str], at: int, layout: Layout) -> int:
        """The index of the first line that is a row.

        A line with a figure where one is wanted is a row, even if it proves faulty.
        """
        start = at + (not self._is_by_number)
        if not self._figured(layout):
            return start
        reach = len(head) if self._is_by_number else start + _HEADING_LINES - 1
        rows = enumerate(map(layout.cells, head[start:reach]), start)
        return next(
            (n for n, cells in rows if self._has_values(cells, layout, any)), min(reach, len(head))
        )

    def _figured(self, layout: Layout) -> list[int]:
        kinds = ("number", "digits", "ruc", *TIME_TYPES)
        return [
            n for name, some in layout.picks if self._plan.form[name].type in kinds for n in some
        ]

    def _has_values(
        self, cells: list[str], layout: Layout, enough: Callable[[Iterable[object]], bool]
    ) -> bool:
        texts = [as_typed(cells[n]) if cells[n:] else "" for n in self._figured(layout)]
        return bool(texts) and enough(map(_LIKE_A_VALUE.match, texts))

    def _other_unit(self, field: Field, heading: str, line: int) -> Iterator[Finding]:
        own, given = unit_of(field), Unit.parse(self._plan.recipe.unit.get(field.name, ""))
        if own and (found := Unit.within(heading)) and not found.means(given or own):
            said: dict[str, Any] = {"heading": heading, "found": found.written, "name": field.name}
            if given:
                yield rules.UNIT_DIFFERS.at(line, given=given.written, **said)
            else:
                yield rules.UNIT_NEEDED.at(line, expected=own.written, **said)


def _separator_of(head: list[str]) -> str:
    """The one that cuts most lines into as many cells. Commas may also be decimal marks."""

    def rank(separator: str) -> tuple[int, bool, int]:
        counts = Counter(
            len(separated.cells(line, separator)) for line in head if separator in line
        )
        most = max(counts.values(), default=0)
        return min(most, (sum(map(bool, head)) + 3) // 4), separator != ",", most

    return max(separated.SEPARATORS, key=rank)


def _words(cells: list[str]) -> int:
    return sum(bool(cell) and not _LIKE_A_VALUE.match(cell) for cell in cells)


def _column(wanted: str, cells: list[str]) -> int | None:
    """Finds a column by its heading as written, or however it is spelt, or else by its number."""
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


def _cells(text: str, separator: str, is_sheet: bool) -> list[str]:
    cells = separated.cells(text, separator, "none" if is_sheet else "anything")
    while cells and not cells[-1]:
        cells.pop()
    return cells
