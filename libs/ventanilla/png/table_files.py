"""Reads the small tables that prices follow from, as any filed table is read."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ventanilla.findings import Rejected
from ventanilla.osinergmin.facts import Limits
from ventanilla.osinergmin.forms import form_in
from ventanilla.osinergmin.source import Source
from ventanilla.osinergmin.spool import Spool

LIMIT_BYTES = 4 * 2**20

_LIMITS = Limits(table_bytes=LIMIT_BYTES, workbook_bytes=4 * LIMIT_BYTES)


def read_rows(definition: str, data: bytes) -> Iterator[tuple[Any, ...]]:
    """Each row's line, and then its values."""
    from ventanilla.osinergmin.engine import Task, examine
    from ventanilla.osinergmin.frames import whole_frame

    form = form_in(Path(__file__).with_name("data") / f"{definition}.toml")
    spool = Spool(io.BytesIO())
    report = examine(Task(Source(io.BytesIO(data), "", _LIMITS), form, spool=spool)).report
    if not report.accepted:
        raise Rejected(report)
    return whole_frame(form, spool).iter_rows()
