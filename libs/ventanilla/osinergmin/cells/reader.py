"""Reads one value, with every check that needs no other. The fast path asks here too."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from ventanilla.decimals import plain
from ventanilla.findings import Finding, Rule
from ventanilla.language import Text
from ventanilla.osinergmin.catalogue import records
from ventanilla.osinergmin.catalogue import values as rules
from ventanilla.osinergmin.catalogue.values import BadValue
from ventanilla.osinergmin.cells import codes, numbers, times
from ventanilla.osinergmin.cells.pasted import as_typed
from ventanilla.osinergmin.code_lists import CodeList, list_in_force
from ventanilla.osinergmin.definitions import TIME_TYPES, Field, Form
from ventanilla.osinergmin.facts import Facts
from ventanilla.osinergmin.months import Month
from ventanilla.reading.separated import BLANKS
from ventanilla.reading.spelling import is_garbled, is_null, is_total_label, without_point_zero

Value = str | Decimal | date | datetime | None


_EXPONENT = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]+", re.IGNORECASE)
_EXCEL_ERROR = re.compile(r"##+|#N/[AD]|#[¡¿]?[A-Z/0]+[!?]")
# The á é ó ú ñ of Excel's "Macintosh" text, and the á of MS-DOS. They may also be meant.
_GARBLED = re.compile(
    "\xa0|[a-z](?:[\u2021\u017d\u0153][a-z]|\u2013[\u2019ao]\\b|\u2013\u2019|\u2014n\\b)"
)
_MOST_CHOICES_SHOWN = 12


class Cell(NamedTuple):
    """What one cell's text reads as.

    `value` is None if the cell is blank or has an error. `month` is a time's, even then. `slot`
    counts a grid's intervals from 0 within the month.
    """

    value: Value
    flaw: BadValue | None = None
    month: Month | None = None
    slot: int = 0

    @property
    def has_error(self) -> bool:
        return self.flaw is not None and self.flaw.rule.severity == "error"


@dataclass(frozen=True, eq=False)
class CellReader:
    form: Form
    period: Month | None = None
    marks: numbers.Marks = frozenset()
    facts: Facts | None = None

    def read(self, field: Field, text: str) -> Cell:
        text = text.strip(BLANKS)
        if not text:
            rule = {"error": rules.MISSING, "warning": rules.BLANK}.get(field.blank)
            return Cell(None, BadValue(rule) if rule else None)
        if is_null(text):
            return Cell(
                None, BadValue(rules.NULL if field.blank == "error" else rules.READ_AS_BLANK)
            )
        try:
            return self._read(field, text)
        except BadValue as flaw:
            is_total = field.type != "text" and is_total_label(text)
            return Cell(None, BadValue(rules.TOTAL) if is_total else flaw.with_traceback(None))

    def finding(self, field: Field, text: str, flaw: BadValue) -> Finding:
        return finding_in(self.form, field, flaw.rule, text=text.strip(BLANKS), **flaw.params)

    @cached_property
    def lists(self) -> dict[str, CodeList]:
        """The code lists that the form cites, as they are in force at the end of the period."""
        facts = self.facts or Facts("", date.min)
        day = self.period.last_day if self.period else facts.day
        cited = (name for field in self.form.fields for name in field.lists)
        return {name: list_in_force(name, facts.lists, day) for name in cited}

    def _read(self, field: Field, text: str) -> Cell:
        if _EXCEL_ERROR.fullmatch(text):
            raise BadValue(rules.EXCEL_ERROR)
        if field.type == "number":
            return Cell(*numbers.read_number(text, field, self.marks))
        if is_garbled(text):
            raise BadValue(rules.WRONG_ENCODING)
        text = text if field.type == "text" else without_point_zero(as_typed(text))
        if _EXPONENT.fullmatch(text):
            raise BadValue(rules.EXPONENT)
        if field.type in TIME_TYPES:
            return self._time(field, text)
        return self._code(field, text)

    def _time(self, field: Field, text: str) -> Cell:
        when: Any
        when = written = times.read_time(text, field)
        flaw = None
        if isinstance(written, datetime):
            whole = times.whole_minute(written)
            when = times.on_grid(whole, field.step) if field.step else whole
            if when != written:
                flaw = BadValue(rules.SNAPPED if when == whole else rules.LAST_MINUTE)
        month = times.month_of(when, field)
        if (span := self._span(field)) and not span[0] <= month <= span[1]:
            first, last = _bounds(*span, field)
            flaw = BadValue(rules.OUTSIDE, period=self.period, first=first, last=last)
            return Cell(None, flaw, month)
        return Cell(when, flaw, month, times.slot_of(when, month, field) if field.step else 0)

    def _span(self, field: Field) -> tuple[Month, Month] | None:
        rule = self.form.period
        if not (self.period and rule and rule.rows in ("inside", "around")):
            return None
        if field.name not in (rule.field, *rule.also):
            return None
        return self.period.plus(rule.months[0]), self.period.plus(rule.months[1])

    def _code(self, field: Field, text: str) -> Cell:
        try:
            code = codes.READERS[field.type](text, field)
        except BadValue:
            if not field.values:
                raise
            code = ""
        if field.values and code not in field.values:
            raise BadValue(rules.NOT_A_CHOICE, choices=_choices(field))
        if self.facts and field.name == self.form.company and code != self.facts.company:
            raise BadValue(records.OTHER_COMPANY, company=self.facts.company)
        lists = [self.lists[name] for name in field.lists]
        if lists and all(found.codes and not _is_listed(code, field, found) for found in lists):
            return _unlisted(code, lists)
        return Cell(code, BadValue(rules.GARBLED) if _GARBLED.search(text) else None)


def as_written(value: object, field: Field) -> str:
    if isinstance(value, date):
        return value.strftime(times.written_format(field))
    return plain(value) if isinstance(value, Decimal) else str(value)


def finding_in(form: Form, field: Field, rule: Rule, /, **params: Any) -> Finding:
    place: dict[str, Any] = {"cell": field.number - 1, "clause": f"{form.source}, #{field.number}"}
    return rule.at(field=field.name, label=field.caption, **place, **params)


_bounds = lru_cache(maxsize=64)(times.bounds)


def _is_listed(code: str, field: Field, found: CodeList) -> bool:
    return codes.identity(code, field) in _identities(found, field)


@lru_cache(maxsize=64)
def _identities(found: CodeList, field: Field) -> frozenset[object]:
    return frozenset(codes.identity(code, field) for code in found.codes)


def _unlisted(code: str, lists: list[CodeList]) -> Cell:
    names = " / ".join(found.id for found in lists)
    if not all(found.closed for found in lists):
        return Cell(code, BadValue(rules.NOT_IN_OLD_LIST, list=names))
    known = [
        f"{code} ({name})" if name else code for one in lists for code, name in one.codes.items()
    ]
    if len(known) > _MOST_CHOICES_SHOWN or lists[0].valid_from:
        raise BadValue(rules.NOT_IN_LIST, list=names)
    raise BadValue(rules.NOT_A_CHOICE, choices=", ".join(known))


def _choices(field: Field) -> Text:
    return Text(
        ", ".join(f"{code} ({label.es})" for code, label in field.values.items()),
        ", ".join(f"{code} ({label.en})" for code, label in field.values.items()),
    )
