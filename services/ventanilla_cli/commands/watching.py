"""Commands that only look: status, watch, profiles and registry."""

from contextlib import suppress
from datetime import date
from itertools import chain
from pathlib import Path

import click

from ventanilla.errors import Problem
from ventanilla.language import printable
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import DAY, argument, command, option
from ventanilla_cli.terminal import Exit, print_each, print_json, print_table, say, when

NO_SUCH_PROFILE = Problem(
    "no-such-profile",
    es="No hay un perfil {number}. Vea «ventanilla profiles».",
    en="There is no profile {number}. See 'ventanilla profiles'.",
)

_LATEST = 20


@command(
    "Muestra lo vigente, el tiempo hasta el cierre, los contratos y lo que se recortará.",
    "Show what is in force, the time to the gate, the contracts and what will be cut.",
)
@argument(
    "day",
    "El día de entrega, o PRIMERO..ÚLTIMO; si se omite, el próximo abierto.",
    "The delivery day, or FIRST..LAST; by default the next open one.",
    type=options.read_days,
    metavar="[DAY]",
    required=False,
)
@options.credentials()
@option(
    "--strict",
    "Sale con 1 si falta una oferta, o algo no casa o se recortará.",
    "Exit with 1 if an offer is lacking, or something does not match or will be cut.",
    is_flag=True,
)
@options.as_json
def status(day: list[date] | None, credentials: Path, strict: bool, as_json: bool) -> None:
    from ventanilla_cli.display.positions import show_position, show_span
    from ventanilla_cli.positions import positions

    remote = options.server_of(credentials)
    remote.refresh_folder()
    if day is None and remote.credentials.role in ("filer", "regulator"):
        from ventanilla_cli.display.oversight import show_obligations

        owed = options.client_of(credentials).obligations()
        print_each(owed) if as_json else show_obligations(owed)
        return
    found = list(positions(remote, day or [None]))
    if as_json:
        print_each(one.to_json() for one in found)
    elif found[1:]:
        show_span(found)
    else:
        show_position(found[0])
    if strict and any(one.troubles for one in found):
        raise SystemExit(Exit.REJECTED)


@command(
    "Muestra sus últimos avisos, y luego cada uno que llegue. Ctrl-C lo detiene.",
    "Show your latest notices, and then each one as it comes. Ctrl-C stops it.",
)
@options.credentials()
@option(
    "--after",
    "Todos los que siguen a este; con 0, desde el primero.",
    "All that follow this one; with 0, from the first.",
    type=click.IntRange(0),
    metavar="ID",
)
@option("--once", "No espera a los nuevos.", "Do not wait for new ones.", is_flag=True)
@options.as_json
def watch(credentials: Path, after: int | None, once: bool, as_json: bool) -> None:
    client = options.client_of(credentials)
    past = client.notices(last=_LATEST) if after is None else client.notices(after)
    if not past and not as_json:
        say("Por ahora no hay avisos.", "There is no notice so far.")
    coming = () if once else client.watch(past[-1]["id"] if past else after or 0)
    with suppress(KeyboardInterrupt):
        for notice in chain(past, coming):
            line = f"{notice['id']:>4}  {when(notice['at'])}  {printable(notice['message'], 4000)}"
            print_json(notice) if as_json else click.echo(line)


@command(
    "Muestra los perfiles del mercado que se han cargado, o el texto de uno.",
    "Show the market profiles that have been loaded, or the text of one.",
)
@argument("number", "Su número.", "Its number.", type=int, required=False)
@options.credentials()
def profiles(number: int | None, credentials: Path) -> None:
    found = {one["id"]: one for one in options.client_of(credentials).profiles()}
    if number is None:
        rows = ((one["id"], when(one["loaded_at"])) for one in found.values())
        print_table(">número|cargado", ">number|loaded", rows)
    elif number in found:
        click.echo(found[number]["source"])
    else:
        raise NO_SUCH_PROFILE(number=number)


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
    from ventanilla_cli.display.registry import show_registry, show_timeline

    client = options.client_of(credentials)
    if as_json:
        print_each(client.registry_changes(changes) if changes else client.registry(day))
    elif changes:
        show_timeline(client.registry_changes(changes))
    else:
        show_registry(client.registry(day))
