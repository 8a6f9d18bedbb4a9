"""Reads a folder of tables for the offline analyses, checking each as a filing would be."""

import re
import tempfile
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO

from ventanilla.errors import Problem, VentanillaError
from ventanilla.osinergmin import forms, recognition
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.recognition import Recognised
from ventanilla.osinergmin.rows.digests import digest
from ventanilla.osinergmin.rows.filed import Filed, Row, grouped
from ventanilla.osinergmin.rows.peak_hours import PeakHours
from ventanilla.osinergmin.rows.spool import Spool
from ventanilla_cli import checking
from ventanilla_cli.paths import files_in, name_of, opened
from ventanilla_cli.terminal import warn

TWO_FILES = Problem(
    "two-files-for-a-period",
    es="{first} y {second} son ambos {what}. Deje en la carpeta solo el que vale.",
    en="{first} and {second} are both {what}. Leave only the one that holds in the folder.",
)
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

_SYSTEM_OPERATOR = "COES"


def read_tables(
    paths: Iterable[Path], wanted: Collection[str], peak: PeakHours, but: Iterable[Path] = ()
) -> list[Filed]:
    """A SEIN revision replaces its original. A register's files apply in order of name."""
    kept: dict[tuple[str, str, Month | None], tuple[bool, Filed]] = {}
    rejected = []
    for path in _each_once(files_in(paths, is_deep=True), but):
        with opened(path) as file, tempfile.TemporaryFile() as rows:
            if not (found := _recognised(file, path)) or found.form.id not in wanted:
                continue
            checked = checking.check_form(path, file, found, spool := Spool(rows))
            if not checked.report.accepted:
                checked.show(err=True)
                rejected.append(name_of(path))
                continue
            for filed in _by_company(found, checked.period, digest(found.form, spool, peak), path):
                key = (filed.form, filed.company, filed.period)
                kept[key] = _with(kept.get(key), found.is_revision, filed)
    if rejected:
        raise SOME_REJECTED(names=", ".join(rejected))
    if not kept:
        raise NO_TABLES(forms=", ".join(sorted(wanted)))
    return [filed for _, filed in kept.values()]


def _each_once(paths: Iterable[Path], but: Iterable[Path]) -> Iterator[Path]:
    seen = {path.resolve() for path in but}
    for path in paths:
        if path.resolve() not in seen:
            seen.add(path.resolve())
            yield path


def _recognised(file: IO[bytes], path: Path) -> Recognised | None:
    try:
        return recognition.recognise(file, path.name)
    except VentanillaError:
        name = name_of(path)
        warn(
            f"Se omite {name}: no es una tabla conocida.",
            f"{name} is left out: it is no known table.",
        )
        return None


def _by_company(
    found: Recognised, period: Month | None, rows: list[Row], path: Path
) -> Iterator[Filed]:
    form = found.form
    companies = grouped(rows, form.company) if form.company else {(_SYSTEM_OPERATOR,): rows}
    for (company,), own in companies.items():
        month = period or (_review_month(form, own, path) if form.period else None)
        yield Filed(form.id, company, month, own, file=str(path))


def _review_month(form: Form, rows: list[Row], path: Path) -> Month | None:
    """Estimates show their period only if they span all their months, or their file's name does."""
    assert form.period
    months = [Month.of(row[form.period.field]) for row in rows]
    before, after = form.period.months
    earliest, latest = max(months).plus(-after), min(months).plus(-before)
    named = map(Month.parse, re.findall("20[0-9]{2}-?(?:0[1-9]|1[0-2])", path.name))
    if earliest == latest:
        return earliest
    if not (found := next((m for m in named if earliest <= m <= latest), None)):
        name = name_of(path)
        warn(
            f"No se sabe de qué revisión es {name}. Ponga su mes en el nombre, como 201904.",
            f"It is not known which review {name} is for. Put its month in the name, as 201904.",
        )
    return found


def _with(
    earlier: tuple[bool, Filed] | None, is_revision: bool, filed: Filed
) -> tuple[bool, Filed]:
    if earlier is None:
        return is_revision, filed
    was_revision, first = earlier
    if (form := forms.form(filed.form)).kind == "register":
        rows = ({"file": f.file, **row} for f in (first, filed) for row in f.rows)
        return False, replace(filed, rows=[same[-1] for same in grouped(rows, *form.key).values()])
    if is_revision == was_revision:
        what = f"{filed.company}, {filed.form}, {filed.period or '?'}"
        raise TWO_FILES(first=first.file, second=filed.file, what=what)
    return (True, filed) if is_revision else earlier
