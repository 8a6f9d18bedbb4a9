"""Commands that read a file with no server: check and convert."""

import json
import tempfile
import textwrap
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO

import click

from ventanilla import siget
from ventanilla.errors import Problem, VentanillaError
from ventanilla.findings import Report
from ventanilla.identifying import has_flags, identify, offer_bytes
from ventanilla.language import checks_in_words, preferred_language
from ventanilla.osinergmin.recognition import Recognised
from ventanilla.osinergmin.rows.spool import Spool
from ventanilla.osinergmin.tables import require_rows
from ventanilla.siget import sheets
from ventanilla_cli import checking, terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import PATH, argument, command, option
from ventanilla_cli.display.batches import Outcome, sum_up
from ventanilla_cli.paths import (
    files_in,
    name_of,
    opened,
    profile_at,
    require_another,
    told,
    write_path,
    writing,
)
from ventanilla_cli.terminal import Exit, either, say

ONE_TABLE = Problem(
    "faults-of-one-table",
    es="--faults es para un solo archivo, y no para ofertas. Si es una tabla, indique --form.",
    en="--faults is for a single file, and not for offers. If it is a table, give --form.",
)

ONE_OR_ALL = Problem(
    "period-or-all-months",
    es="--all-months es para un archivo de varios meses, y no admite --period.",
    en="--all-months is for a file of several months, and takes no --period.",
)

_all_months = option(
    "--all-months",
    "Una tabla de varios meses, como las que se publican. No se puede presentar así.",
    "A table of several months, such as are published. It cannot be filed like that.",
    is_flag=True,
)

_OFFER_WRITERS: dict[str, Callable[[siget.Offer, IO[bytes]], object]] = {
    "json": lambda offer, out: out.write(f"{json.dumps(siget.to_json(offer))}\n".encode()),
    "txt": lambda offer, out: out.write(siget.write(offer)),
    "csv": sheets.write_csv,
    "xlsx": sheets.write_xlsx,
    "parquet": sheets.write_parquet,
}


@command(
    "Revisa ofertas y tablas sin conexión. Sale con 0 si se aceptan y con 1 si no.",
    "Check offers and tables offline. Exits with 0 if all are accepted, and 1 if not.",
)
@options.files
@options.recursive
@options.form
@options.period
@_all_months
@options.edition
@options.encoding
@options.profile_file
@option(
    "--faults",
    "Escribe un libro con las filas observadas de una tabla.",
    "Write a workbook of a table's faulty rows.",
    type=PATH,
    metavar="OUT.xlsx",
)
@options.as_json
def check(
    files: tuple[Path, ...],
    recursive: bool,
    profile_file: Path | None,
    faults: Path | None,
    as_json: bool,
    all_months: bool,
    **said: str | None,
) -> None:
    if all_months and said["period"]:
        raise ONE_OR_ALL()
    profile, given = profile_at(profile_file), told(profile_file, **said)
    (paths, left_out), outcomes = files_in(files, recursive), []
    skipped: dict[str, None] = {}
    if faults and paths[1:]:
        raise ONE_TABLE()
    require_another(faults, paths[0])
    for path in paths:
        try:
            with opened(path) as file:
                if found := identify(file, path, given):
                    checked = checking.check_form(path, file, found, None, all_months)
                else:
                    data = offer_bytes(file, profile, given.encoding)
                    checked = checking.check_offer(path, data, profile)
                if as_json:
                    terminal.print_json(checked.to_json())
                else:
                    checked.show(is_one_of_many=bool(paths[1:] or left_out))
                if faults:
                    _write_faults(faults, checked.report, found)
                is_guess = not (given.form or found or checked.report.accepted or has_flags(file))
                if is_guess and not as_json:
                    say(
                        "  Se revisó como oferta. Si es una tabla o un documento, indique --form.",
                        "  It was read as an offer. If it is a table or a document, give --form.",
                    )
        except VentanillaError as error:
            terminal.complain(error)
            outcomes.append(
                Outcome(name_of(path), Exit.WRONG_CALL, about=either("no se leyó", "not read"))
            )
        else:
            about = (
                either("no se reconoció", "not recognised") if is_guess else checked.outcome.about
            )
            outcomes.append(checked.outcome._replace(about=about))
            skipped |= dict.fromkeys(() if is_guess else checked.report.skipped)
    if not as_json and (checks := checks_in_words(skipped, preferred_language())):
        text = either(f"Sin revisar aquí: {checks}.", f"Not checked here: {checks}.")
        click.echo(textwrap.fill(text, 100, subsequent_indent="  ", break_on_hyphens=False))
    raise SystemExit(sum_up(outcomes, left_out, as_json))


def _write_faults(output: Path, report: Report, found: Recognised | None) -> None:
    from ventanilla.osinergmin.faults import faults_workbook

    if found is None:
        raise ONE_TABLE()
    write_path(output, faults_workbook(report, found.source, preferred_language(), found.form))


@command(
    "Escribe el contenido de un archivo aceptado en otro formato; txt es el oficial.",
    "Write an accepted file's content in another format; txt is the official one.",
)
@argument("file", "Texto, .xlsx o .zip.", "Text, .xlsx or .zip.", type=PATH)
@option(
    "--to",
    "El formato de salida.",
    "The format to write.",
    type=click.Choice(list(_OFFER_WRITERS), case_sensitive=False),
    required=True,
)
@options.output
@options.form
@options.period
@_all_months
@options.edition
@options.encoding
@options.profile_file
@options.for_excel
def convert(
    file: Path,
    to: str,
    output: Path | None,
    profile_file: Path | None,
    excel: bool,
    all_months: bool,
    **said: str | None,
) -> None:
    if all_months and said["period"]:
        raise ONE_OR_ALL()
    require_another(output, file)
    with opened(file) as source:
        if found := identify(source, file, told(profile_file, **said)):
            _convert_table(file, source, found, to, output, excel, all_months)
            return
        offer = checking.read_offer(file, source, profile_at(profile_file), said["encoding"])
    write = partial(sheets.write_csv, for_excel=excel) if to == "csv" else _OFFER_WRITERS[to]
    with writing(output) as out:
        write(offer, out)


def _convert_table(
    path: Path,
    file: IO[bytes],
    found: Recognised,
    to: str,
    output: Path | None,
    for_excel: bool,
    all_months: bool,
) -> None:
    from ventanilla.osinergmin.rows.writers import WRITERS, Content

    require_rows(found.form)
    with tempfile.TemporaryFile() as rows:
        spool = Spool(rows)
        checked = checking.check_form(path, file, found, spool, all_months)
        checked.require_accepted()
        with writing(output) as out:
            content = Content(found.form, checked.period, spool, preferred_language(), for_excel)
            WRITERS[to](content, out)
