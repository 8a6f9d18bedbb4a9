"""An accepted table as the analyses take it, and how a figure is traced back to its lines."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from typing_extensions import TypedDict

from ventanilla.osinergmin.cells.codes import bar_number
from ventanilla.osinergmin.months import Month

Row = Mapping[str, Any]

_BARS = ("bar", "supply_point")


class SourceJson(TypedDict):
    """On the server a filing and its version, and offline a file.

    Where many rows were summed, they lie between the last of `lines` and `last_line`.
    """

    form: str
    company: str
    submission_id: str | None
    version: int | None
    file: str | None
    lines: list[int]
    last_line: int | None


@dataclass(frozen=True)
class Filed:
    """Each of `rows` has its `line`. A table with a time grid comes digested: see `digests`.

    A register's rows each carry the `submission_id` and `version`, or the `file`, that gave them.
    """

    form: str
    company: str
    period: Month | None
    rows: Sequence[Row]
    submission_id: str | None = None
    version: int | None = None
    file: str | None = None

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
        }


def grouped(rows: Iterable[Row], *names: str) -> dict[tuple[Any, ...], list[Row]]:
    """Rows by these fields. Bars are joined on their number."""
    found: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for row in rows:
        found[tuple(bar_number(row[n]) if n in _BARS and row[n] else row[n] for n in names)].append(
            row
        )
    return dict(found)
