"""Every command, with its help in the user's language.

Each imports what is slow, or only for servers, inside its own body: `check` must start at once,
and the participant's commands must work on Windows.
"""

from typing import Annotated, Literal

import typer

from ventanilla_cli.commands import admin, files, filing, operating, running, watching
from ventanilla_cli.terminal import either

app = typer.Typer(
    help=either(
        "La ventanilla de un mercado eléctrico: revisa, recibe y registra ofertas.",
        "The filing counter of an electricity market: it checks, receives and records offers.",
    ),
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _group in (files, filing, watching, running):
    app.add_typer(_group.commands)
app.add_typer(operating.day, name="day")
app.add_typer(operating.parked, name="parked")
app.add_typer(admin.commands, name="admin")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"ventanilla {version('ventanilla')}")
        raise typer.Exit


@app.callback()
def _options(
    lang: Annotated[
        Literal["es", "en"] | None,
        typer.Option(
            help=either("El idioma, en cualquier orden.", "The language, in any command.")
        ),
    ] = None,
    version: Annotated[bool, typer.Option("--version", callback=_show_version)] = False,
) -> None:
    """`main` has taken `--lang` already. It is declared here for the help."""
