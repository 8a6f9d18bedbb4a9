"""`ventanilla observations`: what the regulator asks of a company, and what it answers."""

from datetime import date
from pathlib import Path
from typing import Any, get_args

import click

from ventanilla.osinergmin.months import Span
from ventanilla.osinergmin.oversight import ObservationJson, Outcome, Stage
from ventanilla_cli import terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import DAY, argument, group, option
from ventanilla_cli.display.oversight import show_observation, show_observations

observations = group(
    "observations",
    "Muestra las observaciones del regulador, o formula, responde o cierra una.",
    "Show the regulator's observations, or raise, answer or close one.",
)

_id = argument("id", "Su número.", "Its number.", type=click.IntRange(1), metavar="N")
_text = argument("text", "Lo que se dice, entre comillas.", "What is said, in quotes.")


@observations.add(
    "Las muestra, de la última a la primera.", "Show them, newest first.", name="list"
)
@options.span
@options.company
@options.status(*get_args(Stage))
@options.credentials()
@options.as_json
def list_observations(span: Span, credentials: Path, as_json: bool, **wanted: Any) -> None:
    found = options.client_of(credentials).observations(**wanted, **span.ends)
    terminal.print_each(found) if as_json else show_observations(found)


@observations.add("Muestra una, con todo lo dicho.", "Show one, with all that was said.")
@_id
@options.credentials()
@options.as_json
def show(id: int, credentials: Path, as_json: bool) -> None:
    _show(options.client_of(credentials).observation(id), as_json)


@observations.add(
    "Para el regulador: observa un envío, una discrepancia, o lo que una empresa debe.",
    "For the regulator: raise one on a filing, a discrepancy, or what a company owes.",
    name="raise",
)
@_text
@option("--due", "El último día para responder.", "The last day to reply.", required=True, **DAY)
@option("--filing", "De «filings list».", "From 'filings list'.", metavar="ID")
@option("--discrepancy", "De «discrepancies».", "From 'discrepancies'.", metavar="ID")
@option("--company", "A quién se dirige.", "Whom it is for.", type=str.upper, metavar="CODE")
@options.form
@options.period
@option("--refers-to", "El contrato cuya copia falta.", "The contract whose copy is missing.")
@options.credentials()
@options.as_json
def raise_one(text: str, due: date, credentials: Path, as_json: bool, **on: Any) -> None:
    _show(options.client_of(credentials).observe(text, due, **on), as_json)


@observations.add("Responde a una, o le añade algo.", "Answer one, or add to it.")
@_id
@_text
@option(
    "--due", "Para el regulador: un plazo posterior.", "For the regulator: a later deadline.", **DAY
)
@options.credentials()
@options.as_json
def reply(id: int, text: str, due: date | None, credentials: Path, as_json: bool) -> None:
    _show(options.client_of(credentials).reply(id, text, due=due), as_json)


@observations.add(
    "Para el regulador: cierra una, sin vuelta atrás.", "For the regulator: close one, for good."
)
@_id
@_text
@option(
    "--as outcome",
    "Una discrepancia «explained» queda explicada mientras no cambien sus cifras.",
    "A discrepancy that is 'explained' stays so until its figures change.",
    type=click.Choice(get_args(Outcome), case_sensitive=False),
    required=True,
)
@options.credentials()
@options.yes
@options.as_json
def close(
    id: int, text: str, outcome: Outcome, credentials: Path, yes: bool, as_json: bool
) -> None:
    client = options.client_of(credentials)
    if terminal.would_ask(yes):
        show_observations([client.observation(id)])
        terminal.warn("Una vez cerrada no admite nada más.", "Once closed, it takes nothing more.")
        terminal.confirm()
    _show(client.close_observation(id, outcome, text), as_json)


def _show(found: ObservationJson, as_json: bool) -> None:
    terminal.print_json(found) if as_json else show_observation(found)
