"""Commands that change what is in force: submit, withdraw and copy."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ventanilla import siget
from ventanilla.errors import Problem
from ventanilla.siget.offer import Direction
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import (
    AsJson,
    CredentialsFolder,
    DayArgument,
    Form,
    OptionalReason,
    Principal,
    WhichDirection,
    argument,
    option,
)
from ventanilla_cli.outgoing import Outgoing
from ventanilla_cli.terminal import either, name_of, read_path

ENTRY_NEEDS_BOTH = Problem(
    "entry-needs-both",
    es="--on-behalf-of y --reason van juntos, y son para el operador. "
    "Un agente envía el archivo sin más: el encabezado dice por quién actúa.",
    en="--on-behalf-of and --reason go together, and are for the operator. "
    "An agent simply sends the file: its header says whom it acts for.",
)

commands = typer.Typer()

DryRun = Annotated[
    bool,
    option(
        "Aplica todas las reglas, sin presentar nada.",
        "Run every check, and file nothing.",
        "--dry-run",
    ),
]
AllowDrop = Annotated[
    bool,
    option(
        "Permite quitar equipos que tiene la versión vigente.",
        "Allow dropping equipment that the version in force has.",
        "--allow-drop",
    ),
]
ReceiptsFolder = Annotated[
    Path | None,
    option(
        "Dónde guardar los recibos; si se omite, receipts/ en la carpeta de credenciales.",
        "Where to keep receipts; by default receipts/ in the credentials folder.",
        metavar="DIR",
    ),
]


@commands.command(
    help=either(
        "Envía ofertas, guarda sus recibos y muestra el veredicto. Sale con 3 si no llega.",
        "Send offers, keep their receipts and show the verdict. Exits with 3 if none comes.",
    )
)
def submit(
    files: Annotated[list[Path], argument("Texto o .xlsx.", "Text or .xlsx.", metavar="FILE...")],
    credentials: CredentialsFolder,
    form: Form = None,
    dry_run: DryRun = False,
    allow_drop: AllowDrop = False,
    on_behalf_of: Annotated[
        str | None,
        option("Para el operador: de quién es.", "For the operator: whose it is.", metavar="CODE"),
    ] = None,
    reason: OptionalReason = None,
    receipts: ReceiptsFolder = None,
    as_json: AsJson = False,
) -> None:
    from ventanilla_cli.remote import Remote
    from ventanilla_cli.sending import Sender

    if bool(on_behalf_of) != bool(reason):
        raise ENTRY_NEEDS_BOTH()
    remote = Remote(credentials)
    batch = [Outgoing.of(name_of(path), read_path(path), remote.profile) for path in files]
    sender = Sender(remote, receipts or credentials / "receipts", as_json, on_behalf_of, reason)
    raise typer.Exit(sender.rehearse(batch) if dry_run else sender.send(batch, allow_drop))


@commands.command(
    help=either(
        "Anula una oferta antes del cierre. Recibe recibo y veredicto, como un archivo.",
        "Take an offer back before the gate. It gets a receipt and a verdict, like a file.",
    )
)
def withdraw(
    day: DayArgument,
    credentials: CredentialsFolder,
    direction: WhichDirection = None,
    principal: Principal = None,
    reason: OptionalReason = None,
    receipts: ReceiptsFolder = None,
    as_json: AsJson = False,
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
    raise typer.Exit(sender.show(Outgoing(either("anulación", "withdrawal")), answer))


@commands.command(
    help=either(
        "Presenta para otros días la oferta vigente de un día.",
        "File one day's offer in force for other days.",
    )
)
def copy(
    day: DayArgument,
    targets: Annotated[
        list[str],
        argument("Días, o PRIMERO..ÚLTIMO.", "Days, or FIRST..LAST.", metavar="TO_DAY..."),
    ],
    credentials: CredentialsFolder,
    direction: Annotated[
        Direction | None, option("Si se omite, ambos tipos.", "By default, both types.")
    ] = None,
    principal: Principal = None,
    dry_run: DryRun = False,
    allow_drop: AllowDrop = False,
    receipts: ReceiptsFolder = None,
    as_json: AsJson = False,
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
    raise typer.Exit(sender.rehearse(batch) if dry_run else sender.send(batch, allow_drop))
