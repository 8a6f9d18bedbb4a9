"""Commands that only look: status, registry and diff."""

from datetime import date
from pathlib import Path

import click

from ventanilla.errors import Problem
from ventanilla.reading.dates import read_day
from ventanilla.siget.changes import changes
from ventanilla.siget.offer import Direction, Offer
from ventanilla_cli import checking
from ventanilla_cli.commands import options
from ventanilla_cli.commands.forms import obligations
from ventanilla_cli.commands.options import DAY, argument, command, option
from ventanilla_cli.display.days import (
    show_comparison,
    show_contracts,
    show_gate,
    show_participants,
)
from ventanilla_cli.display.registry import show_registry, show_timeline
from ventanilla_cli.display.schedules import show_confirmations, show_conflicts, show_cuts
from ventanilla_cli.paths import opened, profile_at
from ventanilla_cli.terminal import print_each, print_json

DIFF_USAGE = Problem(
    "diff-usage",
    es="Indique dos archivos, o un día y --credentials.",
    en="Name two files, or a day and --credentials.",
)


@command(
    "Muestra lo vigente, el tiempo hasta el cierre, los contratos y lo que se recortará.",
    "Show what is in force, the time to the gate, the contracts and what will be cut.",
)
@argument(
    "day",
    "El día de entrega; si se omite, el próximo abierto.",
    "The delivery day; by default the next open one.",
    type=read_day,
    metavar="[DAY]",
    required=False,
)
@options.credentials()
@options.as_json
def status(day: date | None, credentials: Path, as_json: bool) -> None:
    remote = options.server_of(credentials)
    if day is None and remote.credentials.role in ("filer", "regulator"):
        remote.refresh_folder()
        click.get_current_context().invoke(obligations, credentials=credentials, as_json=as_json)
        return
    found = remote.day(day)
    role, path = remote.credentials.role, f"/v1/days/{found['day']}"
    is_in_market = role not in ("filer", "regulator")
    may_read = is_in_market or found["state"] == "published"
    matches = list(remote.items(f"{path}/bilaterals")) if may_read else []
    confirmations = list(remote.items(f"{path}/confirmations")) if may_read else []
    conflicts = list(remote.items(f"{path}/conflicts")) if is_in_market else []
    remote.refresh_folder()
    if as_json:
        more = {"bilaterals": matches, "confirmations": confirmations, "conflicts": conflicts}
        print_json({**found, **more})
        return
    show_gate(found)
    show_participants(found["participants"])
    show_contracts(matches)
    show_confirmations(confirmations)
    if role == "participant":
        show_cuts(remote.items(f"{path}/schedule", operator=remote.credentials.name))
    show_conflicts(conflicts)


@command(
    "Muestra los participantes y sus equipos en un día de entrega, o los cambios de uno.",
    "Show the participants and their equipment on a delivery day, or one's changes.",
)
@argument(
    "day", "Si se omite, hoy.", "By default, today.", **DAY | {"metavar": "[DAY]"}, required=False
)
@options.credentials()
@option("--changes", "Su línea de tiempo.", "Its timeline.", metavar="CODE")
@options.as_json
def registry(day: date | None, credentials: Path, changes: str | None, as_json: bool) -> None:
    from ventanilla.client import Client

    client = Client(credentials)
    if as_json:
        print_each(client.registry_changes(changes) if changes else client.registry(day))
    elif changes:
        show_timeline(client.registry_changes(changes))
    else:
        show_registry(client.registry(day))


@command(
    "Muestra qué cambió entre dos versiones de la oferta de un día, o entre dos archivos.",
    "Show what changed between two versions of a day's offer, or between two files.",
)
@argument(
    "what",
    "Un día, o dos archivos.",
    "A day, or two files.",
    nargs=-1,
    required=True,
    metavar="DAY | OLD NEW",
)
@options.credentials(required=False)
@option("--old", "Si se omite, la anterior.", "By default, the one before.", type=int, metavar="N")
@option("--new", "Si se omite, la última.", "By default, the last.", type=int, metavar="N")
@options.direction
@options.principal
@options.as_json
def diff(
    what: tuple[str, ...],
    credentials: Path | None,
    old: int | None,
    new: int | None,
    direction: Direction | None,
    principal: str | None,
    as_json: bool,
) -> None:
    if len(what) == 2:
        before, after = (_offer_in(Path(name), credentials) for name in what)
        comparison = {"changes": list(changes(before, after))}
        if before.key != after.key and not as_json:
            click.echo(f"{before.key} → {after.key}")
    elif len(what) == 1 and credentials:
        from ventanilla.client.api import offer_path

        remote = options.server_of(credentials)
        day, operator = read_day(what[0]), remote.operator(principal)
        path = offer_path(day, operator, direction or remote.only_direction(day, operator))
        comparison = remote.get(f"{path}/changes", old=old, new=new)
    else:
        raise DIFF_USAGE()
    if as_json:
        print_json(comparison)
    else:
        show_comparison(comparison)


def _offer_in(path: Path, credentials: Path | None) -> Offer:
    with opened(path) as file:
        return checking.read_offer(path, file, profile_at(credentials))
