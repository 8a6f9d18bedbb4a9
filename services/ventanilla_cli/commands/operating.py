"""Commands for parked events, storage and the audit log. They go through the HTTP API."""

from datetime import date
from pathlib import Path

from ventanilla.language import in_bytes
from ventanilla_cli import terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import argument, command, group
from ventanilla_cli.terminal import say, when

parked = group(
    "parked",
    "Los eventos que fallaron y quedaron apartados.",
    "Events that failed and were parked.",
)

_parked_id = argument("parked_id", "De «parked list».", "From 'parked list'.", metavar="ID")


@parked.add("Muestra los eventos apartados.", "Show the parked events.", name="list")
@options.credentials()
@options.as_json
def list_parked(credentials: Path, as_json: bool) -> None:
    events = list(options.server_of(credentials).items("/v1/parked"))
    if as_json:
        terminal.print_each(events)
    elif events:
        terminal.print_table(
            "id|desde|clave|consumidor|error",
            "id|since|key|consumer|error",
            ((e["id"], when(e["parked_at"]), e["key"], e["consumer"], e["error"]) for e in events),
        )
    else:
        say("No hay eventos apartados.", "No event is parked.")


@parked.add("Vuelve a procesar un evento.", "Process an event again.")
@_parked_id
@options.reason(required=True)
@options.credentials()
def replay(parked_id: str, reason: str, credentials: Path) -> None:
    _resolve(credentials, parked_id, "replay", reason)
    say("El evento volvió a la cola.", "The event is queued again.")


@parked.add(
    "Descarta un evento y rechaza su envío. El sello del día da el motivo.",
    "Drop an event and reject its submission. The day's seal gives the reason.",
)
@_parked_id
@options.reason(required=True)
@options.credentials()
def reject(parked_id: str, reason: str, credentials: Path) -> None:
    _resolve(credentials, parked_id, "reject", reason)
    say("El evento quedó rechazado.", "The event is rejected.")


@command(
    "Muestra el espacio en disco y cuánto de su cuota usa cada remitente.",
    "Show the room on the disks, and how much of its quota each sender uses.",
)
@options.credentials()
@options.as_json
def storage(credentials: Path, as_json: bool) -> None:
    found = options.client_of(credentials).storage()
    if as_json:
        return terminal.print_json(found)
    quota = found["quota_bytes"]
    say(
        f"Cada remitente puede guardar {in_bytes(quota)}.",
        f"Each sender may store {in_bytes(quota)}.",
    )
    terminal.print_further_table(
        "disco|>libre|>reserva para ofertas",
        "disk|>free|>reserve for offers",
        [
            (terminal.term(d["disk"]), in_bytes(d["free_bytes"]), in_bytes(d["reserve_bytes"]))
            for d in found["disks"]
        ],
    )
    return terminal.print_further_table(
        "remitente|>guardado|>de su cuota",
        "sender|>stored|>of its quota",
        [(s["sender"], in_bytes(s["bytes"]), f"{s['bytes'] / quota:.1%}") for s in found["items"]],
    )


def _resolve(credentials: Path, parked_id: str, act: str, reason: str) -> None:
    from ventanilla.client.api import segment

    path = f"/v1/parked/{segment(parked_id)}/{act}"
    options.server_of(credentials).call("POST", path, json={"reason": reason})


@command(
    "Muestra la bitácora de auditoría. El regulador ve la parte del Perú.",
    "Show the audit log. The regulator sees Peru's part.",
)
@options.option(
    "--on", "Solo lo hecho en esa fecha.", "Only what was done on that date.", **options.DAY
)
@options.credentials()
@options.as_json
def log(on: date | None, credentials: Path, as_json: bool) -> None:
    from ventanilla_cli.display.oversight import show_log

    entries = options.client_of(credentials).audit_log(on=on)
    terminal.print_each(entries) if as_json else show_log(entries)
