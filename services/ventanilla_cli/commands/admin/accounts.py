"""Participants, users, their credentials, equipment and delegations."""

import re
from datetime import date, timedelta
from pathlib import Path
from typing import Annotated, Literal

import typer

from ventanilla.errors import Problem
from ventanilla_cli import terminal
from ventanilla_cli.commands.admin.desk import Desk, at_desk
from ventanilla_cli.commands.options import (
    AsJson,
    Home,
    OptionalReason,
    argument,
    option,
    read_day,
)
from ventanilla_cli.terminal import either, name_of, say

DELEGATION_DAYS = Problem(
    "delegation-days",
    es="Indique --from y --until para delegar, o solo --end para terminar la delegación.",
    en="Give --from and --until to delegate, or --end alone to end the delegation.",
)

commands = typer.Typer()

Code = Annotated[str, argument("El código del participante.", "The participant's code.")]
Name = Annotated[str, argument("Un participante o un usuario.", "A participant or a user.")]
Out = Annotated[
    Path,
    option("Dónde escribir las credenciales.", "Where to write the credentials.", metavar="DIR"),
]
ValidDays = Annotated[
    int, option("Días de validez.", "Days of validity.", "--days", min=1, max=3650, metavar="N")
]
_CODES = {"metavar": "A,B"}


def _day_option(es: str, en: str, name: str) -> object:
    return option(es, en, name, parser=read_day, metavar="DAY")


@commands.command(
    help=either(
        "Registra un participante y escribe sus credenciales.",
        "Register a participant and write its credentials.",
    )
)
def add_participant(
    code: Code,
    out: Out,
    equipment: Annotated[
        list[str] | None, option("Sus equipos.", "Its equipment.", **_CODES)
    ] = None,
    name: Annotated[str | None, option("El nombre de la empresa.", "The company's name.")] = None,
    days: ValidDays = 365,
    home: Home = None,
) -> None:
    async def work(desk: Desk) -> str:
        added = await desk.registrar.add_participant(code, _codes(equipment), name)
        await desk.issuer.issue(added, out, timedelta(days))
        return added

    _say_issued(at_desk(home, work), out)


@commands.command(
    help=either(
        "Crea un usuario y escribe sus credenciales.", "Add a user and write its credentials."
    )
)
def add_user(
    name: Annotated[str, argument("El nombre de usuario.", "The user's name.")],
    role: Annotated[
        Literal["operator", "dispatch", "filer", "regulator"], option("El rol.", "The role.")
    ],
    out: Out,
    company: Annotated[str | None, option("Para un filer.", "For a filer.", metavar="CODE")] = None,
    days: ValidDays = 365,
    home: Home = None,
) -> None:
    async def work(desk: Desk) -> None:
        await desk.issuer.issue(
            await desk.registrar.add_user(name, role, company), out, timedelta(days)
        )

    at_desk(home, work)
    _say_issued(name, out)


@commands.command(
    help=either(
        "Emite credenciales nuevas. Las anteriores dejan de valer, también en conexiones abiertas.",
        "Issue new credentials. The old ones stop working, on open connections too.",
    )
)
def renew(
    name: Name,
    out: Out,
    overlap: Annotated[
        int,
        option(
            "Días que aún valen las anteriores.",
            "Days that the old ones still work.",
            min=0,
            max=365,
            metavar="N",
        ),
    ] = 0,
    days: ValidDays = 365,
    reason: OptionalReason = None,
    home: Home = None,
) -> None:
    async def work(desk: Desk) -> str:
        account = await desk.registrar.revoke(name, timedelta(overlap))
        await desk.issuer.issue(account, out, timedelta(days))
        return account

    _say_issued(at_desk(home, work, reason), out)
    if overlap:
        say(
            f"Las anteriores valen {overlap} días más.",
            f"The old ones work for {overlap} more days.",
        )
    else:
        say("Las anteriores ya no valen.", "The old ones no longer work.")


