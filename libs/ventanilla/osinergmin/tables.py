"""The calls that a filer's own program makes."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING

from ventanilla.errors import Problem
from ventanilla.findings import Rejected, Report
from ventanilla.osinergmin import recognition
from ventanilla.osinergmin.documents import check_document

if TYPE_CHECKING:
    import polars as pl

NOT_A_TABLE = Problem(
    "not-a-table",
    es="{form} es un documento: se revisa y se presenta, pero no tiene filas que leer.",
    en="{form} is a document: it is checked and filed, but has no rows to read.",
    status=409,
)

File = bytes | str | Path


@dataclass(frozen=True)
class Table:
    """An accepted file. `frame` has a typed column for each field, and `lines` each row's line."""

    form: str
    period: str | None
    frame: "pl.DataFrame"
    lines: "pl.Series"
    report: Report


def check(
    file: File, form: str | None = None, period: str | None = None, *, encoding: str | None = None
) -> Report:
    """Every fault that a file, or its bytes, shows by itself. It may be of any size."""
    from ventanilla.osinergmin.engine import Task, examine

    with _opened(file) as (opened, name):
        source, found, month, _ = recognition.recognise(
            opened, name, form, period, encoding=encoding
        )
        if found.kind == "document":
            return check_document(opened, found)
        return examine(Task(source, found, month)).report


def read(
    file: File, form: str | None = None, period: str | None = None, *, encoding: str | None = None
) -> Table:
    """The whole table, in memory. Raises `Rejected`, which carries the report, if it has errors."""
    from ventanilla.osinergmin.engine import Task, examine
    from ventanilla.osinergmin.rows.frames import whole_frame
    from ventanilla.osinergmin.rows.spool import Spool

    spool = Spool(io.BytesIO())
    with _opened(file) as (opened, name):
        source, found, month, _ = recognition.recognise(
            opened, name, form, period, encoding=encoding
        )
        if found.kind == "document":
            raise NOT_A_TABLE(form=found.id)
        reading = examine(Task(source, found, month, spool=spool))
    if not reading.report.accepted:
        raise Rejected(reading.report)
    rows, month = whole_frame(found, spool), reading.period
    return Table(found.id, month and str(month), rows.drop("line"), rows["line"], reading.report)


@contextmanager
def _opened(file: File) -> Iterator[tuple[IO[bytes], str]]:
    if isinstance(file, bytes):
        yield io.BytesIO(file), ""
    else:
        with Path(file).open("rb") as opened:
            yield opened, Path(file).name
