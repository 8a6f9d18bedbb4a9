"""Shows a schedule, its confirmations, and the offers that have been invalidated."""

from collections.abc import Iterable, Sequence

import click

from ventanilla.answers import ConflictJson
from ventanilla.siget.confirmations import ConfirmationJson
from ventanilla.siget.offer import describe_hours
from ventanilla.siget.schedule_json import ItemChangeJson, ItemJson, ScheduleJson, runs
from ventanilla_cli.terminal import coloured, either, print_further_table, say, status_word, term


def show_schedule(schedule: ScheduleJson) -> None:
    day = schedule["day"]
    if schedule["provisional"]:
        say(f"{day}: programa provisional, hasta el sello.", f"{day}: provisional until the seal.")
    elif amended := schedule["amendments"]:
        say(
            f"{day}: programa definitivo, con enmiendas: {amended}.",
            f"{day}: final schedule, with amendments: {amended}.",
        )
    else:
        say(f"{day}: programa definitivo.", f"{day}: final schedule.")
    if not schedule["items"]:
        say("No hay nada que programar.", "There is nothing to schedule.")
    _show_items(schedule["items"])


def show_cuts(items: Iterable[ItemJson]) -> None:
    """Prints the items that will not be scheduled as they were offered."""
    _show_items(item for item in items if item["cuts"] or item["equipment"] is None)


def _show_items(items: Iterable[ItemJson]) -> None:
    print_further_table(
        "participante|tipo|equipo|horas|>declarados|>programados|>inflexibles|bloques|recorte",
        "participant|type|equipment|hours|>declared|>scheduled|>inflexible|blocks|cut",
        [
            (
                item["operator"],
                term(item["direction"]),
                item["equipment"] or "-",
                describe_hours(range(item["hour"], end)),
                *(item[name] for name in ("declared_mw", "scheduled_mw", "inflexible_mw")),
                " ".join(f"{block['mw']}@{block['price']}" for block in item["blocks"]),
                "; ".join(coloured(term(cut), "warning") for cut in item["cuts"]),
            )
            for item, end in runs(items)
        ],
    )


def show_changes(changes: Sequence[ItemChangeJson]) -> None:
    sides = {
        either("Antes:", "Before:"): [c["before"] for c in changes if c["before"]],
        either("Después:", "After:"): [c["after"] for c in changes if c["after"]],
    }
    for heading, items in sides.items() if changes else ():
        click.secho(
            heading if items else f"{heading} {either('nada', 'nothing')}", bold=True, nl=not items
        )
        _show_items(items)
    if not changes:
        say("No cambia nada del programa.", "It changes nothing in the schedule.")


def show_confirmations(confirmations: Iterable[ConfirmationJson]) -> None:
    print_further_table(
        "equipo|dueño|distribuidor|tipo|horas|>ofertados|>confirmados|>quedan|confirmación",
        "equipment|owner|host|type|hours|>offered|>confirmed|>stand|confirmation",
        [
            (
                *(one[name] for name in ("equipment", "operator", "host")),
                term(one["direction"]),
                describe_hours(range(one["hour"], end)),
                *(one[name] or "-" for name in ("offered_mw", "confirmed_mw", "allowed_mw")),
                status_word(one["status"]),
            )
            for one, end in runs(confirmations)
        ],
    )


def show_conflicts(conflicts: Sequence[ConflictJson], prefix: str = "") -> None:
    invalid = coloured(term("invalidated"), "error")
    for one in conflicts:
        which = f"v{one['version']}" if one["version"] else either("permanente", "standing")
        click.echo(f"\n{prefix}{one['operator']}, {term(one['direction'])}, {which}: {invalid}")
        for finding in one["findings"]:
            line = f"{either('línea', 'line')} {finding['line']}: " if finding["line"] else ""
            click.echo(f"  {line}{finding['message']}")
