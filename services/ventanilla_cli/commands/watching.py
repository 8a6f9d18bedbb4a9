"""Commands that only look: status and diff."""

from pathlib import Path
from typing import Annotated

import typer

from ventanilla.errors import Problem
from ventanilla.siget.changes import changes
from ventanilla_cli import views
from ventanilla_cli.commands import options
from ventanilla_cli.commands.files import read_offer
from ventanilla_cli.commands.options import (
    AsJson,
    CredentialsFolder,
    OpenDayArgument,
    Principal,
    WhichDirection,
    argument,
    option,
)
from ventanilla_cli.terminal import either, print_json

DIFF_USAGE = Problem(
    "diff-usage",
    es="Indique dos archivos, o un día y --credentials.",
    en="Name two files, or a day and --credentials.",
)

commands = typer.Typer()


@commands.command(
    help=either(
        "Muestra lo vigente, el tiempo hasta el cierre y los contratos de un día.",
        "Show what is in force, the time to the gate and a day's contracts.",
    )
)
def status(
    credentials: CredentialsFolder, day: OpenDayArgument = None, as_json: AsJson = False
) -> None:
    from ventanilla_cli.remote import Remote

    remote = Remote(credentials)
    found = remote.day(day)
    may_read = (
        remote.credentials.role not in ("filer", "regulator") or found["state"] == "published"
    )
    matches = list(remote.api.items(f"/v1/days/{found['day']}/bilaterals")) if may_read else []
    remote.refresh_folder()
    if as_json:
        print_json({**found, "bilaterals": matches})
        return
    views.show_gate(found)
    views.show_participants(found["participants"])
    views.show_contracts(matches)


@commands.command(
    help=either(
        "Muestra qué cambió entre dos versiones de la oferta de un día, o entre dos archivos.",
        "Show what changed between two versions of a day's offer, or between two files.",
    )
)
def diff(
    what: Annotated[
        list[str],
        argument("Un día, o dos archivos.", "A day, or two files.", metavar="DAY | OLD NEW"),
    ],
    credentials: Annotated[Path | None, options.CREDENTIALS] = None,
    old: Annotated[
        int | None, option("Si se omite, la anterior.", "By default, the one before.")
    ] = None,
    new: Annotated[int | None, option("Si se omite, la última.", "By default, the last.")] = None,
    direction: WhichDirection = None,
    principal: Principal = None,
    as_json: AsJson = False,
) -> None:
    if len(what) == 2:
        before, after = (read_offer(Path(name), options.profile_at(credentials)) for name in what)
        comparison = {"changes": list(changes(before, after))}
        if before.key != after.key and not as_json:
            typer.echo(f"{before.key} → {after.key}")
    elif len(what) == 1 and credentials:
        from ventanilla_cli.remote import Remote

        remote = Remote(credentials)
        day, operator = options.read_day(what[0]), remote.operator(principal)
        comparison = remote.changes(day, operator, direction, old, new)
    else:
        raise DIFF_USAGE()
    if as_json:
        print_json(comparison)
    else:
        views.show_comparison(comparison)
