"""The files that a user names: finds them, opens them, and tells an offer from a table."""

import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ventanilla import siget
from ventanilla.errors import Problem, VentanillaError
from ventanilla.findings import Fault
from ventanilla.osinergmin import recognition
from ventanilla.osinergmin.catalogue.files import NOT_ONE_FILE
from ventanilla.osinergmin.lines.source import Source, is_clutter
from ventanilla.osinergmin.recognition import Recognised
from ventanilla.siget.document import is_known_flag, split
from ventanilla.siget.offer import FORM
from ventanilla_cli.paths import reading

EMPTY_FOLDER = Problem(
    "empty-folder",
    es="La carpeta {path} no tiene archivos.",
    en="The folder {path} has no files.",
)

_TWO_TIMES = re.compile(r"(?:^|[\t;,|])[0-9]{1,2}:[0-9]{2}[\s;,|]+[0-9]{1,2}:[0-9]{2}")


def files_in(paths: Iterable[Path], is_deep: bool = False) -> list[Path]:
    found = []
    for path in paths:
        with reading(path):
            inside = (
                sorted(path.rglob("*") if is_deep else path.iterdir()) if path.is_dir() else None
            )
        files = [
            p
            for p in inside or ()
            if p.is_file() and not any(map(is_clutter, p.relative_to(path).parts))
        ]
        if inside is not None and not files:
            raise EMPTY_FOLDER(path=path)
        found += files or [path]
    return found


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    """A table may be read more than once, so a pipe is first copied."""
    with reading(path):
        file = path.open("rb")
    with file:
        if file.seekable():
            yield file
            return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(file, copy)
            yield copy


def identify(
    file: IO[bytes], path: Path, form: str | None, period: str | None
) -> Recognised | None:
    """None for an offer, and for a file that is nothing we know: its check will say why."""
    if form:
        is_offer = form.strip().lower() == FORM
        return None if is_offer else recognition.recognise(file, path.name, form, period)
    source = Source(file, path.name)
    try:
        sample = source.sample()
        if any(map(is_known_flag, sample)):
            return None
        is_tabular = _is_tabular(sample)
    except Fault as fault:
        is_tabular = source.is_workbook or fault.finding.code == NOT_ONE_FILE.code
        is_tabular = is_tabular and FORM not in source.sheets
    try:
        return recognition.recognise(file, path.name, period=period)
    except VentanillaError as error:
        if error.problem is not recognition.WHICH_FORM or (is_tabular and not has_flags(file)):
            raise
    return None


def _is_tabular(sample: list[str]) -> bool:
    """Most lines are separated figures, and none has an offer's two times side by side."""
    written = [line for line in sample if line.strip()]
    separated = [
        line
        for line in written
        if re.search("[0-9].*[|\t;,]|[|\t;,].*[0-9]", line) and line.replace("\t", "").isprintable()
    ]
    return 2 * len(separated) >= len(written) > 0 and not any(map(_TWO_TIMES.search, written))


def offer_bytes(file: IO[bytes], profile: siget.Profile) -> bytes:
    """At most one byte beyond the limit, which is enough to show that it was passed."""
    file.seek(0)
    return file.read(profile.limits.offer_bytes + 1)


def has_flags(file: IO[bytes]) -> bool:
    lines = split(offer_bytes(file, siget.Profile()), siget.Profile()).lines
    return any(line.lstrip('" ').startswith("[") for line in lines)
