"""The calls that a filer's own program makes."""

import io
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from ventanilla.errors import Problem
from ventanilla.files import save_draft
from ventanilla.findings import Rejected, Report
from ventanilla.language import preferred_language
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.documents import check_document
from ventanilla.osinergmin.editions import SHIPPED, Editions
from ventanilla.osinergmin.recognition import recognise

if TYPE_CHECKING:
    import polars as pl

    from ventanilla.osinergmin.importing.outcome import ImportJson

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
    edition: str = ""


def check(
    file: File,
    form: str | None = None,
    period: str | None = None,
    *,
    encoding: str | None = None,
    edition: str | None = None,
    all_months: bool = False,
) -> Report:
    """Every fault that a file, or its bytes, shows by itself. It may be of any size."""
    from ventanilla.osinergmin.engine import Task, examine

    with _opened(file) as (content, name):
        found = recognise(content, name, form, period, encoding=encoding, edition=edition)
        if found.form.kind == "document":
            return check_document(content, found.form)
        return examine(Task.of(found, None, all_months)).report


def read(
    file: File,
    form: str | None = None,
    period: str | None = None,
    *,
    encoding: str | None = None,
    edition: str | None = None,
    all_months: bool = False,
) -> Table:
    """The whole table, in memory. Raises `Rejected`, which carries the report, if it has errors."""
    from ventanilla.osinergmin.engine import Task, examine
    from ventanilla.osinergmin.rows.frames import whole_frame
    from ventanilla.osinergmin.rows.spool import Spool

    spool = Spool(io.BytesIO())
    with _opened(file) as (content, name):
        found = recognise(content, name, form, period, encoding=encoding, edition=edition)
        require_rows(found.form)
        reading = examine(Task.of(found, spool, all_months))
    if not reading.report.accepted:
        raise Rejected(reading.report)
    rows, month = whole_frame(found.form, spool), reading.period and str(reading.period)
    content_of = (rows.drop("line"), rows["line"], reading.report, found.form.edition)
    return Table(found.form.id, month, *content_of)


def import_table(
    files: Iterable[str | Path],
    output: str | Path,
    *,
    map: str | Path | None = None,
    **options: Any,
) -> "ImportJson":
    """Does what `ventanilla import` does, with its options. It writes `output` only if accepted."""
    return imported_with(SHIPPED, files, output, map, options)


def imported_with(
    editions: Editions,
    files: Iterable[str | Path],
    output: str | Path,
    saved: str | Path | None,
    options: dict[str, Any],
) -> "ImportJson":
    from ventanilla.osinergmin.importing.recipe import Recipe
    from ventanilla.osinergmin.importing.run import import_files

    recipe = Recipe.of(**options)
    recipe = recipe.over(Recipe.from_toml(Path(saved).read_bytes())) if saved else recipe
    exports = [(str(file), partial(_binary, file)) for file in files]
    with tempfile.TemporaryFile() as draft:
        found = import_files(exports, recipe, draft, editions)
        if found.report.accepted:
            save_draft(draft, output)
    return found.to_json(preferred_language())


def require_rows(form: Form) -> None:
    """Raises if the form is a document."""
    if form.kind == "document":
        raise NOT_A_TABLE(form=form.id)


def _binary(file: str | Path) -> IO[bytes]:
    return Path(file).open("rb")


@contextmanager
def _opened(file: File) -> Iterator[tuple[IO[bytes], str]]:
    if isinstance(file, bytes):
        yield io.BytesIO(file), ""
    else:
        with Path(file).open("rb") as content:
            yield content, Path(file).name
