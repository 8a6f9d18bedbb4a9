"""Every command, with its help in the user's language.

Each imports what is slow, or only for servers, inside its own body: `check` must start at once,
and the participant's commands must work on Windows.
"""

import click

from ventanilla_cli.commands import (
    amending,
    analyses,
    comparing,
    days,
    files,
    filing,
    forms,
    importing,
    operating,
    prices,
    running,
    standing,
    verifying,
    watching,
)
from ventanilla_cli.commands.admin import admin
from ventanilla_cli.commands.deploying import deploy
from ventanilla_cli.commands.options import Group, option
from ventanilla_cli.terminal import either


@click.group(
    cls=Group,
    commands=[
        files.check,
        files.convert,
        importing.import_table,
        filing.submit,
        watching.status,
        watching.watch,
        comparing.diff,
        watching.registry,
        watching.profiles,
        filing.copy,
        filing.withdraw,
        standing.standing,
        amending.amend,
        amending.amendments,
        verifying.verify,
        forms.forms,
        forms.editions,
        forms.template,
        forms.obligations,
        prices.png,
        analyses.discrepancies,
        days.day,
        operating.parked,
        operating.storage,
        running.up,
        running.serve,
        admin,
        deploy,
    ],
    help=either(
        "La ventanilla de un mercado eléctrico: revisa, recibe y registra ofertas y tablas.",
        "The filing counter of an electricity market: for offers and regulatory tables.",
    ),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@option(
    "--lang", "El idioma, en cualquier orden.", "The language, in any command.", metavar="es|en"
)
@click.version_option(package_name="ventanilla", message="%(prog)s %(version)s")
def app(lang: str | None) -> None:
    """`main` has taken `--lang` already. It is declared here for the help."""
