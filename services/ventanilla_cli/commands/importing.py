"""`import`: from meters' exports, or any program's, to a table."""

import tempfile
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import click

from ventanilla.language import preferred_language
from ventanilla.osinergmin.rows.peak_hours import PeakHours, read_holidays
from ventanilla.osinergmin.rows.spool import Spool
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import PATH, Decorator, command, option
from ventanilla_cli.display.batches import warn_of_left_out
from ventanilla_cli.display.diagnostics import show_import
from ventanilla_cli.paths import (
    copy_to,
    editions_at,
    files_in,
    name_of,
    opened,
    output_file,
    read_path,
    require_another,
    write_path,
    writing,
)
from ventanilla_cli.terminal import Exit, print_json

if TYPE_CHECKING:
    from ventanilla.osinergmin.importing.outcome import Imported


def _by_field(flag: str, es: str, en: str, metavar: str) -> Decorator[Any]:
    return option(flag, es, en, multiple=True, metavar=metavar)


@command(
    "Convierte las exportaciones de medidores, o de otro programa, en una tabla.",
    "Turn meters' exports, or any program's, into a table.",
    name="import",
)
@options.files
@options.recursive
@options.form
@option(
    "--output -o",
    "El texto limpio, o un .xlsx. Si se omite, la salida estándar.",
    "The clean text, or an .xlsx. By default, standard output.",
    type=PATH,
)
@_by_field(
    "--set",
    "Un valor fijo. {file} es el nombre del archivo, y {file.1} su primera palabra.",
    "A fixed value. {file} is the file's name, and {file.1} its first word.",
    "FIELD=VALUE",
)
@_by_field(
    "--column",
    "Un encabezado o un número de columna, o varios unidos por +.",
    "A heading or a column's number, or several joined by +.",
    "FIELD=HEADING",
)
@_by_field(
    "--unit", "La de la columna, como kW o MWh.", "The column's, such as kW or MWh.", "FIELD=UNIT"
)
@_by_field(
    "--scale", "Un factor, como el del medidor.", "A factor, such as the meter's.", "FIELD=X"
)
@_by_field("--index", "La columna es un acumulado.", "The column is a running index.", "FIELD")
@option(
    "--stamped",
    "Qué extremo del intervalo marcan las horas.",
    "Which end of its interval a time marks.",
    type=click.Choice(["start", "end"], case_sensitive=False),
)
@option(
    "--round", "Redondea a los decimales del campo.", "Round to the field's decimals.", is_flag=True
)
@option(
    "--decimal",
    "El signo decimal, si los números no lo muestran.",
    "The decimal mark, if the numbers do not show it.",
    metavar=".|,",
)
@option("--month-first", "Fechas como 3/25/2026.", "Dates such as 3/25/2026.", is_flag=True)
@option("--period", "Omite los demás meses.", "Leave out other months.", **options.MONTH)
@options.edition
@options.encoding
@option("--map saved", "Toma de aquí las opciones.", "Take the options from here.", type=PATH)
@option("--save-map", "Las guarda para el próximo mes.", "Keep them for next month.", type=PATH)
@options.no_sunday_peak
@options.holidays
@options.credentials(required=False)
@options.as_json
def import_table(
    files: tuple[Path, ...],
    recursive: bool,
    output: Path | None,
    saved: Path | None,
    save_map: Path | None,
    no_sunday_peak: bool,
    holidays: str | None,
    credentials: Path | None,
    as_json: bool,
    **given: Any,
) -> None:
    from ventanilla.osinergmin.importing.recipe import Recipe
    from ventanilla.osinergmin.importing.run import import_files

    recipe, (paths, left_out) = Recipe.of(**given), files_in(files, recursive)
    recipe = recipe.over(Recipe.from_toml(read_path(saved))) if saved else recipe
    for named in files:
        require_another(output, named)
        require_another(save_map, named)
    own = {path.resolve() for path in (output, saved, save_map) if path}
    exports = [
        (name_of(p), partial(opened, p)) for p in paths if p in files or p.resolve() not in own
    ]
    peak = PeakHours(not no_sunday_peak, read_holidays(holidays or ""))
    file = output_file(output)
    with tempfile.TemporaryFile() as table:
        found = import_files(exports, recipe, table, editions_at(credentials), peak=peak)
        if found.report.accepted and (file or not as_json):
            _write(found, table, output)
    if save_map:
        write_path(save_map, recipe.to_toml().encode())
    report, name = found.to_json(preferred_language()), name_of(file) if file else None
    print_json(report) if as_json else show_import(report, name, err=not file)
    warn_of_left_out(left_out)
    raise SystemExit(Exit.OK if found.report.accepted else Exit.REJECTED)


def _write(found: "Imported", table: IO[bytes], output: Path | None) -> None:
    from ventanilla.osinergmin.engine import Task, examine
    from ventanilla.osinergmin.lines.source import Source
    from ventanilla.osinergmin.rows.writers import WRITERS, Content

    if not (output and output.suffix.lower() == ".xlsx"):
        copy_to(output, table)
        return
    with writing(output) as out, tempfile.TemporaryFile() as rows:
        form, spool = found.plan.form, Spool(rows)
        examine(Task(Source(table, ""), form, found.period, spool=spool))
        WRITERS["xlsx"](Content(form, found.period, spool, preferred_language()), out)
