"""Participants, users, their credentials, equipment and delegations."""

from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ventanilla.errors import Problem
from ventanilla_cli import terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.admin.session import AdminSession, in_session
from ventanilla_cli.commands.options import DAY, FOLDER, argument, option
from ventanilla_cli.paths import name_of
from ventanilla_cli.terminal import either, say, warn

if TYPE_CHECKING:
    from ventanilla_registry.public import Role

DELEGATION_DAYS = Problem(
    "delegation-days",
    es="Indique --from y --until para delegar, o solo --end para terminar la delegación.",
    en="Give --from and --until to delegate, or --end alone to end the delegation.",
)


ROLES = ("operator", "dispatch", "filer", "regulator")

_code = argument("code", "El código del participante.", "The participant's code.")
_name = argument("name", "Un participante o un usuario.", "A participant or a user.")
_out = option(
    "--out",
    "Dónde escribir las credenciales.",
    "Where to write the credentials.",
    required=True,
    **FOLDER,
)
_days = option(
    "--days",
    "Días de validez.",
    "Days of validity.",
    type=click.IntRange(1, 3650),
    default=365,
    show_default=True,
    metavar="N",
)
_CODES = {"metavar": "A,B", "multiple": True}

# For each unit, the other participants that have it.
_Holders = dict[str, list[str]]


@click.command(
    help=either(
        "Registra un participante y escribe sus credenciales.",
        "Register a participant and write its credentials.",
    )
)
@_code
@_out
@option("--equipment", "Sus equipos.", "Its equipment.", **_CODES)
@option("--name", "El nombre de la empresa.", "The company's name.")
@_days
@options.home
def add_participant(
    code: str, out: Path, equipment: tuple[str, ...], name: str | None, days: int, home: Path | None
) -> None:
    async def work(session: AdminSession) -> tuple[str, _Holders]:
        added = await session.registrar.add_participant(code, _codes(equipment), name)
        await session.issuer.issue(added, out, timedelta(days))
        return added, await session.registrar.other_holders(added, _codes(equipment))

    added, holders = in_session(home, work)
    _say_issued(added, out)
    _warn_of_holders(holders)


@click.command(
    help=either(
        "Crea un usuario y escribe sus credenciales.", "Add a user and write its credentials."
    )
)
@argument("name", "El nombre de usuario.", "The user's name.")
@option("--role", "El rol.", "The role.", type=click.Choice(ROLES), required=True)
@_out
@option("--company", "Para un filer.", "For a filer.", metavar="CODE")
@_days
@options.home
def add_user(
    name: str, role: "Role", out: Path, company: str | None, days: int, home: Path | None
) -> None:
    async def work(session: AdminSession) -> None:
        await session.issuer.issue(
            await session.registrar.add_user(name, role, company), out, timedelta(days)
        )

    in_session(home, work)
    _say_issued(name, out)


@click.command(
    help=either(
        "Emite credenciales nuevas. Las anteriores dejan de valer, también en conexiones abiertas.",
        "Issue new credentials. The old ones stop working, on open connections too.",
    )
)
@_name
@_out
@option(
    "--overlap",
    "Días que aún valen las anteriores.",
    "Days that the old ones still work.",
    type=click.IntRange(0, 365),
    default=0,
    metavar="N",
)
@_days
@options.reason()
@options.home
def renew(
    name: str, out: Path, overlap: int, days: int, reason: str | None, home: Path | None
) -> None:
    async def work(session: AdminSession) -> str:
        account = await session.registrar.end_credentials(name, timedelta(overlap))
        await session.issuer.issue(account, out, timedelta(days))
        return account

    _say_issued(in_session(home, work, reason), out)
    if overlap:
        say(
            f"Las anteriores valen {overlap} días más.",
            f"The old ones work for {overlap} more days.",
        )
    else:
        say("Las anteriores ya no valen.", "The old ones no longer work.")


@click.command(
    help=either(
        "Revoca las credenciales y la contraseña de alguien, también en conexiones abiertas.",
        "Revoke someone's credentials and password, on open connections too.",
    )
)
@_name
@options.reason()
@options.home
def revoke(name: str, reason: str | None, home: Path | None) -> None:
    name = in_session(home, lambda session: session.registrar.revoke(name), reason)
    say(
        f"Las credenciales de {name} quedan revocadas. Sus ofertas siguen vigentes.",
        f"The credentials of {name} are revoked. Its offers stay in force.",
    )


@click.command(
    help=either(
        "Da a alguien una contraseña nueva para la consola, y cierra sus sesiones.",
        "Give someone a new password for the console, and sign them out.",
    )
)
@_name
@option("--ask", "La pregunta, en vez de inventarla.", "Ask for it, not invent it.", is_flag=True)
@options.reason()
@options.home
def password(name: str, ask: bool, reason: str | None, home: Path | None) -> None:
    from ventanilla_registry.passwords import invent

    prompt = either("Contraseña nueva", "New password")
    chosen = click.prompt(prompt, hide_input=True, err=True) if ask else invent()
    name = in_session(home, lambda session: session.registrar.set_password(name, chosen), reason)
    if ask:
        say(f"{name} tiene contraseña nueva.", f"{name} has a new password.")
    else:
        say(f"La contraseña de {name} es {chosen}", f"The password of {name} is {chosen}")


