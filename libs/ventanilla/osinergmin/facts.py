"""What a check is given besides the file, such as its limits, and what it gives back."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from ventanilla.findings import Report
from ventanilla.osinergmin.code_lists import CodeList
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.months import Month


@dataclass(frozen=True)
class TableLimits:
    """How large a file may be. `rows` is for tables with no time grid, whose keys are all held."""

    table_bytes: int = 4 * 2**30
    workbook_bytes: int = 512 * 2**20
    document_bytes: int = 50 * 2**20
    line_bytes: int = 64 * 2**10
    series: int = 15_000
    rows: int = 2_000_000
    findings_per_rule: int = 1000


@dataclass(frozen=True)
class Facts:
    """What the server has on record. `day` picks the code lists where there is no period.

    `records` has, for each form that the rules cite, the company's register rows or what its
    documents refer to. A row that was retired has a `retired_on`. The registers in `unread`
    were filed in an edition that lacks the fields cited, so the rules that need them are skipped.
    """

    company: str
    day: date
    lists: Sequence[CodeList] = ()
    records: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
    unread: Collection[str] = ()

    def rows_of(self, form_id: str, period: Month | None) -> list[Mapping[str, Any]]:
        return standing_in(self.records.get(form_id, ()), period)


@dataclass(frozen=True)
class Examination:
    """What a file shows. `tracked` has the values that its form tracks, such as supplies."""

    report: Report
    form: Form | None = None
    period: Month | None = None
    rows: int = 0
    tracked: frozenset[str] = frozenset()
    clean_sha256: str | None = None
    is_revision: bool = False


def standing_in(rows: Iterable[Mapping[str, Any]], period: Month | None) -> list[Mapping[str, Any]]:
    """The rows of a register that count for a period.

    A register's row that was retired in or after the period still counts for it.
    """
    since = period.first_day if period else date.max
    return [row for row in rows if (row.get("retired_on") or date.max) >= since]


DEFAULT_LIMITS = TableLimits()
