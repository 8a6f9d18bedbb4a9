"""An accepted table as the analyses take it, and how a figure is traced back to its lines."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from typing_extensions import TypedDict

from ventanilla.formats import IdText, MonthText
from ventanilla.language import Language, Text
from ventanilla.osinergmin.cells.codes import bar_number
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.editions import lacking
from ventanilla.osinergmin.months import Month

Row = Mapping[str, Any]

PUBLISHED = "published-prices"

_BARS = ("bar", "supply_point")
_LACKS = Text(
    "{form} se presentó en la edición {edition}, a la que le falta: {fields}.",
    "{form} was filed in the edition {edition}, which lacks: {fields}.",
)


class SourceJson(TypedDict):
    """On the server a filing and its version, and offline a file.

    Where many rows were summed, they lie between the first of `lines` and `last_line`, and are
    those that the filters in `where` pick. `is_peak` is set if they are of one block alone.
    A price that the regulator published has the form `published-prices`, and no lines.
    """

    form: str
    company: str
    submission_id: IdText | None
    version: int | None
    file: str | None
    lines: list[int]
    last_line: int | None
    where: dict[str, str]
    is_peak: bool | None


class NoteJson(TypedDict):
    """Why something could not be compared or worked out."""

    code: str
    period: MonthText | None
    message: str
    source: SourceJson


class Note(NamedTuple):
    code: str
    period: Month | None
    text: Text
    source: SourceJson

    def to_json(self, language: Language) -> NoteJson:
        period, message = self.period and str(self.period), self.text.of(language)
        return {"code": self.code, "period": period, "message": message, "source": self.source}


@dataclass(frozen=True)
class Filed:
    """A company's accepted table or register, as the analyses read it.

    Each of `rows` has its `line`. A table with a time grid comes digested: see `digests`. A
    register's rows each carry the `submission_id` and `version`, or the `file`, that gave them.
    """

    layout: Form
    company: str
    period: Month | None
    rows: Sequence[Row]
    submission_id: str | None = None
    version: int | None = None
    file: str | None = None

    @property
    def form(self) -> str:
        return self.layout.id

    def lack(self, names: Iterable[str]) -> "Note | None":
        """A note, if its edition does not have these fields as an analysis needs them."""
        if not (absent := lacking(self.layout, names)):
            return None
        said = {"form": self.form, "edition": self.layout.edition, "fields": ", ".join(absent)}
        return Note("edition-lacks", self.period, _LACKS.filled(**said), self.source())

    def source(self, *rows: Row) -> SourceJson:
        first = rows[0] if rows else {}
        return {
            "form": self.form,
            "company": self.company,
            "submission_id": first.get("submission_id", self.submission_id),
            "version": first.get("version", self.version),
            "file": first.get("file", self.file),
            "lines": sorted(row["line"] for row in rows),
            "last_line": max(
                (row["last_line"] for row in rows if "last_line" in row), default=None
            ),
            "where": self._shared_by(rows) if "last_line" in first else {},
            "is_peak": first.get("is_peak") if len(rows) == 1 else None,
        }

    def _shared_by(self, sums: Sequence[Row]) -> dict[str, str]:
        """The codes that some rows of a digest have in common."""
        codes = {n: {row[n] for row in sums} for n in self.layout.names if n in sums[0]}
        return {n: str(*own) for n, own in codes.items() if len(own) == 1 and None not in own}


def grouped(rows: Iterable[Row], *names: str) -> dict[tuple[Any, ...], list[Row]]:
    """Rows by these fields. Bars are joined on their number."""
    found: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for row in rows:
        found[tuple(bar_number(row[n]) if n in _BARS and row[n] else row[n] for n in names)].append(
            row
        )
    return dict(found)
