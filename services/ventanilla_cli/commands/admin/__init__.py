"""`ventanilla admin`: run on the server, straight against its database."""

import typer

from ventanilla_cli.commands.admin import accounts, installation
from ventanilla_cli.terminal import either

commands = typer.Typer(
    help=either(
        "Administra participantes, credenciales, claves y el perfil, desde el servidor.",
        "Manage participants, credentials, keys and the profile, on the server.",
    ),
    no_args_is_help=True,
)
commands.add_typer(accounts.commands)
commands.add_typer(installation.commands)
