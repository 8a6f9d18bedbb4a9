"""Commands about the forms themselves, and about who owes them."""

from pathlib import Path

import click

from ventanilla.language import preferred_language
from ventanilla_cli import form_views
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import argument, option
from ventanilla_cli.terminal import either, print_each, print_json


@click.command(
    help=either(
        "Muestra los formularios, o los campos, la clave y las reglas de uno.",
        "List the forms, or show one's fields, key and rules.",
    )
)
@argument("form", "Como sein-prod.", "Such as sein-prod.", metavar="[ID]", required=False)
@options.as_json
def forms(form: str | None, as_json: bool) -> None:
    from ventanilla.osinergmin.descriptions import described

    found = described(form, preferred_language())
    if as_json:
        print_json(found)
    elif form:
        form_views.show_form(found[0])
    else:
        form_views.show_forms(found)


@click.command(
    help=either(
        "Muestra qué tablas debe cada empresa, y cuáles llegaron tarde.",
        "Show which tables each company owes, and which came late.",
    )
)
@options.credentials()
@options.form
@options.period
@option("--company", "Solo esta empresa.", "Only this company.", metavar="CODE")
@options.as_json
def obligations(
    credentials: Path, form: str | None, period: str | None, company: str | None, as_json: bool
) -> None:
    wanted = {"form": form, "period": period, "company": company}
    found = list(options.api_of(credentials).items("/v1/obligations", **wanted))
    if as_json:
        print_each(found)
    else:
        form_views.show_obligations(found)
