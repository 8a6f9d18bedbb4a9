"""Commands about the forms themselves."""

from datetime import date
from pathlib import Path
from typing import Any

from ventanilla.errors import Problem
from ventanilla.language import preferred_language
from ventanilla.osinergmin.editions import SHIPPED
from ventanilla.siget.offer import FORM, Direction
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import (
    DAY,
    DIRECTION,
    FOLDER,
    PATH,
    argument,
    command,
    option,
)
from ventanilla_cli.display.forms import show_editions, show_form, show_forms
from ventanilla_cli.paths import editions_at, write_path
from ventanilla_cli.terminal import print_each, print_json

FOR_OFFERS = Problem(
    "only-for-offers",
    es="--direction, --operator y --day son solo para la plantilla de {form}.",
    en="--direction, --operator and --day are only for the template of {form}.",
)


@command(
    "Muestra los formularios, o los campos, la clave y las reglas de uno.",
    "List the forms, or show one's fields, key and rules.",
)
@argument("form", "Como sein-prod.", "Such as sein-prod.", metavar="[ID]", required=False)
@options.edition
@options.credentials(required=False)
@options.as_json
def forms(form: str | None, edition: str | None, credentials: Path | None, as_json: bool) -> None:
    from ventanilla.osinergmin.descriptions import described

    found = described(form, preferred_language(), edition, editions_at(credentials))
    if as_json:
        print_json(found)
    elif form:
        show_form(found[0])
    else:
        show_forms(found)


@command(
    "Muestra las ediciones de los formularios. Con credenciales, trae las del servidor.",
    "List the forms' editions. With credentials, fetch the server's.",
)
@options.credentials(required=False)
@options.as_json
def editions(credentials: Path | None, as_json: bool) -> None:
    if credentials:
        found = options.server_of(credentials).fetch_editions()
    else:
        found = [edition.to_json(preferred_language()) for edition in SHIPPED.every()]
    print_each(found) if as_json else show_editions(found)


@command(
    "Escribe un libro de Excel para llenar: la plantilla de la oferta o de una tabla.",
    "Write an Excel workbook to fill in: the template of the offer or of a table.",
)
@argument(
    "form",
    "siget-offer, o una tabla de «forms».",
    "siget-offer, or a table from 'forms'.",
    type=options.read_form,
    metavar="ID",
)
@option("--output -o", "El libro .xlsx.", "The .xlsx workbook.", type=PATH, required=True)
@option(
    "--direction",
    "El tipo de oferta; si se omite, injection.",
    "The type of offer; by default, injection.",
    type=DIRECTION,
)
@options.edition
@option("--operator", "El operador de la oferta.", "The offer's operator.", metavar="CODE")
@option("--day", "El día de entrega de la oferta.", "The offer's delivery day.", **DAY)
@option(
    "--credentials",
    "La pide al servidor, con los cuadros de códigos vigentes.",
    "Ask the server for it, with the code lists in force.",
    **FOLDER,
)
def template(
    form: str,
    output: Path,
    direction: Direction | None,
    edition: str | None,
    operator: str | None,
    day: date | None,
    credentials: Path | None,
) -> None:
    from ventanilla import templates
    from ventanilla.client.api import segment

    if form != FORM and (direction or operator or day):
        raise FOR_OFFERS(form=FORM)
    header: dict[str, Any] = {
        "direction": direction or "injection",
        "operator": operator,
        "day": day,
        "edition": edition,
    }
    if credentials:
        api = options.server_of(credentials)
        book = api.call("GET", f"/v1/forms/{segment(form)}/template", params=header).content
    else:
        book = templates.template(form, preferred_language(), **header)
    write_path(output, book)
