"""What an import did and found, as data and in words. It loads no Polars."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from typing_extensions import TypedDict

from ventanilla.findings import Counts, FindingJson, Report, Verdict
from ventanilla.formats import MonthText
from ventanilla.language import Language, Text, printable
from ventanilla.osinergmin.importing.recipe import Plan, unit_of
from ventanilla.osinergmin.months import Month

_FROM = Text("{name}: de «{source}»", "{name}: from '{source}'")
_SET = Text("{name}: fijado en «{value}»", "{name}: set to '{value}'")
_MONTH = Text("{name}: el mes de cada fila", "{name}: each row's month")
_BLANK = Text("En blanco, por no tener columna: {names}", "Blank, with no column: {names}")
_INDEX = Text(", cada lectura menos la anterior", ", each reading less the one before")
_UNIT = Text(", pasado de {given} a {own}", ", converted from {given} to {own}")
_FACTOR = Text(" (x {factor})", " (x {factor})")
_ROUNDED = Text(
    "; redondeados a {decimals} decimales: {count}", "; rounded to {decimals} decimals: {count}"
)
_SHIFT = Text(", {minutes:+} minutos", ", {minutes:+} minutes")
_LEFT_OUT = {
    "outside rows": Text(
        "Filas omitidas por ser de otro mes: {n}", "Rows of other months, left out: {n}"
    ),
    "first rows": Text(
        "Lecturas que solo inician un acumulado: {n}", "Readings that only begin an index: {n}"
    ),
    "repeat rows": Text("Lecturas repetidas, omitidas: {n}", "Repeated readings, left out: {n}"),
    "gap rows": Text(
        "Lecturas tras un hueco, omitidas: {n}", "Readings after a gap, left out: {n}"
    ),
}
_DRAFT = Text(
    "Borrador desde las lecturas de sicli-4, con punta de 18:00 a 23:00",
    "A draft from the readings of sicli-4, with the peak from 18:00 to 23:00",
)


class FileJson(TypedDict):
    name: str
    rows: int


class PlacedFindingJson(FindingJson):
    """`line` is in the export named `file`."""

    file: str | None


class ImportJson(TypedDict):
    """`steps` say what was done, `headings` are the first file's, and `preview` the first rows."""

    form: str
    edition: str
    period: MonthText | None
    verdict: Verdict
    counts: Counts
    rows: int
    files: list[FileJson]
    headings: list[str]
    steps: list[str]
    findings: list[PlacedFindingJson]
    unlisted: dict[str, int]
    skipped: list[str]
    preview: list[str]


@dataclass
class Imported:
    """The outcome of an import.

    A finding's `cell` is the number of its file. `sources` has each field's headings.
    """

    plan: Plan
    report: Report
    files: list[FileJson]
    period: Month | None = None
    headings: Sequence[str] = ()
    sources: dict[str, str] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)
    preview: Sequence[str] = ()
    is_draft: bool = False

    def to_json(self, language: Language) -> ImportJson:
        report, names = self.report, [file["name"] for file in self.files]
        in_order = sorted(report.findings, key=lambda f: (f.cell is None, f.cell or 0, f.line or 0))
        return {
            "form": self.plan.form.id,
            "edition": self.plan.form.edition,
            "period": str(self.period) if self.period else None,
            "verdict": report.verdict,
            "counts": {"error": report.errors, "warning": report.warnings},
            "rows": sum(file["rows"] for file in self.files),
            "files": self.files,
            "headings": [printable(heading) for heading in self.headings],
            "steps": [f"{step}." for step in self._steps(language) if report.accepted],
            "findings": [
                {**f.to_json(language), "file": None if f.cell is None else names[f.cell]}
                for f in in_order
            ],
            "unlisted": dict(report.unlisted),
            "skipped": list(report.skipped),
            "preview": list(self.preview) if report.accepted else [],
        }

    def _steps(self, language: Language) -> Iterator[str]:
        plan, blank = self.plan, []
        if self.is_draft:
            yield _DRAFT.of(language)
        for own in plan.form.fields:
            if (name := own.name) in plan.recipe.set:
                yield _SET.render(language, name=name, value=printable(plan.recipe.set[name]))
            elif name in plan.months:
                yield _MONTH.render(language, name=name)
            elif name in self.sources:
                yield "".join(part.of(language) for part in self._way_of(name))
            else:
                blank.append(name)
        if blank and self.sources:
            yield _BLANK.render(language, names=", ".join(blank))
        yield from (
            t.render(language, n=self.counts[why])
            for why, t in _LEFT_OUT.items()
            if self.counts[why]
        )

    def _way_of(self, name: str) -> Iterator[Text]:
        plan, own = self.plan, self.plan.form[name]
        yield _FROM.filled(
            name=name, source="sicli-4" if self.is_draft else printable(self.sources[name])
        )
        if own is plan.form.grid and plan.shift:
            yield _SHIFT.filled(minutes=plan.shift)
        if name in plan.recipe.index:
            yield _INDEX
        if name in plan.recipe.unit and (unit := unit_of(own)):
            yield _UNIT.filled(given=plan.recipe.unit[name], own=unit.written)
        if own.type == "number" and plan.factor(own) != 1:
            yield _FACTOR.filled(factor=str(plan.factor(own)))
        if self.counts[name]:
            yield _ROUNDED.filled(decimals=own.decimals, count=self.counts[name])
