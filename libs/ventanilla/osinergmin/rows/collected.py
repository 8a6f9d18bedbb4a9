"""Puts tables from files together as the server would have them in force, for offline analyses."""

import re
from dataclasses import replace
from pathlib import Path

from ventanilla.errors import Problem
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.recognition import Recognised
from ventanilla.osinergmin.rows.filed import Filed, Row, grouped

TWO_FILES = Problem(
    "two-files-for-a-period",
    es="{first} y {second} son ambos {what}. Deje en la carpeta solo el que vale.",
    en="{first} and {second} are both {what}. Leave only the one that holds in the folder.",
)

_SYSTEM_OPERATOR = "COES"


class Collected(dict[tuple[str, str, Month | None], Filed]):
    """The tables in force, by form, company and period.

    A SEIN revision replaces its original, and a register's files apply in the order added.
    """

    def __init__(self) -> None:
        self._revised: set[object] = set()

    def add(self, found: Recognised, period: Month | None, rows: list[Row], path: Path) -> None:
        form = found.form
        companies = grouped(rows, form.company) if form.company else {(_SYSTEM_OPERATOR,): rows}
        for (company,), own in companies.items():
            month = period or _review_month(form, own, path.name)
            filed, key = (
                Filed(form, company, month, own, file=str(path)),
                (form.id, company, month),
            )
            first = self.setdefault(key, filed)
            if first is not filed and form.kind == "register":
                both = grouped(
                    ({"file": f.file, **r} for f in (first, filed) for r in f.rows), *form.key
                )
                self[key] = replace(filed, rows=[same[-1] for same in both.values()])
            elif first is not filed and found.is_revision == (key in self._revised):
                what = f"{company}, {form.id}, {month or '?'}"
                raise TWO_FILES(first=first.file, second=filed.file, what=what)
            elif found.is_revision:
                self[key] = filed
                self._revised.add(key)


def _review_month(form: Form, rows: list[Row], name: str) -> Month | None:
    """The period of some estimates, if they span all their months or their file's name gives it."""
    if not form.period:
        return None
    months = [Month.of(row[form.period.field]) for row in rows]
    before, after = form.period.months
    earliest, latest = max(months).plus(-after), min(months).plus(-before)
    named = map(Month.parse, re.findall("20[0-9]{2}-?(?:0[1-9]|1[0-2])", name))
    return (
        earliest
        if earliest == latest
        else next((m for m in named if earliest <= m <= latest), None)
    )
