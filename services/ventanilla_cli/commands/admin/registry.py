"""Dated changes of the registry: equipment and what it is, and a participant's standing."""

from datetime import date
from typing import TYPE_CHECKING

import click

from ventanilla.reading.separated import listed
from ventanilla_cli.commands import options
from ventanilla_cli.commands.admin.session import AdminSession, in_session
from ventanilla_cli.commands.options import DAY, argument, command, option
from ventanilla_cli.terminal import confirm, either, print_each, term, warn

if TYPE_CHECKING:
    from ventanilla_ledger.registry_changes import Change


def _codes(context: click.Context, parameter: click.Parameter, lists: tuple[str, ...]) -> list[str]:
    return listed(*lists)


CODES = {"metavar": "A,B", "multiple": True, "callback": _codes}
participant_code = argument("code", "El código del participante.", "The participant's code.")
_from = option("--from from_day", "El primer día.", "The first day.", required=True, **DAY)


@command(
    "Añade, quita o describe equipos de un participante desde un día de entrega. "
    "Un dato que se da como - deja de constar.",
    "Add, remove or describe a participant's equipment from a delivery day on. "
    "A fact that is given as - is erased.",
)
@participant_code
@_from
@option("--add", "Los que entran.", "What to add.", **CODES)
@option("--remove", "Los que salen.", "What to remove.", **CODES)
@option(
    "--describe",
    "Los que reciben los datos siguientes, además de los que entran.",
    "What takes the facts below, besides what is added.",
    **CODES,
)
@option("--direction", "injection, withdrawal o both.", "injection, withdrawal or both.")
@option("--max-mw", "La potencia máxima.", "The maximum power.", metavar="MW")
@option("--node", "El nodo.", "The node.", metavar="CODE")
@option("--host", "El distribuidor en cuya red está.", "Whose network it lies in.", metavar="CODE")
@options.reason()
@options.yes
@in_session
async def equipment(
    session: AdminSession,
    code: str,
    from_day: date,
    add: list[str],
    remove: list[str],
    describe: list[str],
    direction: str | None,
    max_mw: str | None,
    node: str | None,
    host: str | None,
    yes: bool,
) -> str:
    from ventanilla_ledger.registry_changes import Change
    from ventanilla_registry.facts import read_facts

    facts = read_facts({"direction": direction, "max_mw": max_mw, "node": node, "host": host})
    await _make(session, Change(code, from_day, facts, add, remove, describe), yes)
    units = ", ".join(await session.registrar.equipment(code, from_day)) or "-"
    return either(f"Equipos el {from_day}: {units}", f"Equipment on {from_day}: {units}")


@command(
    "Suspende, da de baja o reactiva a un participante, o dice qué debe presentar, desde un día.",
    "Suspend, retire or reinstate a participant, or say what it must file, from a day on.",
)
@participant_code
@_from
@option("--standing", "active, suspended o retired.", "active, suspended or retired.")
@option(
    "--expects",
    "injection, withdrawal, both o nothing; con - deja de constar.",
    "injection, withdrawal, both or nothing; - erases it.",
)
@options.reason()
@options.yes
@in_session
async def participant(
    session: AdminSession,
    code: str,
    from_day: date,
    standing: str | None,
    expects: str | None,
    yes: bool,
) -> str:
    from ventanilla_ledger.registry_changes import Change
    from ventanilla_registry.facts import read_facts

    code = await session.registrar.participant(code)
    facts = read_facts({"standing": standing, "expects": expects})
    await _make(session, Change(code, from_day, facts), yes)
    known = await session.registrar.facts(code, from_day)
    state, owed = term(known.get("standing", "active")), term(known.get("expects", "-"))
    return either(
        f"{code} el {from_day}: {state}. Debe presentar: {owed}",
        f"{code} on {from_day}: {state}. Must file: {owed}",
    )


@command(
    "Muestra los cambios de un participante y de sus equipos, por día de entrega.",
    "Show the changes of a participant and its equipment, by delivery day.",
)
@participant_code
@options.as_json
@in_session
async def timeline(session: AdminSession, code: str, as_json: bool) -> None:
    from ventanilla_cli.display.registry import show_timeline
    from ventanilla_registry.timeline import changes

    found = await changes(session.connection, await session.registrar.participant(code))
    (print_each if as_json else show_timeline)(found)


async def _make(session: AdminSession, change: "Change", is_sure: bool) -> None:
    has_losses = await warn_of_losses(session, change)
    confirm(is_sure or not has_losses)
    warn_of_holders(await change.make(session.registrar))


async def warn_of_losses(session: AdminSession, change: "Change") -> bool:
    """Warns of the later changes and the offers that a change undoes. Returns whether any."""
    undone, days = losses = await change.losses(session.registrar)
    for one in undone:
        unit, what, day = one["equipment"], term(one["value"] or ""), one["from_day"]
        warn(
            f"Esto anula un cambio posterior: {unit}, {what} desde el {day}.",
            f"This cancels a later change: {unit}, {what} from {day}.",
        )
    if named := ", ".join(map(str, days)):
        code = change.code.upper()
        warn(
            f"{code} tiene oferta vigente para: {named}. Las ofertas vigentes no cambian, pero lo "
            "que ya no pueda ofertar no se programará.",
            f"{code} has an offer in force for {named}. Offers in force are not changed, but what "
            "it may no longer offer will not be scheduled.",
        )
    return any(losses)


def warn_of_holders(holders: dict[str, list[str]]) -> None:
    for unit, participants in holders.items():
        others = ", ".join(participants)
        warn(
            f"{unit} también está registrado a nombre de {others}. Si es el mismo equipo, déjelo "
            "a uno solo con «ventanilla admin equipment --remove».",
            f"{unit} is also registered to {others}. If it is the same unit, leave it to one of "
            "them with 'ventanilla admin equipment --remove'.",
        )
