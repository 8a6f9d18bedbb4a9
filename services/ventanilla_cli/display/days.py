"""Shows a day, its contracts, and the changes between two offers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

import click

from ventanilla.answers import DayJson, ParticipantJson, lacking
from ventanilla.siget.changes import ChangeJson
from ventanilla.siget.layouts import FLAGS
from ventanilla.siget.matching import MatchJson
from ventanilla.siget.offer import describe_hours
from ventanilla_cli.terminal import either, print_further_table, say, status_word, term, warn, when

_ENDINGS = {
    False: ("fin de sus credenciales", "end of its credentials"),
    True: ("credenciales revocadas", "credentials revoked"),
}


def show_gate(day: DayJson) -> None:
    heading, gate = f"{day['day']}: {status_word(day['state'])}.", when(day["gate"])
    if day["state"] == "open":
        left = datetime.fromisoformat(day["gate"]) - datetime.fromisoformat(day["now"])
        hours, minutes = divmod(int(left.total_seconds()) // 60, 60)
        span = f"{hours} h {minutes:02} min" if hours else f"{minutes} min {left.seconds % 60} s"
        say(
            f"{heading} Cierra el {gate}; faltan {span}.",
            f"{heading} Closes at {gate}; {span} left.",
        )
    elif day["sealed"]:
        say(
            f"{heading} Cerró el {gate} y está sellado.", f"{heading} Closed at {gate}, and sealed."
        )
    else:
        say(f"{heading} Cerró el {gate}; sin sello.", f"{heading} Closed at {gate}; not sealed.")


def warn_of_loose_ends(day: DayJson) -> None:
    """Before a day is closed or published, warns of earlier open days and of missing offers."""
    if (earlier := day["next_open_day"]) < day["day"]:
        warn(
            f"Un día anterior sigue abierto: {earlier}.",
            f"An earlier day is still open: {earlier}.",
        )
    if absent := [f"{code} ({term(way)})" if way else code for code, way in lacking(day)]:
        named = ", ".join(absent)
        warn(f"Sin oferta vigente: {named}.", f"With no offer in force: {named}.")


def show_participants(participants: Sequence[ParticipantJson]) -> None:
    print_further_table(
        "participante|tipo|estado|vigente|último envío",
        "participant|type|status|in force|last submission",
        [row for participant in participants for row in _participant_rows(participant)],
    )
    if notes := [note for participant in participants for note in _notes(participant)]:
        click.echo("\n" + "\n".join(notes))


def _participant_rows(participant: ParticipantJson) -> Iterator[Sequence[object]]:
    if not participant["filings"] or participant["status"] in ("suspended", "retired"):
        yield participant["operator"], None, status_word(participant["status"]), None, None
    for filing in participant["filings"]:
        in_force, last = filing["in_force"], filing["last"]
        yield (
            participant["operator"],
            term(filing["direction"]),
            status_word(filing["status"]),
            in_force and f"v{in_force['version']}",
            last and f"{when(last['received_at'])}, {term(last['status'])}",
        )


def _notes(participant: ParticipantJson) -> Iterator[str]:
    code = participant["operator"]
    for filing in participant["filings"]:
        if error := filing["last"] and filing["last"]["first_error"]:
            line = either(", línea ", ", line ") + str(error["line"]) if error["line"] else ""
            yield f"{code}, {term(filing['direction'])}{line}: {error['message']}"
        if filing["in_force"] and filing["status"] == "missing":
            only = either("solo trae confirmaciones", "it has only confirmations")
            yield f"{code}, {term(filing['direction'])}: {only}."
    for way in participant["standing_offers"]:
        yield f"{code}, {term(way)}: " + either(
            "si no llega otra, se presentará la oferta permanente.",
            "unless another comes, the standing offer will be filed.",
        )
    if trouble := participant["trouble"]:
        yield f"{code}, {when(trouble['at'])}: {trouble['message']}"
    if end := participant["credentials_end_at"]:
        cause = either(*_ENDINGS[participant["revoked"]])
        yield f"{code}: {cause}: {when(end)}."


def show_contracts(matches: Iterable[MatchJson]) -> None:
    """Prints a day's contracts. Hours with the same figures share a row."""
    hours: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for m in matches:
        figures = (m["seller_mw"] or "-", m["buyer_mw"] or "-", m["scheduled_mw"])
        hours[m["seller"], m["buyer"], *figures, status_word(m["status"])].append(m["hour"])
    print_further_table(
        "vendedor|comprador|horas|MW vendedor|MW comprador|MW programados|contrato",
        "seller|buyer|hours|seller MW|buyer MW|scheduled MW|contract",
        [(*row[:2], describe_hours(found), *row[2:]) for row, found in hours.items()],
    )


def show_comparison(comparison: Mapping[str, Any]) -> None:
    if "old" in comparison:
        old, new = (comparison[side] for side in ("old", "new"))
        click.echo(" → ".join(f"v{v['version']}, {when(v['received_at'])}" for v in (old, new)))
    changes: list[ChangeJson] = comparison["changes"]
    if not changes:
        say("El contenido es el mismo.", "The content is the same.")
    section = None
    for change in changes:
        if change["section"] != section:
            section = change["section"]
            click.secho(FLAGS[section], bold=True)
        click.echo(
            f"  {change['subject']}, {describe_hours(range(change['start'], change['end']))}"
        )
        for line in _change_lines(change["before"], change["after"]):
            click.echo(f"    {line}")


def _change_lines(before: list[dict[str, str]], after: list[dict[str, str]]) -> Iterator[str]:
    if len(before) == len(after) == 1:
        for name in {**before[0], **after[0]}:
            if (was := before[0].get(name, "-")) != (now := after[0].get(name, "-")):
                yield f"{_label(name)}: {was} → {now}"
        return
    for sign, colour, rows in (("-", "red", before), ("+", "green", after)):
        for row in rows:
            values = ", ".join(f"{_label(name)} {value}" for name, value in row.items())
            yield click.style(f"{sign} {values}", fg=colour)


def _label(name: str) -> str:
    field, _, block = name.rpartition("_")
    return f"{term(field)} #{block}" if block.isdigit() else term(name)