@commands.command(
    help=either(
        "Revoca las credenciales de alguien, también en conexiones abiertas.",
        "Revoke someone's credentials, on open connections too.",
    )
)
def revoke(name: Name, reason: OptionalReason = None, home: Home = None) -> None:
    name = at_desk(home, lambda desk: desk.registrar.revoke(name), reason)
    say(
        f"Las credenciales de {name} quedan revocadas. Sus ofertas siguen vigentes.",
        f"The credentials of {name} are revoked. Its offers stay in force.",
    )


@commands.command(
    help=either(
        "Añade o quita equipos de un participante desde un día de entrega.",
        "Add or remove a participant's equipment from a delivery day on.",
    )
)
def equipment(
    code: Code,
    from_day: Annotated[date, _day_option("El primer día.", "The first day.", "--from")],
    add: Annotated[list[str] | None, option("Los que entran.", "What to add.", **_CODES)] = None,
    remove: Annotated[
        list[str] | None, option("Los que salen.", "What to remove.", **_CODES)
    ] = None,
    reason: OptionalReason = None,
    home: Home = None,
) -> None:
    async def work(desk: Desk) -> list[str]:
        await desk.registrar.change_equipment(code, from_day, _codes(add), _codes(remove))
        return await desk.registrar.equipment(code, from_day)

    listed = ", ".join(at_desk(home, work, reason)) or "-"
    say(f"Equipos el {from_day}: {listed}", f"Equipment on {from_day}: {listed}")


@commands.command(
    help=either(
        "Deja que un agente presente y vea las ofertas de otro participante.",
        "Let an agent file and see another participant's offers.",
    )
)
def delegate(
    principal: Code,
    agent: Annotated[
        str, option("El participante que actúa.", "The participant who acts.", metavar="CODE")
    ],
    first: Annotated[
        date | None, _day_option("El primer día de entrega.", "The first delivery day.", "--from")
    ] = None,
    last: Annotated[
        date | None, _day_option("El último, incluido.", "The last, included.", "--until")
    ] = None,
    end: Annotated[
        bool, option("Termina la delegación ya.", "End the delegation now.", "--end")
    ] = False,
    reason: OptionalReason = None,
    home: Home = None,
) -> None:
    if first and last and not end:
        at_desk(home, lambda desk: desk.registrar.delegate(agent, principal, first, last), reason)
        say(
            f"{agent} actúa por {principal} del {first} al {last}.",
            f"{agent} acts for {principal} from {first} to {last}.",
        )
    elif end and not (first or last):
        at_desk(home, lambda desk: desk.registrar.end_delegation(agent, principal), reason)
        say(f"{agent} ya no actúa por {principal}.", f"{agent} no longer acts for {principal}.")
    else:
        raise DELEGATION_DAYS()


@commands.command(
    "list",
    help=either(
        "Muestra participantes y usuarios, y qué credenciales hay que renovar.",
        "Show participants and users, and whose credentials need renewing.",
    ),
)
def list_accounts(home: Home = None, as_json: AsJson = False) -> None:
    from ventanilla_registry import queries

    accounts = at_desk(home, lambda desk: queries.accounts(desk.connection, "", None))
    if as_json:
        for account in accounts:
            terminal.print_json(account)
        return
    renew_now = terminal.coloured(either(" renovar", " renew"), "warning")
    terminal.print_table(
        either(
            "nombre|rol|credenciales hasta|agente de|equipos",
            "name|role|credentials until|agent for|equipment",
        ),
        (
            (
                account["name"],
                account["role"],
                (account["credentials_end_at"] or "-")[:10]
                + renew_now * account["credentials_need_renewal"],
                ", ".join(delegation["principal"] for delegation in account["agent_for"]),
                ", ".join(account["equipment"]),
            )
            for account in accounts
        ),
    )


def _codes(lists: list[str] | None) -> list[str]:
    return [code for text in lists or () for code in re.split("[,;]", text) if code.strip()]


def _say_issued(name: str, out: Path) -> None:
    say(
        f"Las credenciales de {name} están en {name_of(out)}. Entréguelas por un medio seguro.",
        f"The credentials of {name} are in {name_of(out)}. Hand them over by a safe channel.",
    )
