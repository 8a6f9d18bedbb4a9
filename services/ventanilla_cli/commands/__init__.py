"""Every command, with its help in the user's language.

Each imports what is slow, or only for servers, inside its own body: `check` must start at once,
and the participant's commands must work on Windows.
"""

from collections.abc import Iterator, Mapping
from pkgutil import resolve_name

import click

from ventanilla_cli.commands.options import Group, option
from ventanilla_cli.terminal import either

# Each command, in the order of the help, and where it is.
_COMMANDS = {
    "check": "files:check",
    "convert": "files:convert",
    "import": "importing:import_table",
    "submit": "filing:submit",
    "status": "watching:status",
    "watch": "watching:watch",
    "diff": "comparing:diff",
    "registry": "watching:registry",
    "profiles": "watching:profiles",
    "copy": "filing:copy",
    "withdraw": "filing:withdraw",
    "standing": "standing:standing",
    "amend": "amending:amend",
    "amendments": "amending:amendments",
    "verify": "verifying:verify",
    "forms": "forms:forms",
    "editions": "forms:editions",
    "template": "forms:template",
    "obligations": "owing:obligations",
    "duties": "owing:duties",
    "filings": "filed:filings",
    "export": "filed:export",
    "observations": "observing:observations",
    "png": "analyses:png",
    "discrepancies": "analyses:discrepancies",
    "day": "days:day",
    "parked": "operating:parked",
    "storage": "operating:storage",
    "log": "operating:log",
    "up": "running:up",
    "serve": "running:serve",
    "admin": "admin:admin",
    "deploy": "deploying:deploy",
}


class _Commands(Mapping[str, click.Command]):
    """Imports a command only when it is wanted."""

    def __getitem__(self, name: str) -> click.Command:
        found: click.Command = resolve_name(f"{__name__}.{_COMMANDS[name]}")
        return found

    def __iter__(self) -> Iterator[str]:
        return iter(_COMMANDS)

    def __len__(self) -> int:
        return len(_COMMANDS)


@click.group(
    cls=Group,
    commands=_Commands(),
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
