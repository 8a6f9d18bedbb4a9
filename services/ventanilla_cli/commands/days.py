"""`ventanilla day`: a day as a whole, through the HTTP API."""

from datetime import date, datetime
from pathlib import Path
from typing import Literal

import click

from ventanilla.answers import DayJson, pending
from ventanilla.reading.separated import listed
from ventanilla.siget.layouts import FLAGS
from ventanilla_cli import terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import PATH, argument, group, option
from ventanilla_cli.paths import format_of, write_path
from ventanilla_cli.terminal import Exit, say, warn

SCHEDULE_FORMATS = ("json", "csv", "parquet", "xlsx")
_EXPORTED_AS: dict[str, Literal["csv", "xlsx", "json", "parquet"]] = {
    ".xlsx": "xlsx",
    ".json": "json",
    ".parquet": "parquet",
}

day = group(
    "day",
    "Muestra el programa de un día, o lo prorroga, cierra, publica o descarga.",
    "Show a day's schedule, or extend, close, publish or download a day.",
)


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
    from ventanilla_cli.display.days import warn_of_loose_ends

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
    from ventanilla_cli.display.days import warn_of_loose_ends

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
@option(
    "--sealed",
    "Como se selló, sin enmiendas.",
    "As it was sealed, with no amendment.",
    is_flag=True,
)
@option("--output -o", "Su extensión da el formato.", "Its ending gives the format.", type=PATH)
@options.as_json
@options.for_excel
def schedule(
    day: date,
    credentials: Path,
    hour: int | None,
    operator: str | None,
    sealed: bool,
    output: Path | None,
    as_json: bool,
    excel: bool,
) -> None:
    from ventanilla_cli.display.schedules import show_schedule

    format = format_of(output, SCHEDULE_FORMATS) if output else "json"
    params = {
        "hour": hour,
        "operator": operator,
        "format": format,
        "excel": excel,
        "sealed": sealed,
    }
    response = options.server_of(credentials).call("GET", f"/v1/days/{day}/schedule", params=params)
    if output or as_json:
        write_path(output, response.content + b"\n" * (format == "json"))
    else:
        show_schedule(response.json())


@day.add(
    "Descarga las ofertas vigentes: todo en un libro .xlsx, o una tabla en .csv, .json o .parquet.",
    "Download the offers in force: all as .xlsx, or one table as .csv, .json or .parquet.",
)
@argument(
    "day",
    "Un día, o PRIMERO..ÚLTIMO.",
    "A day, or FIRST..LAST.",
    type=options.read_days,
    metavar="DAY",
)
@options.credentials()
@options.output
@option(
    "--table",
    "La tabla, si no es un libro.",
    "The table, unless it is a workbook.",
    type=click.Choice([*FLAGS, "schedule"]),
    default="offers",
    show_default=True,
)
@options.for_excel
def export(
    day: list[date], credentials: Path, output: Path | None, table: str, excel: bool
) -> None:
    format = _EXPORTED_AS.get(output.suffix.lower() if output else "", "csv")
    if output and output.suffix.lower() in (".ods", ".xls"):
        warn(
            "Se escribe como CSV. Para un libro, use la extensión .xlsx.",
            "This is written as CSV. For a workbook, use the ending .xlsx.",
        )
    client = options.client_of(credentials)
    write_path(output, client.export(day[0], format, table=table, until=day[-1], excel=excel))


@day.add(
    "Muestra los contratos de un día, o cómo estaban en un instante.",
    "Show a day's contracts, or how they stood at an instant.",
)
@options.day
@options.credentials()
@option(
    "--as-of",
    "Como «2026-03-14 09:30» (UTC-6).",
    "Such as '2026-03-14 09:30' (UTC-6).",
    type=options.read_instant,
    metavar="INSTANT",
)
@options.as_json
def contracts(day: date, credentials: Path, as_of: datetime | None, as_json: bool) -> None:
    from ventanilla_cli.display.days import show_contracts

    found = options.client_of(credentials).contracts(day, as_of=as_of)
    if as_json:
        terminal.print_each(found)
    elif found:
        show_contracts(found)
    else:
        say("No hay contratos.", "There is no contract.")


@day.add(
    "Descarga en un .zip las pruebas de un día, que «verify» comprueba sin conexión.",
    "Download a day's evidence as a .zip, which 'verify' checks offline.",
)
@options.day
@options.credentials()
@option("--output -o", "El archivo .zip.", "The .zip file.", type=PATH, required=True)
@option("--pair", "Solo estos dos participantes.", "Only these two participants.", metavar="A,B")
def evidence(day: date, credentials: Path, output: Path, pair: str | None) -> None:
    write_path(output, options.client_of(credentials).evidence(day, pair=listed(pair or "")))


def _as_the_operator_sees(day: date, credentials: Path) -> DayJson | None:
    """The day, or None unless the caller is the operator.

    Nobody else is asked to confirm an act that the server will refuse.
    """
    remote = options.server_of(credentials)
    return remote.day(day) if remote.credentials.role == "operator" else None


def _act(credentials: Path, day: date, act: str, **body: str) -> None:
    from ventanilla_cli.display.days import show_gate

    response = options.server_of(credentials).call("POST", f"/v1/days/{day}/{act}", json=body)
    show_gate(response.json())
    if response.status_code == 202:
        waiting = ", ".join(pending(response.json()))
        say(
            f"Aún faltan veredictos ({waiting}). Vea «ventanilla parked list».",
            f"Verdicts are still missing ({waiting}). See 'ventanilla parked list'.",
        )
        raise SystemExit(Exit.NO_ANSWER)
