"""Reads the small tables that prices follow from, as any filed table is read."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ventanilla.errors import Problem, VentanillaError
from ventanilla.findings import Report
from ventanilla.language import Text
from ventanilla.osinergmin.catalogue.files import EMPTY
from ventanilla.osinergmin.facts import TableLimits
from ventanilla.osinergmin.forms import form_in
from ventanilla.osinergmin.lines.source import Source
from ventanilla.osinergmin.list_files import FAULTS_SHOWN, faults_text
from ventanilla.osinergmin.rows.spool import Spool

LIMIT_BYTES = 4 * 2**20

_LIMITS = TableLimits(table_bytes=LIMIT_BYTES, workbook_bytes=4 * LIMIT_BYTES)
_NO_ROWS = Text("El archivo no tiene filas.", "The file has no rows.")

T = TypeVar("T")


def read_rows(definition: str, data: bytes, read: Callable[..., T], refusal: Problem) -> list[T]:
    """`read` takes a row's values. What it raises is listed, by line, in the `refusal`."""
    from ventanilla.osinergmin.engine import Task, examine
    from ventanilla.osinergmin.rows.frames import whole_frame

    form = form_in(Path(__file__).with_name("data") / f"{definition}.toml")
    spool = Spool(io.BytesIO())
    report = examine(Task(Source(io.BytesIO(data), "", _LIMITS), form, spool=spool)).report
    rows, faults = [], _errors_in(report)
    for line, *values in whole_frame(form, spool).iter_rows() if report.accepted else ():
        try:
            rows.append(read(*values))
        except VentanillaError as error:
            faults.append((line, error.text))
        if len(faults) > FAULTS_SHOWN:
            break
    if faults:
        raise refusal(cause=faults_text(faults))
    return rows


def _errors_in(report: Report) -> list[tuple[int | None, Text]]:
    """A filing with no rows is told to declare itself nil, which these cannot."""
    errors = (finding for finding in report.findings if finding.severity == "error")
    return [(f.line, _NO_ROWS if f.code == EMPTY.code else f.text) for f in errors]
