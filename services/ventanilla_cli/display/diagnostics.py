"""Shows a report as a compiler would: each fault with its line, a ruler and a caret."""

import shutil
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, cast

import click

from ventanilla.findings import FindingJson, ReportJson
from ventanilla.language import first_few, printable
from ventanilla.osinergmin.forms import PRINTED
from ventanilla.siget.offer import FORM
from ventanilla_cli.display.excerpts import Excerpts
from ventanilla_cli.terminal import coloured, either, status_word, term

if TYPE_CHECKING:
    from ventanilla.osinergmin.importing.outcome import ImportJson

ExcerptsAt = Callable[[set[int]], Excerpts]

_SHOWN_PER_RULE = 10
_SHOWN_PER_TABLE_RULE = 3
_LINES_NAMED = 30


def show_report(
    report: ReportJson,
    name: str,
    excerpts_at: ExcerptsAt,
    about: str = "",
    err: bool = False,
    is_one_of_many: bool = False,
) -> None:
    """Its findings, and then its verdict. One of many shows less, since a table will follow."""
    for paragraph in findings_text(report, name, excerpts_at, int(is_one_of_many)):
        click.echo(paragraph, err=err)
    if is_one_of_many:
        return
    summary = "; ".join(filter(None, (about, _counts_text(report))))
    click.echo(f"{name}: {status_word(report['verdict'])} ({summary})", err=err)


def show_import(found: "ImportJson", output: str | None, err: bool) -> None:
    """Each fault at its place in an export, then what was done, then what came of it."""
    report = cast(ReportJson, found)
    lines = list(findings_text(report, output or "-", lambda _: Excerpts()))
    lines += (f"  {step}" for step in found["steps"])
    about = table_text(found["form"], found["period"], found["rows"], found["edition"])
    files = len(found["files"])
    about += either(" de", " from") + f" {files} {either('archivo', 'file')}{'s' * (files != 1)}"
    outcome = either("no se escribió nada", "nothing was written")
    if found["verdict"] == "accepted":
        outcome = f"{output or either('la tabla', 'the table')}: {either('se escribió', 'written')}"
    lines.append(f"{coloured(outcome, found['verdict'])} ({about}; {_counts_text(report)})")
    click.echo("\n".join(lines), err=err)


def findings_text(
    report: ReportJson, name: str, excerpts_at: ExcerptsAt, most: int = 0
) -> Iterator[str]:
    """A paragraph for each finding. Repeats of one rule beyond the first few are summed up."""
    most = most or (_SHOWN_PER_RULE if report["form"] == FORM else _SHOWN_PER_TABLE_RULE)
    by_code: dict[str, list[FindingJson]] = defaultdict(list)
    shown = []
    for finding in report["findings"]:
        by_code[finding["code"]].append(finding)
        if len(by_code[finding["code"]]) <= most:
            shown.append(finding)
    if shown:
        excerpts = excerpts_at({finding["line"] for finding in shown if finding["line"]})
        yield from ("\n".join(_paragraph(finding, name, excerpts)) + "\n" for finding in shown)
    for code, findings in by_code.items():
        if count := len(findings[most:]) + report["unlisted"].get(code, 0):
            yield _summed_up(code, count, findings[most:]) + "\n"


def _counts_text(report: ReportJson) -> str:
    errors, warnings = report["counts"]["error"], report["counts"]["warning"]
    error_words = ("error", either("errores", "errors"))
    warning_words = (term("warning"), term("warning") + "s")
    return f"{errors} {error_words[errors != 1]}, {warnings} {warning_words[warnings != 1]}"


def table_text(form: str, period: object, rows: int | None, edition: str | None = None) -> str:
    """Names a table by its form, period and rows.

    An edition is named unless it is the regulation's own.
    """
    form += f" ({edition})" if edition and edition not in PRINTED.values() else ""
    counted = rows is not None and f"{rows} {either('fila', 'row')}{'s' * (rows != 1)}"
    return ", ".join(str(part) for part in (form, period, counted) if part)


def _paragraph(finding: FindingJson, name: str, excerpts: Excerpts) -> Iterator[str]:
    number, severity = finding["line"], finding["severity"]
    label = f"{term(severity)}[{finding['code']}]"
    message = textwrap.fill(
        f"{label}: {finding['message']}", _width(), subsequent_indent="  ", break_on_hyphens=False
    )
    yield coloured(label, severity) + message.removeprefix(label)
    margin = " " * len(str(number or 0))
    yield f"{margin}--> {printable(str(finding.get('file') or name), 4096)}{_place(finding)}"
    if number and number in excerpts.lines:
        ruler, text, caret = excerpts.drawn(excerpts.lines[number], finding, _width() - 12)
        if caret:
            yield f"{margin} | {click.style(ruler, dim=True)}"
        yield f"{number} | {text}"
        if caret:
            yield f"{margin} | {coloured(caret, severity)}"
    yield f"{margin} = {finding['clause']}"


def _place(finding: FindingJson) -> str:
    line, sheet, cell = finding["line"], finding["sheet"], finding["cell"]
    if sheet is None:
        return "".join(f":{part}" for part in (line, finding["column"]) if part)
    spot = f"{either('celda', 'cell')} {cell}" if cell else f"{either('fila', 'row')} {line}"
    return either(f", hoja «{sheet}», {spot}", f", sheet '{sheet}', {spot}")


def _summed_up(code: str, count: int, rest: list[FindingJson]) -> str:
    placed = (finding for finding in rest if finding["line"] and "file" not in finding)
    numbers = list(dict.fromkeys(str(finding["line"]) for finding in placed))
    lines = first_few(numbers, _LINES_NAMED)
    where = either(f", en las líneas {lines}", f", on lines {lines}") if lines else ""
    text = either(
        f"[{code}]: {count} más{where}. Vea el detalle con --json.",
        f"[{code}]: {count} more{where}. See them with --json.",
    )
    return textwrap.fill(text, _width(), subsequent_indent="  ")


def _width() -> int:
    return max(60, min(shutil.get_terminal_size((100, 24)).columns, 160))
