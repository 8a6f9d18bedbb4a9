"""Commands for a day as a whole, parked events and storage. They go through the HTTP API."""

from datetime import date, datetime
from pathlib import Path
from urllib.parse import quote

import click

from ventanilla.answers import DayJson, pending
from ventanilla.language import in_bytes
from ventanilla.siget.layouts import FLAGS
from ventanilla_cli import terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import PATH, argument, command, group, option
from ventanilla_cli.display.days import show_gate, warn_of_loose_ends
from ventanilla_cli.display.schedules import show_schedule
from ventanilla_cli.paths import format_of, write_path
from ventanilla_cli.terminal import Exit, say, warn, when

SCHEDULE_FORMATS = ("json", "csv", "parquet", "xlsx")

day = group(
    "day",
    "Muestra el programa de un día, o lo prorroga, cierra, publica o descarga.",
    "Show a day's schedule, or extend, close, publish or download a day.",
)
parked = group(
    "parked",
    "Los eventos que fallaron y quedaron apartados.",
    "Events that failed and were parked.",
)

_parked_id = argument("parked_id", "De «parked list».", "From 'parked list'.", metavar="ID")


@day.add("Prorroga un cierre que aún no ha ocurrido.", "Move a gate that is still to come.")
@options.day
@option(
    "--until",
    "El nuevo cierre, como «2026-03-14 11:30» (UTC-6).",
    "The new gate, such as '2026-03-14 11:30' (UTC-6).",
    type=options.read_instant,
    metavar="INSTANT",
    required=True,
)
@options.reason(required=True)
@options.credentials()
def extend(day: date, until: datetime, reason: str, credentials: Path) -> None:
    _act(credentials, day, "extend", reason=reason, until=until.isoformat())


@day.add("Cierra un día ahora, sin vuelta atrás.", "Close a day now, for good.")
@options.day
@options.reason(required=True)
@options.credentials()
@options.yes
def close(day: date, reason: str, credentials: Path, yes: bool) -> None:
    found = _as_the_operator_sees(day, credentials)
    if found and found["state"] == "open":
        warn_of_loose_ends(found)
        warn(f"El {day} se cerrará, y no se reabre.", f"{day} will close, and is never reopened.")
        terminal.confirm(yes)
    _act(credentials, day, "close", reason=reason)


@day.add("Publica ya un día sellado.", "Publish a sealed day now.")
@options.day
@options.reason(required=True)
@options.credentials()
@options.yes
def publish(day: date, reason: str, credentials: Path, yes: bool) -> None:
    found = _as_the_operator_sees(day, credentials)
    if found and found["state"] == "closed" and found["sealed"]:
        warn_of_loose_ends(found)
        warn(
            f"Todos los usuarios verán las ofertas del {day} y sus precios.",
            f"Every user will see the offers for {day} and their prices.",
        )
        terminal.confirm(yes)
    _act(credentials, day, "publish", reason=reason)


@day.add("Descarga el sello de un día.", "Download a day's seal.")
@options.day
@options.credentials()
@options.output
def seal(day: date, credentials: Path, output: Path | None) -> None:
    response = options.server_of(credentials).call("GET", f"/v1/days/{day}/seal")
    write_path(output, response.content + b"\n")


@day.add(
    "Muestra el programa de un día, o lo guarda como .json, .csv, .parquet o .xlsx.",
    "Show a day's schedule, or save it as .json, .csv, .parquet or .xlsx.",
)
@options.day
@options.credentials()
@option("--hour", "Solo esta hora.", "Only this hour.", type=click.IntRange(0, 23), metavar="H")
@option("--operator", "Solo este participante.", "Only this participant.", metavar="CODE")
@option("--output -o", "Su extensión da el formato.", "Its ending gives the format.", type=PATH)
@options.as_json
@options.for_excel
def schedule(
    day: date,
    credentials: Path,
    hour: int | None,
    operator: str | None,
    output: Path | None,
    as_json: bool,
    excel: bool,
) -> None:
    format = format_of(output, SCHEDULE_FORMATS) if output else "json"
    params = {"hour": hour, "operator": operator, "format": format, "excel": excel or None}
    response = options.server_of(credentials).call("GET", f"/v1/days/{day}/schedule", params=params)
    if output or as_json:
        write_path(output, response.content + b"\n" * (format == "json"))
    else:
        show_schedule(response.json())


@day.add(
    "Descarga las ofertas vigentes: todo en un libro .xlsx, o una tabla en CSV.",
    "Download the offers in force: all in an .xlsx workbook, or one table as CSV.",
)
@options.day
@options.credentials()
@options.output
@option(
    "--table",
    "La tabla, para CSV.",
    "The table, for CSV.",
    type=click.Choice([*FLAGS, "schedule"]),
    default="offers",
    show_default=True,
)
@options.for_excel
def export(day: date, credentials: Path, output: Path | None, table: str, excel: bool) -> None:
    is_workbook = output is not None and output.suffix.lower() == ".xlsx"
    params = {"format": "xlsx" if is_workbook else "csv", "table": table, "excel": excel or None}
    response = options.server_of(credentials).call("GET", f"/v1/days/{day}/export", params=params)
    write_path(output, response.content)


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
    from ventanilla.client import Client

    found = Client(credentials).storage()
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


def _as_the_operator_sees(day: date, credentials: Path) -> DayJson | None:
    """Nobody else is asked to confirm an act that the server will refuse."""
    remote = options.server_of(credentials)
    return remote.day(day) if remote.credentials.role == "operator" else None


def _act(credentials: Path, day: date, act: str, **body: str) -> None:
    response = options.server_of(credentials).call("POST", f"/v1/days/{day}/{act}", json=body)
    show_gate(response.json())
    if response.status_code == 202:
        waiting = ", ".join(pending(response.json()))
        say(
            f"Aún faltan veredictos ({waiting}). Vea «ventanilla parked list».",
            f"Verdicts are still missing ({waiting}). See 'ventanilla parked list'.",
        )
        raise SystemExit(Exit.NO_ANSWER)


def _resolve(credentials: Path, parked_id: str, act: str, reason: str) -> None:
    path = f"/v1/parked/{quote(parked_id, safe='')}/{act}"
    options.server_of(credentials).call("POST", path, json={"reason": reason})