@click.command(
    help=either(
        "Añade o quita equipos de un participante desde un día de entrega.",
        "Add or remove a participant's equipment from a delivery day on.",
    )
)
@_code
@option("--from from_day", "El primer día.", "The first day.", required=True, **DAY)
@option("--add", "Los que entran.", "What to add.", **_CODES)
@option("--remove", "Los que salen.", "What to remove.", **_CODES)
@options.reason()
@options.home
def equipment(
    code: str,
    from_day: date,
    add: tuple[str, ...],
    remove: tuple[str, ...],
    reason: str | None,
    home: Path | None,
) -> None:
    async def work(session: AdminSession) -> tuple[list[str], _Holders, list[date]]:
        await session.registrar.change_equipment(code, from_day, _codes(add), _codes(remove))
        return (
            await session.registrar.equipment(code, from_day),
            await session.registrar.other_holders(code, _codes(add), from_day),
            await _days_in_force(session, code, from_day) if _codes(remove) else [],
        )

    units, holders, offered_days = in_session(home, work, reason)
    listed = ", ".join(units) or "-"
    say(f"Equipos el {from_day}: {listed}", f"Equipment on {from_day}: {listed}")
    _warn_of_holders(holders)
    if offered_days:
        _warn_of_offers(code, offered_days)


@click.command(
    help=either(
        "Deja que un agente presente y vea las ofertas de otro participante.",
        "Let an agent file and see another participant's offers.",
    )
)
@argument("principal", "El código del participante.", "The participant's code.")
@option(
    "--agent",
    "El participante que actúa.",
    "The participant who acts.",
    metavar="CODE",
    required=True,
)
@option("--from first", "El primer día de entrega.", "The first delivery day.", **DAY)
@option("--until last", "El último, incluido.", "The last, included.", **DAY)
@option("--end", "Termina la delegación ya.", "End the delegation now.", is_flag=True)
@options.reason()
@options.home
def delegate(
    principal: str,
    agent: str,
    first: date | None,
    last: date | None,
    end: bool,
    reason: str | None,
    home: Path | None,
) -> None:
    if first and last and not end:
        in_session(
            home, lambda session: session.registrar.delegate(agent, principal, first, last), reason
        )
        say(
            f"{agent} actúa por {principal} del {first} al {last}.",
            f"{agent} acts for {principal} from {first} to {last}.",
        )
    elif end and not (first or last):
        in_session(home, lambda session: session.registrar.end_delegation(agent, principal), reason)
        say(f"{agent} ya no actúa por {principal}.", f"{agent} no longer acts for {principal}.")
    else:
        raise DELEGATION_DAYS()


@click.command(
    "list",
    help=either(
        "Muestra participantes y usuarios, y qué credenciales hay que renovar.",
        "Show participants and users, and whose credentials need renewing.",
    ),
)
@options.home
@options.as_json
def list_accounts(home: Path | None, as_json: bool) -> None:
    from ventanilla_registry import queries

    accounts = in_session(home, lambda session: queries.accounts(session.connection, "", None))
    if as_json:
        terminal.print_each(accounts)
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


def _codes(lists: tuple[str, ...]) -> list[str]:
    from ventanilla_registry.accounts import codes_in

    return codes_in(*lists)


async def _days_in_force(session: AdminSession, code: str, from_day: date) -> list[date]:
    from ventanilla_ledger.queries import days_in_force

    return await days_in_force(
        session.connection, await session.registrar.participant(code), from_day
    )


def _warn_of_holders(holders: _Holders) -> None:
    for unit, participants in holders.items():
        others = ", ".join(participants)
        warn(
            f"{unit} también está registrado a nombre de {others}, y podría contarse dos veces en "
            "el orden de mérito. Si es el mismo equipo, déjelo a uno solo con "
            "«ventanilla admin equipment --remove».",
            f"{unit} is also registered to {others}, and could be counted twice in the merit "
            "order. If it is the same unit, leave it to one of them with "
            "'ventanilla admin equipment --remove'.",
        )


def _warn_of_offers(code: str, days: list[date]) -> None:
    listed = ", ".join(map(str, days))
    warn(
        f"{code} tiene oferta vigente para: {listed}. Las ofertas vigentes no cambian: si "
        "incluyen el equipo que sale, pídale que las reemplace o las retire.",
        f"{code} has an offer in force for {listed}. Offers in force are not changed: if they "
        "name the removed equipment, ask the participant to replace or withdraw them.",
    )


def _say_issued(name: str, out: Path) -> None:
    say(
        f"Las credenciales de {name} están en {name_of(out)}. Entréguelas por un medio seguro.",
        f"The credentials of {name} are in {name_of(out)}. Hand them over by a safe channel.",
    )
