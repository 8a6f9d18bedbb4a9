"""Commands about who owes which tables, and by when."""

from datetime import date
from pathlib import Path
from typing import Any, get_args

import click

from ventanilla.language import preferred_language
from ventanilla.osinergmin.answers import Compliance
from ventanilla.osinergmin.months import Span
from ventanilla_cli import terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import DAY, MONTH, argument, command, group, option
from ventanilla_cli.display import oversight
from ventanilla_cli.paths import write_path
from ventanilla_cli.terminal import print_each, say

duties = group(
    "duties",
    "Muestra las tablas asignadas a una empresa, prorroga un plazo o envía recordatorios.",
    "Show the tables assigned to a company, extend a deadline, or send reminders.",
)


@command(
    "Muestra qué tablas debe cada empresa, y cuáles llegaron tarde.",
    "Show which tables each company owes, and which came late.",
)
@options.credentials()
@options.form
@options.span
@options.company
@options.status(*get_args(Compliance))
@options.workbook
@options.as_json
def obligations(
    credentials: Path, span: Span, output: Path | None, as_json: bool, **wanted: Any
) -> None:
    from ventanilla import summaries

    found = options.client_of(credentials).obligations(**wanted, **span.ends)
    if output:
        write_path(output, summaries.obligations(found, preferred_language()))
    else:
        print_each(found) if as_json else oversight.show_obligations(found)


@duties.add("Muestra lo que el regulador le asignó.", "Show what the regulator assigned to it.")
@argument("company", "El código de la empresa.", "The company's code.")
@options.credentials()
@options.as_json
def show(company: str, credentials: Path, as_json: bool) -> None:
    found = options.client_of(credentials).duties(company)
    if as_json:
        print_each(found)
    elif found:
        click.echo("\n".join(oversight.duties_text(**stated) for stated in found))
    else:
        say(
            "No tiene nada asignado: lo que debe se deduce de lo que presenta.",
            "Nothing is assigned to it: what it owes is inferred from what it files.",
        )


@duties.add(
    "Para el regulador: prorroga el plazo de una tabla, para una empresa o para todas.",
    "For the regulator: extend a table's deadline, for one company or for all.",
)
@argument("form", "Como sicli-4.", "Such as sicli-4.", type=options.read_form)
@option("--period", "El mes de la tabla.", "The table's month.", required=True, **MONTH)
@option("--due", "El nuevo último día.", "The new last day.", required=True, **DAY)
@options.company
@options.reason(required=True)
@options.credentials()
@options.yes
def extend(form: str, period: str, due: date, credentials: Path, yes: bool, **said: Any) -> None:
    client = options.client_of(credentials)
    found = client.extend_deadline(form, period, due, **said, dry_run=True)
    whose = found["company"] or terminal.either("todas las empresas", "every company")
    say(
        f"{form} de {period}, para {whose}: el plazo pasa del {found['was']} al {due}.",
        f"{form} for {period}, for {whose}: the deadline moves from {found['was']} to {due}.",
    )
    terminal.confirm(yes)
    client.extend_deadline(form, period, due, **said)


@duties.add(
    "Para el regulador: avisa a cada empresa de lo que le falta presentar.",
    "For the regulator: tell each company what it has still to file.",
)
@options.form
@options.period
@options.company
@options.credentials()
@options.yes
def remind(credentials: Path, yes: bool, **wanted: Any) -> None:
    client = options.client_of(credentials)
    if not (found := client.remind(**wanted, dry_run=True)):
        say("Nadie debe nada de eso.", "Nobody owes any of that.")
        return
    oversight.show_reminders(found)
    terminal.confirm(yes)
    count = sum(one["is_told"] for one in client.remind(**wanted))
    say(f"Empresas avisadas: {count}.", f"Companies told: {count}.")
