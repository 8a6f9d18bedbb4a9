"""Commands that change what is in force: submit, withdraw and copy."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import click

from ventanilla import siget
from ventanilla.errors import Problem
from ventanilla.siget.offer import Direction
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import DIRECTION, FOLDER, PATH, argument, option
from ventanilla_cli.outgoing import Outgoing
from ventanilla_cli.terminal import either, name_of, read_path

ENTRY_NEEDS_BOTH = Problem(
    "entry-needs-both",
    es="--on-behalf-of y --reason van juntos, y son para el operador. "
    "Un agente envía el archivo sin más: el encabezado dice por quién actúa.",
    en="--on-behalf-of and --reason go together, and are for the operator. "
    "An agent simply sends the file: its header says whom it acts for.",
)


_dry_run = option(
    "--dry-run",
    "Aplica todas las reglas, sin presentar nada.",
    "Run every check, and file nothing.",
    is_flag=True,
)
_allow_drop = option(
    "--allow-drop",
    "Permite quitar equipos que tiene la versión vigente.",
    "Allow dropping equipment that the version in force has.",
    is_flag=True,
)
_receipts = option(
    "--receipts",
    "Dónde guardar los recibos; si se omite, receipts/ en la carpeta de credenciales.",
    "Where to keep receipts; by default receipts/ in the credentials folder.",
    **FOLDER,
)


@click.command(
    help=either(
        "Envía ofertas, guarda sus recibos y muestra el veredicto. Sale con 3 si no llega.",
        "Send offers, keep their receipts and show the verdict. Exits with 3 if none comes.",
    )
)
@argument(
    "files",
    "Texto o .xlsx.",
    "Text or .xlsx.",
    type=PATH,
    nargs=-1,
    required=True,
    metavar="FILE...",
)
@options.credentials()
@options.form
@_dry_run
@_allow_drop
@option(
    "--on-behalf-of",
    "Para el operador: de quién es.",
    "For the operator: whose it is.",
    metavar="CODE",
)
@options.reason()
@_receipts
@options.as_json
def submit(
    files: tuple[Path, ...],
    credentials: Path,
    form: str | None,
    dry_run: bool,
    allow_drop: bool,
    on_behalf_of: str | None,
    reason: str | None,
    receipts: Path | None,
    as_json: bool,
) -> None:
    from ventanilla_cli.remote import Remote
    from ventanilla_cli.sending import Sender

    if bool(on_behalf_of) != bool(reason):
        raise ENTRY_NEEDS_BOTH()
    remote = Remote(credentials)
    batch = [Outgoing.of(name_of(path), read_path(path), remote.profile) for path in files]
    sender = Sender(remote, receipts or credentials / "receipts", as_json, on_behalf_of, reason)
    raise SystemExit(sender.rehearse(batch) if dry_run else sender.send(batch, allow_drop))


@click.command(
    help=either(
        "Anula una oferta antes del cierre. Recibe recibo y veredicto, como un archivo.",
        "Take an offer back before the gate. It gets a receipt and a verdict, like a file.",
    )
)
@options.day
@options.credentials()
@options.direction
@options.principal
@options.reason()
@_receipts
@options.as_json
def withdraw(
    day: date,
    credentials: Path,
    direction: Direction | None,
    principal: str | None,
    reason: str | None,
    receipts: Path | None,
    as_json: bool,
) -> None:
    from ventanilla_cli.remote import Remote
    from ventanilla_cli.sending import Sender

    remote = Remote(credentials)
    operator = remote.operator(principal)
    direction = direction or remote.only_direction(day, operator)
    sender = Sender(remote, receipts or credentials / "receipts", as_json)
    answer = sender.client.withdraw(day, direction, operator=operator, reason=reason)
    if answer.receipt:
        sender.keep(answer.receipt)
    raise SystemExit(sender.show(Outgoing(either("anulación", "taking back")), answer))


@click.command(
    help=either(
        "Presenta para otros días la oferta vigente de un día.",
        "File one day's offer in force for other days.",
    )
)
@options.day
@argument(
    "targets",
    "Días, o PRIMERO..ÚLTIMO.",
    "Days, or FIRST..LAST.",
    nargs=-1,
    required=True,
    metavar="TO_DAY...",
)
@options.credentials()
@option("--direction", "Si se omite, ambos tipos.", "By default, both types.", type=DIRECTION)
@options.principal
@_dry_run
@_allow_drop
@_receipts
@options.as_json
def copy(
    day: date,
    targets: tuple[str, ...],
    credentials: Path,
    direction: Direction | None,
    principal: str | None,
    dry_run: bool,
    allow_drop: bool,
    receipts: Path | None,
    as_json: bool,
) -> None:
    from ventanilla_cli.remote import Remote
    from ventanilla_cli.sending import Sender

    days = sorted({target for text in targets for target in options.read_days(text)})
    remote, batch = Remote(credentials), []
    for offer in remote.offers(day, remote.operator(principal), direction):
        for target in days:
            moved = replace(offer, day=target)
            batch.append(Outgoing.of(str(moved.key), siget.write(moved), remote.profile))
    sender = Sender(remote, receipts or credentials / "receipts", as_json)
    raise SystemExit(sender.rehearse(batch) if dry_run else sender.send(batch, allow_drop))
