"""Reads a folder of tables for the offline analyses, checking each as a filing would be."""

import tempfile
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import IO

from ventanilla.errors import Problem, VentanillaError
from ventanilla.osinergmin import recognition
from ventanilla.osinergmin.editions import SHIPPED, Editions
from ventanilla.osinergmin.recognition import Recognised
from ventanilla.osinergmin.rows.collected import Collected
from ventanilla.osinergmin.rows.digests import digest
from ventanilla.osinergmin.rows.filed import Filed
from ventanilla.osinergmin.rows.peak_hours import PeakHours
from ventanilla.osinergmin.rows.spool import Spool
from ventanilla_cli import checking
from ventanilla_cli.paths import files_in, name_of, opened
from ventanilla_cli.terminal import warn

NO_TABLES = Problem(
    "no-tables",
    es="Entre esos archivos no hay ninguna de estas tablas: {forms}.",
    en="Among those files is none of these tables: {forms}.",
)
SOME_REJECTED = Problem(
    "tables-rejected",
    es="No se calculó nada, porque estas tablas tienen errores: {names}. Corríjalas o quítelas.",
    en="Nothing was worked out, because these tables have errors: {names}. Fix or remove them.",
    status=422,
)


def read_tables(
    paths: Iterable[Path],
    wanted: Collection[str],
    peak: PeakHours,
    but: Iterable[Path] = (),
    editions: Editions = SHIPPED,
) -> list[Filed]:
    """The wanted tables among some files, each checked. Any that is rejected stops it all."""
    kept, rejected = Collected(), []
    for path in _each_once(files_in(paths, is_deep=True).files, but):
        with opened(path) as file, tempfile.TemporaryFile() as rows:
            if not (found := _recognised(file, path, editions)) or found.form.id not in wanted:
                continue
            checked = checking.check_form(path, file, found, spool := Spool(rows))
            if not checked.report.accepted:
                checked.show(err=True)
                rejected.append(name_of(path))
                continue
            kept.add(found, checked.period, digest(found.form, spool, peak), path)
    if rejected:
        raise SOME_REJECTED(names=", ".join(rejected))
    if not kept:
        raise NO_TABLES(forms=", ".join(sorted(wanted)))
    undated = (Path(str(f.file)) for f in kept.values() if not f.period and f.layout.period)
    for name in dict.fromkeys(map(name_of, undated)):
        warn(
            f"No se sabe de qué revisión es {name}. Ponga su mes en el nombre, como 201904.",
            f"It is not known which review {name} is for. Put its month in the name, as 201904.",
        )
    return list(kept.values())


def _each_once(paths: Iterable[Path], but: Iterable[Path]) -> Iterator[Path]:
    seen = {path.resolve() for path in but}
    for path in paths:
        if path.resolve() not in seen:
            seen.add(path.resolve())
            yield path


def _recognised(file: IO[bytes], path: Path, editions: Editions) -> Recognised | None:
    try:
        return recognition.recognise(file, path.name, editions=editions)
    except VentanillaError:
        name = name_of(path)
        warn(
            f"Se omite {name}: no es una tabla conocida.",
            f"{name} is left out: it is no known table.",
        )
        return None
