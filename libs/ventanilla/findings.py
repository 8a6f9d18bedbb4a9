"""Rules, what they find in a file, and the report that sums it up.

A finding is a code and its parameters. Its message is made when it is shown, in any language.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from typing_extensions import TypedDict

from ventanilla.errors import Problem, VentanillaError
from ventanilla.excel.spreadsheets import column_letters
from ventanilla.language import Language, Text, printable

Severity = Literal["error", "warning"]
Setting = Literal["error", "warning", "off"]
Verdict = Literal["accepted", "rejected"]

RULES: dict[str, "Rule"] = {}


@dataclass(frozen=True)
class Rule:
    """One way a file can be wrong. `settings` are the severities that a profile may give it.

    `hint` names the command or option that helps, and is left out wherever that would not.
    """

    code: str
    severity: Severity
    clause: Text
    es: str
    en: str
    settings: tuple[Setting, ...] = ()
    hint: Text | None = None

    def __post_init__(self) -> None:
        if RULES.setdefault(self.code, self) is not self:
            raise ValueError(f"two rules have the code {self.code}")

    def at(
        self,
        line: int | None = None,
        *,
        column: int | None = None,
        width: int | None = None,
        cell: int | None = None,
        field: str | None = None,
        clause: str | None = None,
        **params: object,
    ) -> "Finding":
        place = (line, column, width, cell, field, clause)
        return Finding(self.code, self.severity, *place, dict(_quoted(params)))


def _quoted(params: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    """A parameter that is a `Text` is kept in both languages, as `NAME.es` and `NAME.en`."""
    for name, value in params.items():
        parts = {".es": value.es, ".en": value.en} if isinstance(value, Text) else {"": value}
        for suffix, part in parts.items():
            yield name + suffix, printable(str(part), longest=200)


class FindingJson(TypedDict):
    """In a workbook, `sheet` is given with any `line`, and `cell`, such as C7, with a `column`.

    `message` ends with its `hint`, if it has one, which names a command or an option.
    """

    code: str
    severity: Severity
    line: int | None
    column: int | None
    width: int | None
    sheet: str | None
    cell: str | None
    field: str | None
    message: str
    hint: str | None
    clause: str


@dataclass(frozen=True)
class Finding:
    """A fault and its place. `line` and `column` count from 1; `cell` counts a row's values from 0.

    `clause` is set where it is more precise than the rule's own. In a workbook, `sheet` and
    `reference`, such as C7, say where it is.
    """

    code: str
    severity: Severity
    line: int | None = None
    column: int | None = None
    width: int | None = None
    cell: int | None = None
    field: str | None = None
    clause: str | None = None
    params: Mapping[str, str] | None = None
    sheet: str | None = None
    reference: str | None = None

    def in_sheet(self, sheet: str | None, column: int | None = None) -> "Finding":
        """Its line is a row of that sheet. Text has no sheet, and a whole file's fault no line."""
        if sheet is None or self.line is None:
            return self
        reference = f"{column_letters(column)}{self.line}" if column else None
        return replace(self, sheet=printable(sheet), reference=reference)

    def message(self, language: Language) -> str:
        rule, hint = RULES[self.code], self.hint(language)
        return self._filled(Text(rule.es, rule.en), language) + (f" {hint}" if hint else "")

    def hint(self, language: Language) -> str | None:
        return self._filled(hint, language) if (hint := RULES[self.code].hint) else None

    @property
    def text(self) -> Text:
        """The message in both languages, to be quoted in another. Its hint is apart."""
        rule = RULES[self.code]

        def in_both(text: Text) -> Text:
            return Text(self._filled(text, "es"), self._filled(text, "en"))

        return replace(in_both(Text(rule.es, rule.en)), hint=rule.hint and in_both(rule.hint))

    def _filled(self, text: Text, language: Language) -> str:
        params = {n.removesuffix(f".{language}"): v for n, v in (self.params or {}).items()}
        return text.render(language, field=self.field, **params)

    def to_json(self, language: Language) -> FindingJson:
        return {
            "code": self.code,
            "severity": self.severity,
            "line": self.line,
            "column": self.column,
            "width": self.width,
            "sheet": self.sheet,
            "cell": self.reference,
            "field": self.field,
            "message": self.message(language),
            "hint": self.hint(language),
            "clause": self.clause or RULES[self.code].clause.render(language),
        }


class Counts(TypedDict):
    error: int
    warning: int


class ReportJson(TypedDict):
    """`unlisted` counts, for each code, the findings beyond those that are listed."""

    file: str | None
    form: str
    verdict: Verdict
    counts: Counts
    findings: list[FindingJson]
    unlisted: dict[str, int]
    skipped: list[str]


