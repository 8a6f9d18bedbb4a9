"""Commands that change a closed day: asking for an amendment, and deciding on one."""

from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ventanilla.answers import AmendmentJson
from ventanilla.language import printable
from ventanilla.siget.gate import MARKET_ZONE
from ventanilla_cli import terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import argument, command, group
from ventanilla_cli.terminal import either, say, status_word, term, warn, when

if TYPE_CHECKING:
    from ventanilla.client import Answer
    from ventanilla.client.outgoing import Outgoing

amendments = group(
    "amendments",
    "Muestra las enmiendas de un día y lo que cambian, o las aprueba o deniega.",
    "Show a day's amendments and what they change, or approve or refuse them.",
)

_id = argument("id", "De «amendments list».", "From 'amendments list'.")


@command(
    "Pide a la UT reemplazar una oferta de un día ya cerrado, hasta que ese día termine.",
    "Ask the UT to replace an offer of a closed day, until that day ends.",
)
@options.offer_file
@options.reason(required=True)
@options.credentials()
@options.encoding
@options.dry_run
@options.receipts
@options.as_json
def amend(file: Path, reason: str, encoding: str | None, dry_run: bool, **sending: Any) -> None:
    from ventanilla_cli.sending.offers import OfferSender

    sender = OfferSender(**sending)

    def ask(outgoing: "Outgoing") -> "Answer":
        key = outgoing.document.header.key  # Without one it is rejected, whatever the day.
        day = key.day if key else datetime.now(MARKET_ZONE).date()
        return sender.client.amend(outgoing.data, day, reason=reason, dry_run=dry_run)

    outcome = either(
        "El programa no cambia hasta que la UT la apruebe. «ventanilla watch» le avisará.",
        "The schedule stays as it is until the UT approves it. 'ventanilla watch' will tell you.",
    )
    raise SystemExit(sender.send_one(file, encoding, ask, outcome))


@amendments.add("Muestra las enmiendas de un día.", "Show a day's amendments.", name="list")
@options.day
@options.credentials()
@options.as_json
def list_amendments(day: date, credentials: Path, as_json: bool) -> None:
    found = options.client_of(credentials).amendments(day)
    if as_json:
        terminal.print_each(found)
    elif found:
        _show(found)
    else:
        say(f"No hay enmiendas para el {day}.", f"There is no amendment for {day}.")


@amendments.add(
    "Muestra lo que una enmienda cambia en el programa, o cambiaría.",
    "Show what an amendment changes in the schedule, or would change.",
)
@_id
@options.credentials()
@options.as_json
def changes(id: str, credentials: Path, as_json: bool) -> None:
    from ventanilla_cli.display.schedules import show_changes

    found = options.client_of(credentials).amendment_changes(id)
    terminal.print_each(found) if as_json else show_changes(found)


@amendments.add(
    "Aprueba una enmienda: la firma y cambia el programa, sin vuelta atrás.",
    "Approve an amendment: sign it and change the schedule, for good.",
)
@_id
@options.reason(required=True)
@options.credentials()
@options.yes
def approve(id: str, reason: str, credentials: Path, yes: bool) -> None:
    from ventanilla_cli.display.schedules import show_changes

    client = options.client_of(credentials)
    if terminal.would_ask(yes):
        show_changes(client.amendment_changes(id))
        warn(
            "Se avisará a despacho y a los afectados, y no se deshace.",
            "Dispatch and those affected will be told, and it cannot be undone.",
        )
        terminal.confirm()
    _show([client.decide_amendment(id, "approve", reason=reason)])


@amendments.add(
    "Deniega una enmienda, y dice el motivo a quien la pidió.",
    "Refuse an amendment, and tell its sender the reason.",
)
@_id
@options.reason(required=True)
@options.credentials()
@options.yes
def refuse(id: str, reason: str, credentials: Path, yes: bool) -> None:
    if terminal.would_ask(yes):
        warn("Ya no se podrá aprobar.", "It can then never be approved.")
        terminal.confirm()
    _show([options.client_of(credentials).decide_amendment(id, "refuse", reason=reason)])


def _show(found: list[AmendmentJson]) -> None:
    terminal.print_table(
        "id|participante|tipo|recibida|estado|motivo",
        "id|participant|type|received|status|reason",
        (
            (
                one["submission_id"],
                one["operator"],
                term(one["direction"]),
                when(one["received_at"]),
                status_word("amendment-refused" if one["status"] == "refused" else one["status"]),
                printable(" → ".join(filter(None, (one["reason"], one["decision_reason"]))), 1000),
            )
            for one in found
        ),
    )
