"""Participants, users, their credentials and delegations."""

from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ventanilla.errors import Problem
from ventanilla_cli import terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.admin.registry import CODES, participant_code, warn_of_holders
from ventanilla_cli.commands.admin.session import AdminSession, in_session
from ventanilla_cli.commands.options import DAY, FOLDER, argument, command, option
from ventanilla_cli.paths import name_of
from ventanilla_cli.terminal import either, warn

if TYPE_CHECKING:
    from ventanilla_registry.public import Role

DELEGATION_DAYS = Problem(
    "delegation-days",
    es="Indique --from y --until para delegar, o solo --end para terminar la delegación.",
    en="Give --from and --until to delegate, or --end alone to end the delegation.",
)


ROLES = ("operator", "auditor", "dispatch", "filer", "regulator")

_name = argument("name", "Un participante o un usuario.", "A participant or a user.")
_out = option(
    "--out",
    "Dónde escribir las credenciales.",
    "Where to write the credentials.",
    required=True,
    **FOLDER,
)


@command(
    "Registra un participante y escribe sus credenciales.",
    "Register a participant and write its credentials.",
)
@participant_code
@_out
@option("--equipment", "Sus equipos.", "Its equipment.", **CODES)
@option("--name", "El nombre de la empresa.", "The company's name.")
@options.validity
@in_session
async def add_participant(
    session: AdminSession, code: str, out: Path, equipment: list[str], name: str | None, days: int
) -> str:
    code = await session.registrar.add_participant(code, equipment, name)
    await session.issuer.issue(code, out, timedelta(days))
    warn_of_holders(await session.registrar.other_holders(code, equipment))
    return _issued(code, out)


@command("Crea un usuario y escribe sus credenciales.", "Add a user and write its credentials.")
@argument("name", "El nombre de usuario.", "The user's name.")
@option("--role", "El rol.", "The role.", type=click.Choice(ROLES), required=True)
@_out
@option("--company", "Para un filer.", "For a filer.", metavar="CODE")
@options.validity
@in_session
async def add_user(
    session: AdminSession, name: str, role: "Role", out: Path, company: str | None, days: int
) -> str:
    await session.registrar.add_user(name, role, company)
    await session.issuer.issue(name, out, timedelta(days))
    return _issued(name, out)


@command(
    "Emite credenciales nuevas. Las anteriores dejan de valer, también en conexiones abiertas.",
    "Issue new credentials. The old ones stop working, on open connections too.",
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
@options.validity
@options.reason()
@in_session
async def renew(session: AdminSession, name: str, out: Path, overlap: int, days: int) -> str:
    name = await session.registrar.end_credentials(name, timedelta(overlap))
    await session.issuer.issue(name, out, timedelta(days))
    return f"{_issued(name, out)}\n" + (
        either(
            f"Las anteriores valen {overlap} días más.",
            f"The old ones work for {overlap} more days.",
        )
        if overlap
        else either("Las anteriores ya no valen.", "The old ones no longer work.")
    )


@command(
    "Revoca las credenciales y la contraseña de alguien, también en conexiones abiertas.",
    "Revoke someone's credentials and password, on open connections too.",
)
@_name
@options.reason()
@in_session
async def revoke(session: AdminSession, name: str) -> str:
    name = await session.registrar.revoke(name)
    return either(
        f"Las credenciales de {name} quedan revocadas. Siguen sus ofertas, y las permanentes.",
        f"The credentials of {name} are revoked. Its offers stay in force, standing ones too.",
    )


@command(
    "Da a alguien una contraseña nueva para la consola, y cierra sus sesiones.",
    "Give someone a new password for the console, and sign them out.",
)
@_name
@option("--ask", "La pregunta, en vez de inventarla.", "Ask for it, not invent it.", is_flag=True)
@options.reason()
@in_session
async def password(session: AdminSession, name: str, ask: bool) -> str:
    from ventanilla_registry import passwords

    prompt = either("Contraseña nueva", "New password")
    chosen = click.prompt(prompt, hide_input=True, err=True) if ask else passwords.invent()
    name = await session.registrar.set_password(name, chosen)
    if await session.registrar.is_revoked(name):
        warn(
            f"{name} tiene el acceso revocado: no servirá hasta «ventanilla admin renew».",
            f"{name} is revoked, so it will not work until 'ventanilla admin renew'.",
        )
    if ask:
        return either(f"{name} tiene contraseña nueva.", f"{name} has a new password.")
    return either(f"La contraseña de {name} es {chosen}", f"The password of {name} is {chosen}")


@command(
    "Pone la dirección que recibe los avisos de alguien. Sin dirección, la quita.",
    "Set the address that gets someone's notices. With no address, remove it.",
)
@_name
@argument("address", "Una dirección de correo.", "An email address.", required=False)
@options.reason()
@in_session
async def email(session: AdminSession, name: str, address: str | None) -> str:
    name = await session.registrar.set_email(name, address)
    if not address:
        return either(f"{name} ya no recibe correos.", f"{name} no longer gets emails.")
    return either(
        f"Los avisos de {name} irán también a {address}, si el servidor tiene VENTANILLA_SMTP_URL.",
        f"The notices of {name} will also go to {address}, if the server has VENTANILLA_SMTP_URL.",
    )


@command(
    "Deja que un agente presente y vea las ofertas de otro participante.",
    "Let an agent file and see another participant's offers.",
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
@in_session
async def delegate(
    session: AdminSession,
    principal: str,
    agent: str,
    first: date | None,
    last: date | None,
    end: bool,
) -> str:
    if first and last and not end:
        await session.registrar.delegate(agent, principal, first, last)
        return either(
            f"{agent} actúa por {principal} del {first} al {last}.",
            f"{agent} acts for {principal} from {first} to {last}.",
        )
    if first or last or not end:
        raise DELEGATION_DAYS()
    await session.registrar.end_delegation(agent, principal)
    return either(
        f"{agent} ya no actúa por {principal}.", f"{agent} no longer acts for {principal}."
    )


@command(
    "Muestra participantes y usuarios, y qué credenciales hay que renovar.",
    "Show participants and users, and whose credentials need renewing.",
    name="list",
)
@in_session
@options.as_json
async def list_accounts(session: AdminSession, as_json: bool) -> None:
    from ventanilla_registry import queries

    accounts = await queries.accounts(session.connection)
    if as_json:
        terminal.print_each(accounts)
        return
    renew_now = terminal.coloured(either(" renovar", " renew"), "warning")
    terminal.print_table(
        "nombre|rol|credenciales hasta|agente de|equipos",
        "name|role|credentials until|agent for|equipment",
        (
            (
                account["name"],
                account["role"],
                (account["credentials_end_at"] or "-")[:10]
                + renew_now * account["credentials_need_renewal"]
                + either(" revocadas", " revoked") * account["revoked"],
                ", ".join(delegation["principal"] for delegation in account["agent_for"]),
                ", ".join(account["equipment"]),
            )
            for account in accounts
        ),
    )


def _issued(name: str, out: Path) -> str:
    return either(
        f"Las credenciales de {name} están en {name_of(out)}. Entréguelas por un medio seguro.",
        f"The credentials of {name} are in {name_of(out)}. Hand them over by a safe channel.",
    )