@dataclass(frozen=True)
class Report:
    """The counts are true even where a rule found more than `findings` lists."""

    form: str
    findings: tuple[Finding, ...] = ()
    errors: int = 0
    warnings: int = 0
    skipped: tuple[str, ...] = ()
    unlisted: Mapping[str, int] = field(default_factory=dict)

    @property
    def accepted(self) -> bool:
        return self.errors == 0

    @property
    def verdict(self) -> Verdict:
        return "accepted" if self.accepted else "rejected"

    def to_json(self, language: Language, file: str | None = None) -> ReportJson:
        return {
            "file": file,
            "form": self.form,
            "verdict": self.verdict,
            "counts": {"error": self.errors, "warning": self.warnings},
            "findings": [finding.to_json(language) for finding in self.findings],
            "unlisted": dict(self.unlisted),
            "skipped": list(self.skipped),
        }

    def to_stored(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Report":
        findings = tuple(Finding(**finding) for finding in stored["findings"])
        parts: dict[str, Any] = {"findings": findings, "skipped": tuple(stored["skipped"])}
        return cls(**{**stored, **parts})


@dataclass
class Findings:
    """Collects findings: applies a profile's severities and lists so many per rule."""

    severities: Mapping[str, Setting]
    per_rule: int
    listed: list[Finding] = field(default_factory=list)
    _by_code: Counter[str] = field(default_factory=Counter)
    _unlisted: Counter[str] = field(default_factory=Counter)
    _by_severity: Counter[str] = field(default_factory=Counter)

    def add(self, finding: Finding) -> None:
        severity = self.severities.get(finding.code, finding.severity)
        if severity == "off":
            return
        if not self.room_for(finding.code):
            self.count(finding.code, severity, 1)
            return
        self._by_severity[severity] += 1
        self._by_code[finding.code] += 1
        is_own = severity == finding.severity
        self.listed.append(finding if is_own else replace(finding, severity=severity))

    def note(self, rule: Rule, line: int | None = None, **details: Any) -> None:
        """Adds `rule.at(line, **details)`, which is made only if it will be listed."""
        if not self.only_counts(rule.code):
            self.add(rule.at(line, **details))

    def only_counts(self, code: str, found: int = 1) -> bool:
        """Whether no more of this rule would be listed. If so, those `found` are only counted."""
        severity = self.severities.get(code) or RULES[code].severity
        if severity == "off":
            return True
        if self._by_code[code] < self.per_rule:
            return False
        self.count(code, severity, found)
        return True

    def count(self, code: str, severity: Severity, unlisted: int) -> None:
        """Counts findings that need not be made, because their rule's list is full."""
        self._by_severity[severity] += unlisted
        self._unlisted[code] += unlisted

    def room_for(self, code: str) -> int:
        """How many more findings of a rule would be listed."""
        return max(0, self.per_rule - self._by_code[code])

    def extend(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            self.add(finding)

    def count_of(self, code: str) -> int:
        return self._by_code[code] + self._unlisted[code]

    def replace_all(self, code: str, cause: Finding) -> None:
        """Gives one finding for all those of a rule, which have this one cause."""
        self._by_severity[RULES[code].severity] -= self.count_of(code)
        del self._by_code[code], self._unlisted[code]
        self.listed = [finding for finding in self.listed if finding.code != code]
        self.add(cause)

    def include(self, report: Report) -> None:
        """Carry on from an earlier report, keeping its counts."""
        self.listed.extend(report.findings)
        self._unlisted.update(report.unlisted)
        self._by_severity.update(error=report.errors, warning=report.warnings)

    @property
    def errors(self) -> int:
        return self._by_severity["error"]

    def report(self, form: str, skipped: Iterable[str] = ()) -> Report:
        counts = self.errors, self._by_severity["warning"]
        return Report(
            form, in_file_order(self.listed), *counts, tuple(skipped), dict(+self._unlisted)
        )


def in_file_order(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    return tuple(sorted(findings, key=lambda f: (f.line is None, f.line or 0, f.column or 0)))


class Fault(Exception):
    """Ends the reading of a value, a row or a file, with the finding that says why."""

    def __init__(self, finding: Finding) -> None:
        self._finding = finding

    @property
    def finding(self) -> Finding:
        return self._finding


_REJECTED = Problem(
    "rejected",
    es="El archivo tiene errores ({count}). El primero{place}: {first}",
    en="The file has errors ({count}). The first{place}: {first}",
    status=422,
)


class Rejected(VentanillaError):
    """Raised by calls that return a file's content. `report` lists every fault."""

    def __init__(self, report: Report) -> None:
        first = next(finding for finding in report.findings if finding.severity == "error")
        place = Text(f", en la línea {first.line}", f", on line {first.line}") if first.line else ""
        super().__init__(_REJECTED, count=report.errors, place=place, first=first.text)
        self.report = report
