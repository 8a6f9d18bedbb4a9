"""A workbook of a table's faulty rows, with their cells marked. It loads no Polars."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ventanilla.excel.books import HEADING, RULED, TITLE, WRAPPED, Book, Style
from ventanilla.findings import RULES, Finding, Report, Severity
from ventanilla.language import Language, Text, printable, term
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.catalogue.files import TOO_FEW_FIELDS, TOO_MANY_FIELDS
from ventanilla.osinergmin.catalogue.rows import REPEATED_KEY
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.lines.cited import cited_lines
from ventanilla.osinergmin.lines.source import Source

_Cells = list[str]

_PLAIN: Style = {**RULED, "valign": "top"}
# The border and the type tell them apart without colour.
_MARKED: dict[Severity, Style] = {
    "error": {"border": 5, "border_color": "#B3261E", "bg_color": "#FCE3E0", "bold": True},
    "warning": {"border": 8, "border_color": "#8A5A00", "bg_color": "#FFF3CD", "italic": True},
}
_LONGEST_VALUE = 2000

_ROWS, _SUMMARY = Text("Filas observadas", "Faulty rows"), Text("Resumen", "Summary")
_SEVERITY, _MESSAGE = Text("Gravedad", "Severity"), Text("Qué corregir", "What to correct")
_ROW_COLUMNS = {Text("Línea", "Line"): 10, _SEVERITY: 12, _MESSAGE: 64}
_SURPLUS = Text("Campos de más", "Extra fields")
_RULE_COLUMNS = {
    Text("Regla", "Rule"): 28,
    _SEVERITY: 12,
    Text("Casos", "Cases"): 11,
    Text("Listados", "Listed"): 11,
    Text("El primero", "The first"): 80,
}
_TITLE = Text("Errores y avisos", "Errors and warnings")
_VERDICT = Text(
    "{about}: {verdict:term}. Errores: {errors}. Avisos: {warnings}.",
    "{about}: {verdict:term}. Errors: {errors}. Warnings: {warnings}.",
)
_NOT_FOR_FILING = Text(
    "Este libro no se presenta: trae solo las filas observadas. Corríjalas en el archivo original. "
    "Una celda con error va en negrita y con borde grueso; con aviso, en cursiva y a trazos.",
    "This workbook is not for filing: it has only the faulty rows. Correct them in the original. "
    "A cell with an error is bold, in a thick border; with a warning, italic, in a dashed one.",
)
_WHOLE_FILE = Text("Sobre el archivo entero", "About the whole file")
_BY_RULE = Text("Por regla", "By rule")


def faults_workbook(
    report: Report, source: Source, language: Language, form: Form | None = None
) -> bytes:
    """A workbook with the rows of the findings that a report lists, and the true counts.

    `form` is the edition that judged it, which is the printed one by default.
    """
    book = Book(report.form, language)
    form = form or (forms.form(report.form) if report.form else None)
    by_line: dict[int, list[Finding]] = defaultdict(list)
    for finding in report.findings:
        # With no form, a line cannot be cut into cells.
        by_line[(finding.line or 0) if form else 0].append(finding)
    of_the_file = by_line.pop(0, [])
    if form and by_line:
        _add_rows(book, form, by_line, _cells_at(source, form, set(by_line)))
    _add_summary(book, report, of_the_file, printable(source.names[0], 200))
    return book.content()


def _cells_at(source: Source, form: Form, numbers: set[int]) -> dict[int, _Cells]:
    dialect, lines = cited_lines(source.for_form(form.id, form.fields), form, numbers)
    if dialect is None:
        return {}
    return {number: _fitted(dialect.cells(line), dialect.size) for number, line in lines.items()}


def _fitted(cells: _Cells, size: int) -> _Cells:
    """A row's cells as they are shown.

    However many fields a row has too many, they share one more cell.
    """
    surplus = [" | ".join(cells[size:])] if cells[size:] else []
    return [printable(text, _LONGEST_VALUE) for text in (*cells[:size], *surplus)]


def _add_rows(
    book: Book, form: Form, by_line: dict[int, list[Finding]], rows: dict[int, _Cells]
) -> None:
    columns = [
        *_ROW_COLUMNS.items(),
        *((f.label, 30 if f.type == "text" else 18) for f in form.fields),
    ]
    if any(len(cells) > len(form.fields) for cells in rows.values()):
        columns.append((_SURPLUS, 18))
    sheet = book.sheet(_ROWS, "faults", [width for _, width in columns])
    sheet.row((heading for heading, _ in columns), HEADING)
    for line, findings in sorted(by_line.items()):
        cells = rows.get(line, [])
        marks = _marks(form, findings, len(cells))
        for x in range(len(columns) - len(_ROW_COLUMNS)):
            style = {**_PLAIN, **(_MARKED[marks[x]] if x in marks else {})}
            sheet.put(sheet.y, len(_ROW_COLUMNS) + x, cells[x] if x < len(cells) else "", style)
        messages = "\n".join(_message(finding, book.language) for finding in findings)
        sheet.row([line, term(_worst(findings), book.language), messages], {**WRAPPED, **RULED})
    sheet.raw.freeze_panes(1, 1)
    sheet.raw.autofilter(0, 0, sheet.y - 1, len(columns) - 1)


def _marks(form: Form, findings: Sequence[Finding], count: int) -> dict[int, Severity]:
    """The severity that each faulty cell is marked with.

    Errors go last, so that they prevail in a cell that has both.
    """
    ordered = sorted(findings, key=lambda finding: finding.severity == "error")
    return {cell: f.severity for f in ordered for cell in _cells_of(f, form, count)}


def _cells_of(finding: Finding, form: Form, count: int) -> Sequence[int]:
    if finding.cell is not None:
        return [finding.cell]
    of_the_row: dict[str, Sequence[int]] = {
        REPEATED_KEY.code: [form.names.index(name) for name in form.key],
        TOO_FEW_FIELDS.code: range(count, len(form.fields)),
        TOO_MANY_FIELDS.code: [len(form.fields)],
    }
    return of_the_row.get(finding.code, ())


def _message(finding: Finding, language: Language) -> str:
    return (f"[{finding.reference}] " if finding.reference else "") + finding.message(language)


def _worst(findings: Sequence[Finding]) -> Severity:
    return "error" if any(finding.severity == "error" for finding in findings) else "warning"


def _add_summary(book: Book, report: Report, of_the_file: Sequence[Finding], name: str) -> None:
    sheet = book.sheet(_SUMMARY, "faults", list(_RULE_COLUMNS.values()))
    sheet.raw.hide_gridlines(2)
    sheet.row([_TITLE], TITLE)
    about = " · ".join(filter(None, (name, report.form))) or "-"
    counts = {"errors": report.errors, "warnings": report.warnings}
    sheet.paragraph(_VERDICT.filled(about=about, verdict=report.verdict, **counts))
    sheet.paragraph(_NOT_FOR_FILING)
    if of_the_file:
        sheet.subtitle(_WHOLE_FILE)
    for finding in of_the_file:
        sheet.paragraph(
            f"{term(finding.severity, book.language)}: {finding.message(book.language)}"
        )
    if report.findings:
        sheet.subtitle(_BY_RULE)
        sheet.table(_RULE_COLUMNS, _counts(report, book.language))


def _counts(report: Report, language: Language) -> Iterator[tuple[str, str, int, int, str]]:
    by_code: dict[str, list[Finding]] = {code: [] for code in report.unlisted}
    for finding in report.findings:
        by_code.setdefault(finding.code, []).append(finding)
    for code, listed in by_code.items():
        severity = _worst(listed) if listed else RULES[code].severity
        first = listed[0].message(language) if listed else ""
        cases = len(listed) + report.unlisted.get(code, 0)
        yield code, term(severity, language), cases, len(listed), first
