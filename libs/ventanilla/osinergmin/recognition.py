"""Works out what a file is, from its name and its first lines. It loads no Polars."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import IO, NamedTuple

from ventanilla.errors import Problem
from ventanilla.findings import Fault, Finding
from ventanilla.language import Text
from ventanilla.osinergmin import fits
from ventanilla.osinergmin.catalogue import files as rules
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.documents import document_named
from ventanilla.osinergmin.editions import SHIPPED, Editions
from ventanilla.osinergmin.facts import DEFAULT_LIMITS, TableLimits
from ventanilla.osinergmin.file_names import Named, by_name
from ventanilla.osinergmin.lines.dialect import Dialect, dialect_of
from ventanilla.osinergmin.lines.preamble import has_time_apart
from ventanilla.osinergmin.lines.source import Source
from ventanilla.osinergmin.months import Month
from ventanilla.reading.separated import SEPARATORS

WHICH_FORM = Problem(
    "which-form",
    es="Ni el nombre ni el contenido de «{name}» dicen qué formulario es.{cause}",
    en="Neither the name nor the content of '{name}' says which form it is.{cause}",
    hint=Text(
        "Indíquelo con --form; «ventanilla forms» los muestra todos.{advice}",
        "Give it with --form; 'ventanilla forms' lists them all.{advice}",
    ),
)
_AN_EXPORT = Text(
    "Trae la fecha y la hora aparte, como un medidor.",
    "It has its date and time apart, as a meter does.",
    hint=Text(
        "Si es de un medidor, conviértalo con «ventanilla import».",
        "If it is a meter's, convert it with 'ventanilla import'.",
    ),
)


class Recognised(NamedTuple):
    """A file with its form and period. `period` is None where the rows must show it."""

    source: Source
    form: Form
    period: Month | None
    is_revision: bool = False

    def guess_period(self) -> Month | None:
        """Its period if that is known, or else the one that its first rows suggest."""
        with suppress(Fault):
            if self.form.period and not self.period:
                sample = self.source.sample()
                dialect = dialect_of(self.form, sample, self.source.is_workbook)
                return fits.guess(dialect, sample).period
        return self.period


def recognise(
    file: IO[bytes],
    name: str,
    form_id: str | None = None,
    period: str | None = None,
    limits: TableLimits = DEFAULT_LIMITS,
    encoding: str | None = None,
    edition: str | None = None,
    editions: Editions = SHIPPED,
) -> Recognised:
    """Finds a file's form, edition and period, or raises.

    What the caller says comes first, then the name, then the content.
    """
    month = Month.parse(period) if period else None
    source = Source(file, name, limits, encoding)
    stated = editions.layouts(form_id)[0] if form_id else document_named(name)
    named = _identified(source, stated, editions)
    layouts = (
        [editions.form(named.form_id, edition)] if edition else editions.layouts(named.form_id)
    )
    month = (month or named.period) if layouts[0].period else None
    form = layouts[0]
    if len(editions.layouts(form.id)) > 1:
        choice = _Choice(source.for_form(form.id, form.fields), editions, layouts, month)
        form = choice.form(named.editions)
        source.doubts = list(
            choice.doubts(form, is_sure=bool(edition) or form.edition in named.editions)
        )
    return Recognised(source.for_form(form.id, form.fields), form, month, named.is_revision)


def _identified(source: Source, stated: Form | None, editions: Editions) -> Named:
    if stated and not (stated.prefix or any(f.file_names for f in editions.layouts(stated.id))):
        return Named(stated.id, None)
    sample: list[str] = []
    cause: Text | None = None
    if not ((named := by_name(*source.names, editions=editions)) and named.period):
        try:
            sample = source.sample()  # It also finds the name inside a .zip.
        except Fault as fault:
            cause = fault.finding.text
        named = by_name(*source.names, editions=editions)
    if named and (stated is None or stated.id == named.form_id):
        return named
    if stated:
        return Named(stated.id, None)
    if found := _by_sheet(source, editions) or _by_content(sample, source.is_workbook, editions):
        return Named(found, None)
    if has_time_apart([re.split(f" *[{SEPARATORS}] *", line) for line in sample if line]):
        cause = _AN_EXPORT
    advice = cause.hint if cause else None
    raise WHICH_FORM(
        name=source.names[0], cause=_after_a_space(cause), advice=_after_a_space(advice)
    )


def _after_a_space(text: Text | None) -> Text | str:
    return Text(f" {text.es}", f" {text.en}") if text else ""


def _by_sheet(source: Source, editions: Editions) -> str | None:
    """The form that a workbook's sheets name, if just one.

    Our own workbooks name their sheet after the form, and mark it in case it is renamed.
    """
    known = set(editions.form_ids()) if source.sheets or source.marks else set()
    named = known & {name.strip().lower() for name in source.sheets}
    ids = named or known & {mark.form for mark in source.marks.values()}
    return min(ids) if len(ids) == 1 else None


def _by_content(sample: Sequence[str], is_workbook: bool, editions: Editions) -> str | None:
    """The one form that fits best, among those that have no file name of their own."""
    families = {edition.family for edition in editions.every()} - {"sein"}
    nameless = (name for family in families for name in editions.form_ids(family))
    tables = (f for name in nameless for f in editions.layouts(name) if f.kind != "document")
    misfits = {f: fits.misfit(dialect_of(f, sample, is_workbook), sample) for f in tables}
    least = min(misfits.values())
    fitting = {form.id for form, misfit in misfits.items() if misfit == least < 1}
    return min(fitting) if len(fitting) == 1 else None


class _Choice:
    """Chooses among a form's editions: by the rows, then by the name, then by the period."""

    def __init__(
        self, source: Source, editions: Editions, layouts: list[Form], period: Month | None
    ) -> None:
        self._editions, self._sample = editions, list[str]()
        with suppress(Fault):  # The check will report it.
            self._sample = source.sample()
        self._is_workbook = source.is_workbook
        self._fitting = self._that_fit([self._dialect(form) for form in layouts])
        guesses = (fits.guess(self._dialect(form), self._sample).period for form in self._fitting)
        self._period = period or next(filter(None, guesses), None)

    def form(self, named: Sequence[str]) -> Form:
        left = [form for form in self._fitting if form.edition in named] or self._fitting
        default = self._editions.form(left[0].id, period=self._period)
        return next((form for form in left if form.definition == default.definition), left[0])

    def doubts(self, form: Form, is_sure: bool) -> Iterator[Finding]:
        if self._editions.decreed(form.id, self._period) or self._editions.is_gone(form):
            if (due := self._editions.form(form.id, period=self._period)).layout != form.layout:
                yield rules.EDITION_NOT_IN_FORCE.at(edition=form.edition, other=due.edition)
            return
        own, sample = self._dialect(form), self._sample
        for other in (
            () if is_sure or not fits.fitting_rows(own, sample) else self._editions.layouts(form.id)
        ):
            if len(other.fields) == len(form.fields) and other.names != form.names:
                dialect = self._dialect(other)
                signs = (fits.has_its_header, fits.has_its_widths)
                if not any(sign(own, sample) and not sign(dialect, sample) for sign in signs):
                    yield _in_doubt(form, other)

    def _dialect(self, form: Form) -> Dialect:
        return dialect_of(form, self._sample, self._is_workbook)

    def _that_fit(self, dialects: list[Dialect]) -> list[Form]:
        """The editions that most rows fit.

        A slip in a few rows must not give all the others another meaning.
        """
        counts = [len(fits.fitting_rows(dialect, self._sample)) for dialect in dialects]
        left = [d for d, n in zip(dialects, counts, strict=True) if 2 * n > max(counts)] or dialects
        headed = [dialect for dialect in left if fits.has_its_header(dialect, self._sample)]
        return [dialect.form for dialect in headed or left]


def _in_doubt(form: Form, other: Form) -> Finding:
    own, its = next(
        (a, b) for a, b in zip(form.fields, other.fields, strict=True) if a.name != b.name
    )
    return rules.EDITION_IN_DOUBT.at(
        edition=form.edition,
        other=other.edition,
        number=own.number,
        label=own.label,
        other_label=its.label,
    )
