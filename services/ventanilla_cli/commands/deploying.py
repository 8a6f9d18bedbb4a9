"""`ventanilla deploy`: what is done before a deployment's services start."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ventanilla.errors import Problem
from ventanilla_cli.commands.options import FOLDER, argument, group, option
from ventanilla_cli.commands.running import require_posix
from ventanilla_cli.paths import read_path
from ventanilla_cli.terminal import confirm, say, warn

if TYPE_CHECKING:
    from ventanilla_platform.settings import Settings

BAD_HOST = Problem(
    "bad-host",
    es="«{text}» no es un nombre ni una dirección IPv4. Escríbalo sin https:// ni puerto.",
    en="'{text}' is neither a name nor an IPv4 address. Write it without https:// or a port.",
)


deploy = group(
    "deploy",
    "Prepara un despliegue en contenedores: secretos, base de datos y tópicos.",
    "Prepare a deployment in containers: its secrets, database and topics.",
)


def _host(text: str) -> str:
    if not re.fullmatch(r"[a-zA-Z0-9-]{1,63}(\.[a-zA-Z0-9-]{1,63})*", text):
        raise BAD_HOST(text=text)
    return text.lower()


@deploy.add(
    "Genera las contraseñas, claves y certificados que falten, y renueva los que vencen.",
    "Generate the passwords, keys and certificates that are missing, and renew those due.",
)
@argument("site", "La carpeta del despliegue.", "The deployment's folder.", **FOLDER)
@option(
    "--host",
    "El nombre con que lo ven los clientes.",
    "The name that clients use.",
    type=_host,
    metavar="NAME",
    required=True,
)
@option(
    "--alias aliases",
    "Otro nombre para los certificados. Puede repetirse.",
    "Another name for the certificates. It can be repeated.",
    type=_host,
    metavar="NAME",
    multiple=True,
)
def secrets(site: Path, host: str, aliases: tuple[str, ...]) -> None:
    require_posix()
    from ventanilla_server.deployment.site import prepare_site, widens_authority

    if widens_authority(site, [host, *aliases]):
        warn(
            "Un nombre nuevo cambia keys/ca.pem. Tras reiniciar, ningún participante podrá "
            "conectarse hasta que ponga el nuevo en su carpeta de credenciales.",
            "A new name changes keys/ca.pem. After the restart, no participant can connect until "
            "it has put the new one in its credentials folder.",
        )
        confirm()
    written = sorted(set(prepare_site(site, host, aliases)))
    for file in written:
        click.echo(file)
    say(f"Archivos escritos: {len(written)}.", f"Files written: {len(written)}.")


@deploy.add(
    "Pone al día la base de datos y da a cada servicio su rol.",
    "Bring the database up to date, and give each service its role.",
)
@option(
    "--roles",
    "La carpeta con la contraseña de cada servicio. Si se omite, no se crean roles.",
    "The folder with each service's password. Without it, no role is created.",
    **FOLDER,
)
def migrate(roles: Path | None) -> None:
    settings = _settings()
    import asyncio

    from ventanilla_server.deployment import jobs
    from ventanilla_server.deployment.roles import RIGHTS

    files = {name: roles / name for name in RIGHTS} if roles else {}
    passwords = {name: read_path(file).decode().strip() for name, file in files.items()}
    asyncio.run(jobs.migrate(settings, passwords))
    say("La base de datos está al día.", "The database is up to date.")


@deploy.add("Crea los tópicos de Kafka que falten.", "Create the Kafka topics that are missing.")
@option(
    "--acls",
    "Pone también las ACL de los certificados de «deploy secrets».",
    "Also set the ACLs of the certificates from 'deploy secrets'.",
    is_flag=True,
)
@option(
    "--wait",
    "Cuántos segundos esperar a los brókeres. Si se omite, 300.",
    "How many seconds to wait for the brokers. By default 300.",
    type=click.IntRange(0),
    default=300,
    metavar="N",
)
def topics(acls: bool, wait: int) -> None:
    settings = _settings()
    import asyncio

    from ventanilla_server.deployment import jobs

    asyncio.run(jobs.create_topics(settings, acls, wait))
    say("Los tópicos están listos.", "The topics are ready.")


def _settings() -> "Settings":
    require_posix()
    from ventanilla_platform.settings import load_settings
    from ventanilla_platform.telemetry import configure_logs

    configure_logs("deploy", "error", sys.stderr)
    return load_settings()
