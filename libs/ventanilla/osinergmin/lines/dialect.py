"""How a file separates its fields, and how one line is cut into them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ventanilla.findings import Finding
from ventanilla.language import Text
from ventanilla.osinergmin.catalogue import files as rules
from ventanilla.osinergmin.cells.reader import BLANKS
from ventanilla.osinergmin.definitions import Form

SEPARATORS = {
    "|": Text("«|»", "'|'"),
    "\t": Text("un tabulador", "a tab"),
    ";": Text("«;»", "';'"),
    ",": Text("«,»", "','"),
}


class PlacedText(NamedTuple):
    """A field's text, and where its value stands in the line, counting from 0."""

    text: str
    start: int
    width: int


@dataclass(frozen=True)
class Dialect:
    """`is_sheet` lines come from a workbook: they have no quoting, and end at their last value."""

    form: Form
    separator: str
    is_sheet: bool = False

    @property
    def size(self) -> int:
        return len(self.form.fields)

    @property
    def allows_spare_separators(self) -> bool:
        """Between commas, one too many may be a decimal comma that has moved every later field."""
        return self.separator != ","

    def cells(self, line: str) -> list[str]:
        """None for an empty row, and as many as the form has fields if the row has its shape."""
        if '"' in line and not self.is_sheet:
            cells = [part.text for part in self.parts(line)]
        else:
            cells = [cell.strip(BLANKS) for cell in line.split(self.separator)]
        if not any(cells):
            return []
        if self.is_sheet:
            cells += [""] * (self.size - len(cells))
        if self.allows_spare_separators and not any(cells[self.size :]):
            return cells[: self.size]
        return cells

    def parts(self, line: str) -> list[PlacedText]:
        """A quote that does not wrap a whole field is text. So is one that would swallow fields."""
        literal = list(self._parts(line, self._literal))
        if self.is_sheet or '"' not in line:
            return literal
        quoted = list(self._parts(line, self._quoted))
        if len(quoted) == 1 and (inside := self._parts_inside(quoted[0])):
            return inside
        if len(quoted) < self.size <= len(literal) and not any(
            p.text for p in literal[self.size :]
        ):
            return list(self._parts(line, self._quoted_within))
        return quoted

    def miscount(self, found: int) -> Finding:
        rule = rules.TOO_FEW_FIELDS if found < self.size else rules.TOO_MANY_FIELDS
        separator = SEPARATORS[self.separator]
        return rule.at(found=found, expected=self.size, form=self.form.id, separator=separator)

    def _parts_inside(self, whole: PlacedText) -> list[PlacedText]:
        """A line that Excel held in one cell comes back in quotes if it has a comma."""
        inside = list(self._parts(whole.text, self._quoted))
        is_row = len(inside) >= self.size and not any(part.text for part in inside[self.size :])
        return [part._replace(start=whole.start + 1 + part.start) for part in inside if is_row]

    def _parts(self, line: str, pattern: re.Pattern[str]) -> Iterator[PlacedText]:
        position = 0
        while position <= len(line) and (found := pattern.match(line, position)):
            raw, inner = found["raw"], found.groupdict().get("inner")
            text = raw if inner is None else inner.replace('""', '"')
            yield PlacedText(text.strip(BLANKS), found.start("raw"), len(raw.rstrip(BLANKS)))
            position = found.end() + 1

    @cached_property
    def _literal(self) -> re.Pattern[str]:
        return self._field("")

    @cached_property
    def _quoted(self) -> re.Pattern[str]:
        return self._field('"(?P<inner>(?:[^"]|"")*+)"{blanks}(?=[{separator}]|$)|')

    @cached_property
    def _quoted_within(self) -> re.Pattern[str]:
        return self._field('"(?P<inner>(?:[^"{separator}]|"")*+)"{blanks}(?=[{separator}]|$)|')

    def _field(self, quoted: str) -> re.Pattern[str]:
        pattern = "{blanks}(?P<raw>" + quoted + "[^{separator}]*)"
        blanks = f"[{BLANKS.replace(self.separator, '')}]*+"
        return re.compile(pattern.format(blanks=blanks, separator=re.escape(self.separator)))


def dialect_of(form: Form, sample: Sequence[str], is_workbook: bool) -> Dialect:
    """The separator that gives most rows the form's shape, or else the one that is used most."""
    if is_workbook and any("\t" in line for line in sample):
        return Dialect(form, "\t", is_sheet=True)

    def merit(dialect: Dialect) -> tuple[int, int]:
        counts = [len(dialect.cells(line)) for line in sample]
        return counts.count(dialect.size), sum(counts) - len(list(filter(None, counts)))

    *usual, comma = (Dialect(form, separator) for separator in SEPARATORS)
    best = max(usual, key=merit)
    # Decimal commas can give any row the right count, so no other separator may be in use.
    is_alone = merit(best)[1] < len(sample) / 2 or _others_are_in_text(comma, sample)
    return comma if is_alone and merit(comma) > merit(best) else best


def _others_are_in_text(comma: Dialect, sample: Sequence[str]) -> bool:
    """Whether, of the rows that commas give the form's shape, only free text has a `;` or a `|`."""
    rows = [cells for cells in map(comma.cells, sample) if len(cells) == comma.size]
    coded = [field.number - 1 for field in comma.form.fields if field.type != "text"]
    return bool(rows) and not any(re.search("[|\t;]", row[n]) for row in rows for n in coded)
