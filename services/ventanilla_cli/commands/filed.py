"""Commands that get out what was filed: one filing, or a form's rows from many."""

from collections import defaultdict
from pathlib import Path
from typing import Any, get_args

import click

from ventanilla.answers import VerdictOrPending
from ventanilla.errors import Problem
from ventanilla.osinergmin.months import Span
from ventanilla_cli import terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import PATH, argument, command, group, option
from ventanilla_cli.display import oversight
from ventanilla_cli.paths import copy_to, output_file, writing
from ventanilla_cli.terminal import say, warn

BAD_FILTER = Problem(
    "bad-filter",
    es="«{text}» debe ser un campo y su valor, como supply=CL0153.",
    en="'{text}' must be a field and its value, such as supply=CL0153.",
)

filings = group(
    "filings",
    "Lista las tablas y documentos presentados, descarga uno, o lo anula.",
    "List the tables and documents that were filed, download one, or annul it.",
)

_id = argument("id", "De «filings list».", "From 'filings list'.")


@filings.add("Los muestra por orden de llegada.", "Show them in order of receipt.", name="list")
@options.form
@options.span
@options.company
@option(
    "--verdict",
    "Solo los de ese veredicto.",
    "Only those with that verdict.",
    type=click.Choice(get_args(VerdictOrPending), case_sensitive=False),
)
@option("--in-force", "Solo las versiones vigentes.", "Only the versions in force.", is_flag=True)
@options.credentials()
@options.as_json
def list_filings(span: Span, credentials: Path, as_json: bool, **wanted: Any) -> None:
    found = options.client_of(credentials).filings(**wanted, **span.ends)
    terminal.print_each(map(vars, found)) if as_json else oversight.show_filings(found)


@filings.add(
    "Guarda un envío tal como llegó, tras cotejarlo con su recibo.",
    "Save a filing as it came, after checking it against its receipt.",
)
@_id
@option("--output -o", "Dónde guardarlo.", "Where to save it.", type=PATH, required=True)
@option("--constancia", "Guarda su constancia en PDF.", "Save its constancia as PDF.", is_flag=True)
@options.credentials()
def download(id: str, output: Path, constancia: bool, credentials: Path) -> None:
    import tempfile

    from ventanilla.client.api import segment
    from ventanilla.client.tables import filed_bytes

    server = options.server_of(credentials)
    with tempfile.TemporaryFile() as draft:
        if constancia:
            server.call("GET", f"/v1/filings/{segment(id)}/constancia.pdf", into=draft)
        else:
            filed_bytes(server, id, draft)
        copy_to(output, draft)


@filings.add(
    "Para el regulador: hace que un envío aceptado deje de contar, sin vuelta atrás.",
    "For the regulator: make an accepted filing count for nothing, for good.",
)
@_id
@options.reason(required=True)
@options.credentials()
@options.yes
def annul(id: str, reason: str, credentials: Path, yes: bool) -> None:
    client = options.client_of(credentials)
    oversight.show_annulment(client.annul(id, reason=reason, dry_run=True))
    if terminal.would_ask(yes):
        warn(
            "Se avisará a la empresa, y no se deshace.",
            "The company will be told, and it cannot be undone.",
        )
        terminal.confirm()
    client.annul(id, reason=reason)
    say("El envío quedó anulado.", "The filing is annulled.")


@command(
    "Guarda las filas vigentes de un formulario, de varias empresas y meses, en un archivo.",
    "Save a form's rows in force, across companies and months, as one file.",
)
@argument("form", "Como sicli-5.", "Such as sicli-5.", type=options.read_form)
@option(
    "--output -o",
    "Un .parquet, .csv o .xlsx. Si se omite, CSV por la salida estándar.",
    "A .parquet, .csv or .xlsx. By default, CSV to standard output.",
    type=PATH,
)
@options.span
@options.company
@option(
    "--where",
    "Solo las filas con ese valor. Repítalo para más campos, o para más valores de uno.",
    "Only rows with that value. Repeat it for more fields, or for more values of one.",
    multiple=True,
    metavar="FIELD=VALUE",
)
@options.for_excel
@options.credentials()
def export(
    form: str,
    output: Path | None,
    span: Span,
    company: str | None,
    where: tuple[str, ...],
    excel: bool,
    credentials: Path,
) -> None:
    from ventanilla.client.tables import format_of, rows_in_force, whose

    values = defaultdict(list)
    for name, equals, value in (text.partition("=") for text in where):
        if not (name and equals):
            raise BAD_FILTER(text=name + equals + value)
        values[name.strip()].append(value)
    format = format_of(path) if (path := output_file(output)) else "csv"
    wanted = whose(company, None, **span.ends) | {"excel": excel}
    with writing(output) as file:
        rows_in_force(options.server_of(credentials), form, format, values, wanted, file)
