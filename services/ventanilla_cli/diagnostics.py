"""Shows a report as a compiler would: each fault with its line, a ruler and a caret."""

import shutil
import textwrap
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

import click

from ventanilla.findings import FindingJson, ReportJson
from ventanilla.siget.cells import is_separated, separated_parts, span
from ventanilla.siget.document import Document
from ventanilla.siget.values import CELL_WIDTH
from ventanilla_cli.terminal import coloured, either, status_word, term

_SHOWN_PER_RULE = 10
_LINES_NAMED = 30


def findings_text(report: ReportJson, name: str, document: Document) -> Iterator[str]:
    """A paragraph for each finding. Repeats of one rule beyond the first few are summed up."""
    by_code: dict[str, list[FindingJson]] = defaultdict(list)
    for finding in report["findings"]:
        by_code[finding["code"]].append(finding)
        if len(by_code[finding["code"]]) <= _SHOWN_PER_RULE:
            yield "\n".join(_paragraph(finding, name, document)) + "\n"
    for code, findings in by_code.items():
        if rest := findings[_SHOWN_PER_RULE:]:
            yield _summed_up(code, rest) + "\n"


def counts_text(report: ReportJson) -> str:
    errors, warnings = report["counts"]["error"], report["counts"]["warning"]
    error_words = ("error", either("errores", "errors"))
    warning_words = (term("warning"), term("warning") + "s")
    return f"{errors} {error_words[errors != 1]}, {warnings} {warning_words[warnings != 1]}"


def summary_text(report: ReportJson, name: str) -> str:
    return f"{name}: {status_word(report['verdict'])} ({counts_text(report)})"


def _paragraph(finding: FindingJson, name: str, document: Document) -> Iterator[str]:
    number, severity = finding["line"], finding["severity"]
    label = f"{term(severity)}[{finding['code']}]"
    message = textwrap.fill(
        f"{label}: {finding['message']}", _width(), subsequent_indent="  ", break_on_hyphens=False
    )
    yield coloured(label, severity) + message.removeprefix(label)
    margin = " " * len(str(number or 0))
    yield f"{margin}--> {name}{_place(finding, document)}"
    if number and number <= len(document.lines):
        ruler, text, caret = _excerpt(document.lines[number - 1], finding, document.is_workbook)
        if caret:
            yield f"{margin} | {click.style(ruler, dim=True)}"
        yield f"{number} | {text}"
        if caret:
            yield f"{margin} | {coloured(caret, severity)}"
    yield f"{margin} = {finding['clause']}"


def _place(finding: FindingJson, document: Document) -> str:
    line, column = finding["line"], finding["column"]
    if line and column and document.is_workbook:
        return f", {either('celda', 'cell')} {_column_letters(column)}{line}"
    return "".join(f":{part}" for part in (line, column) if part)


def _excerpt(text: str, finding: FindingJson, is_workbook: bool) -> tuple[str, str, str]:
    """The ruler, the line and the caret, cut to the part around the fault that fits the screen."""
    column, width = finding["column"], finding["width"] or 1
    if column and is_workbook:
        column, width = span(text + "\t", column - 1)
    at, room = (column or 1) - 1, _width() - 12
    starts = _cell_starts(text, at + 1)
    first = next((s for s in starts if at + min(width, 24) + CELL_WIDTH - room <= s <= at), at)
    lead = "… " if first else ""
    shown = "".join(map(_one_column, text[first : first + room]))
    ruler = ""
    for index, start in enumerate(starts):
        if first + len(ruler) <= start < first + room - 3:
            label = _column_letters(index + 1) if is_workbook else start + 1
            ruler = ruler.ljust(start - first, ".") + f"|{label}"
    caret = " " * (len(lead) + at - first) + "^" * min(width, room) if column else ""
    return (
        " " * len(lead) + ruler.ljust(len(shown), "."),
        lead + shown.rstrip() + (" …" if text[first + room :].strip() else ""),
        caret,
    )


def _cell_starts(text: str, at_least: int) -> list[int]:
    if is_separated(text.rstrip(" \t;")):
        return [0, *accumulate(len(part) + 1 for part in separated_parts(text)[:-1])]
    return list(range(0, max(len(text), at_least), CELL_WIDTH))


def _one_column(char: str) -> str:
    """Every character takes one column, so that the caret stands under the right one."""
    if char == "\t":
        return "→"
    is_narrow = char.isprintable() and unicodedata.east_asian_width(char) not in "WF"
    return char if is_narrow and not unicodedata.combining(char) else "?"


def _column_letters(number: int) -> str:
    higher, letter = divmod(number - 1, 26)
    return (_column_letters(higher) if higher else "") + chr(ord("A") + letter)


def _summed_up(code: str, rest: list[FindingJson]) -> str:
    numbers = list(dict.fromkeys(str(finding["line"]) for finding in rest if finding["line"]))
    lines = ", ".join(numbers[:_LINES_NAMED]) + ("…" if numbers[_LINES_NAMED:] else "")
    where = either(f", en las líneas {lines}", f", on lines {lines}") if lines else ""
    text = either(
        f"[{code}]: {len(rest)} más{where}. Vea el detalle con --json.",
        f"[{code}]: {len(rest)} more{where}. See them with --json.",
    )
    return textwrap.fill(text, _width(), subsequent_indent="  ")


def _width() -> int:
    return max(60, min(shutil.get_terminal_size((100, 24)).columns, 160))
