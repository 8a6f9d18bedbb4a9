"""Who may read a deployment's Kafka."""

from datetime import timedelta
from pathlib import Path

import click

from ventanilla.errors import Problem
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import FOLDER, argument, command, option
from ventanilla_cli.commands.running import require_posix
from ventanilla_cli.terminal import say

OUT_OR_REVOKE = Problem(
    "out-or-revoke",
    es="Indique --out para emitir un certificado o --revoke para anularlo, pero no ambos.",
    en="Give --out to issue a certificate, or --revoke to end it, but not both.",
)


@command(
    "Da a un sistema de despacho su certificado de Kafka, y anula el que tuviera.",
    "Give a dispatch system its Kafka certificate, and end the one that it had.",
)
@argument("name", "Un nombre para el sistema.", "A name for the system.")
@option("--out", "Dónde escribir el certificado.", "Where to write the certificate.", **FOLDER)
@option("--revoke", "Solo anula el que tiene.", "Only end the one that it has.", is_flag=True)
@option(
    "--days",
    "Cuánto dura. Si se omite, 365.",
    "How long it lasts. By default 365.",
    type=click.IntRange(1, 3650),
    default=365,
    metavar="N",
)
@options.reason()
@options.home
def kafka_access(
    name: str, out: Path | None, revoke: bool, days: int, reason: str | None, home: Path | None
) -> None:
    if revoke == (out is not None):
        raise OUT_OR_REVOKE()
    require_posix()
    from ventanilla_server.deployment import acls, jobs

    jobs.change_kafka_access(home, name, out, timedelta(days), reason)
    if out:
        groups = acls.group_prefix(name)
        say(
            f"El certificado está en {out}. Sus grupos deben empezar por «{groups}».",
            f"The certificate is in {out}. Its consumer groups must start with '{groups}'.",
        )
    else:
        say(f"{name} ya no puede leer Kafka.", f"{name} can no longer read Kafka.")
