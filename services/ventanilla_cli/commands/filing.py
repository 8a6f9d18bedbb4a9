"""Commands that change what is in force: submit, withdraw and copy."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from ventanilla import siget
from ventanilla.errors import Problem
from ventanilla.siget.offer import Direction
from ventanilla_cli import terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import (
    DAY,
    DIRECTION,
    PATH,
    argument,
    command,
    option,
)
from ventanilla_cli.display.batches import sum_up
from ventanilla_cli.paths import files_in
from ventanilla_cli.terminal import either, warn

ENTRY_NEEDS_BOTH = Problem(
    "entry-needs-both",
    es="--on-behalf-of y --reason van juntos, y son para el operador. "
    "Un agente envía el archivo sin más: el encabezado dice por quién actúa.",
    en="--on-behalf-of and --reason go together, and are for the operator. "
    "An agent simply sends the file: its header says whom it acts for.",
)

FILES_OR_NIL = Problem(
    "files-or-nil",
    es="Indique algún archivo; o, si no hay nada que informar, --nil con --form y --period.",
    en="Name some file; or, if there is nothing to report, give --nil with --form and --period.",
)

_allow_drop = option(
    "--allow-drop",
    "Permite quitar equipos, suministros o filas de la versión vigente, sin preguntar.",
    "Allow dropping equipment, supplies or rows of the version in force, without asking.",
    is_flag=True,
)


@command(
    "Envía ofertas o tablas, guarda el recibo y muestra el veredicto. Sale con 3 si no llega.",
    "Send offers or tables, keep the receipt and show the verdict. Exits with 3 without one.",
)
@argument(
    "files", "Archivos o carpetas.", "Files or folders.", type=PATH, nargs=-1, metavar="FILE..."
)
@options.credentials()
@options.recursive
@options.form
@options.period
@options.edition
@options.encoding
@options.dry_run
@_allow_drop
@option(
    "--nil",
    "Sin archivo: no hay nada que informar.",
    "With no file: there is nothing to report.",
    is_flag=True,
)
@option(
    "--retire",
    "Da de baja estas filas del registro.",
    "Take these rows out of the register.",
    is_flag=True,
)
@option("--changed-on", "Cuándo cambió el registro.", "When the register changed.", **DAY)
@option("--refers-to", "A qué se refiere un documento.", "What a document is about.", metavar="A,B")
@options.on_behalf_of
@options.reason()
@options.receipts
@options.as_json
def submit(
    files: tuple[Path, ...],
    credentials: Path,
    recursive: bool,
    form: str | None,
    period: str | None,
    edition: str | None,
    encoding: str | None,
    dry_run: bool,
    allow_drop: bool,
    nil: bool,
    on_behalf_of: str | None,
    reason: str | None,
    receipts: Path | None,
    as_json: bool,
    **statement: Any,
) -> None:
    from ventanilla_cli.sending.offers import OfferSender
    from ventanilla_cli.sending.sorting import Pile
    from ventanilla_cli.sending.tables import TableSender, Upload

    if nil == bool(files) or (nil and not (form and period)):
        raise FILES_OR_NIL()
    if bool(on_behalf_of) != bool(reason):
        raise ENTRY_NEEDS_BOTH()
    remote, (paths, left_out) = options.server_of(credentials), files_in(files, recursive)
    with Pile(remote, form, period, encoding, edition) as pile:
        if reason if pile.is_for_tables else (nil or edition or any(statement.values())):
            raise pile.other_counter()
        pile.add(paths)
        if pile.is_for_tables:
            stated = statement | {"encoding": encoding, "edition": edition}
            uploader = TableSender(credentials, receipts, as_json, stated)
            uploader.is_batch = bool(paths[1:] or left_out)
            uploads = [Upload.nil(pile.told)] if nil else pile.uploads
            done = uploader.rehearse(uploads) if dry_run else uploader.send(uploads, allow_drop)
        else:
            entry = (
                {"on_behalf_of": on_behalf_of, "reason": reason} if on_behalf_of and reason else {}
            )
            sender = OfferSender(credentials, receipts, as_json, **entry)
            done = sender.rehearse(pile.offers) if dry_run else sender.send(pile.offers, allow_drop)
    raise SystemExit(sum_up([*done, *pile.unread], left_out, as_json))


@command(
    "Anula una oferta antes del cierre. Recibe recibo y veredicto, como un archivo.",
    "Take an offer back before the gate. It gets a receipt and a verdict, like a file.",
)
@options.day
@options.credentials()
@options.direction
@options.principal
@options.reason()
@options.receipts
@options.as_json
def withdraw(
    day: date,
    direction: Direction | None,
    principal: str | None,
    reason: str | None,
    **sending: Any,
) -> None:
    from ventanilla.client.outgoing import Outgoing
    from ventanilla_cli.sending.offers import OfferSender

    sender = OfferSender(**sending)
    operator = sender.remote.operator(principal)
    direction = direction or sender.remote.only_direction(day, operator)
    answer = sender.client.withdraw(day, direction, operator=operator, reason=reason)
    if answer.receipt:
        sender.keep(answer.receipt)
    raise SystemExit(sender.show(Outgoing(either("anulación", "taking back")), answer).exit)


@command(
    "Presenta para otros días la oferta vigente de un día.",
    "File one day's offer in force for other days.",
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
@option(
    "--only-missing",
    "Salta los días que ya tienen una oferta, o la anularon.",
    "Skip the days that already have an offer, or took it back.",
    is_flag=True,
)
@options.dry_run
@_allow_drop
@options.receipts
@options.as_json
@options.yes
def copy(
    day: date,
    targets: tuple[str, ...],
    direction: Direction | None,
    principal: str | None,
    only_missing: bool,
    dry_run: bool,
    allow_drop: bool,
    yes: bool,
    **sending: Any,
) -> None:
    from ventanilla.client.outgoing import Outgoing
    from ventanilla_cli.sending.offers import OfferSender

    days = sorted({target for text in targets for target in options.read_days(text)})
    sender = OfferSender(**sending)
    remote = sender.remote
    originals = remote.offers(day, remote.operator(principal), direction)
    copies = [replace(offer, day=target) for offer in originals for target in days]
    if only_missing or (terminal.would_ask(yes) and not dry_run):
        taken = [copy.key for copy in copies if remote.has_spoken(copy.key)]
        listed = "; ".join(map(str, taken))
        if taken and only_missing:
            warn(f"Se dejan como están: {listed}.", f"Left as they are: {listed}.")
            copies = [copy for copy in copies if copy.key not in taken]
        elif taken:
            warn(
                f"Se reemplazará lo presentado para {listed}. Con --only-missing no se toca.",
                f"This replaces what was filed for {listed}. --only-missing leaves it alone.",
            )
            terminal.confirm()
    batch = [Outgoing.of(str(copy.key), siget.write(copy), remote.profile) for copy in copies]
    if not batch:
        return
    done = sender.rehearse(batch) if dry_run else sender.send(batch, allow_drop)
    raise SystemExit(max(outcome.exit for outcome in done))
