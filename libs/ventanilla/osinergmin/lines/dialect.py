"""How a file separates its fields, and how one line is cut into them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ventanilla.findings import Finding
from ventanilla.language import Text
from ventanilla.osinergmin.catalogue import files as rules
from ventanilla.osinergmin.definitions import Form
from ventanilla.reading import separated
from ventanilla.reading.separated import PlacedText, placed

_TAB = Text("un tabulador", "a tab")


@dataclass(frozen=True)
class Dialect:
    """How one file's lines are cut into its form's cells.

    `is_sheet` lines come from a workbook: they have no quoting, and end at their last value.
    """

    form: Form
    separator: str
    is_sheet: bool = False

    @property
    def size(self) -> int:
        return len(self.form.fields)

    @property
    def allows_spare_separators(self) -> bool:
        """Whether a line may end in more separators than it needs.

        Between commas, one too many may be a decimal comma that has moved every later field.
        """
        return self.separator != ","

    def cells(self, line: str) -> list[str]:
        """A line's cells: none if it is empty, and the form's number if it has its shape."""
        if '"' in line and not self.is_sheet:
            cells = [part.text for part in self.parts(line)]
        else:
            cells = separated.cells(line, self.separator, "none")
        if not any(cells):
            return []
        if self.is_sheet:
            cells += [""] * (self.size - len(cells))
        if self.allows_spare_separators and not any(cells[self.size :]):
            return cells[: self.size]
        return cells

    def parts(self, line: str) -> list[PlacedText]:
        """A line's cells with their places. A quote that would swallow fields is text."""
        literal = list(placed(line, self.separator, "none"))
        if self.is_sheet or '"' not in line:
            return literal
        quoted = list(placed(line, self.separator))
        if len(quoted) == 1 and (inside := self._parts_inside(quoted[0])):
            return inside
        if len(quoted) < self.size and self._is_a_row(literal):
            return list(placed(line, self.separator, "no separator"))
        return quoted

    def miscount(self, found: int) -> Finding:
        rule = rules.TOO_FEW_FIELDS if found < self.size else rules.TOO_MANY_FIELDS
        separator = _TAB if (mark := self.separator) == "\t" else Text(f"«{mark}»", f"'{mark}'")
        return rule.at(found=found, expected=self.size, form=self.form.id, separator=separator)

    def _parts_inside(self, whole: PlacedText) -> list[PlacedText]:
        """The cells of a line that is all within quotes, if they make a row.

        A line that Excel held in one cell comes back in quotes if it has a comma.
        """
        inside = list(placed(whole.text, self.separator))
        moved = [part._replace(start=whole.start + 1 + part.start) for part in inside]
        return moved if self._is_a_row(inside) else []

    def _is_a_row(self, parts: list[PlacedText]) -> bool:
        return len(parts) >= self.size and not any(part.text for part in parts[self.size :])


def has_cells(lines: Iterable[str], is_workbook: bool) -> bool:
    """Whether lines are a sheet's cells. A sheet of one column holds text that was pasted there."""
    return is_workbook and any("\t" in line for line in lines)


def dialect_of(form: Form, sample: Sequence[str], is_workbook: bool) -> Dialect:
    """Finds a file's dialect from its first lines.

    The separator is the one that gives most rows the form's shape.
    """
    if has_cells(sample, is_workbook):
        return Dialect(form, "\t", is_sheet=True)
    coded = [field.number - 1 for field in form.fields if field.type != "text"]

    def fits(line: str, separator: str) -> bool:
        """Decimal commas can give any row the right count, but leave the separator in a code."""
        if len(cells := Dialect(form, separator).cells(line)) != len(form.fields):
            return False
        return separator != "," or not any(re.search("[|\t;]", cells[n]) for n in coded)

    return Dialect(form, separated.separator_of(sample, fits))
