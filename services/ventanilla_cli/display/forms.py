"""Shows forms and obligations."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from ventanilla.language import Language, preferred_language
from ventanilla.language import term as in_words
from ventanilla.osinergmin.answers import ObligationJson
from ventanilla_cli.terminal import either, print_table, say, status_word, term, when

if TYPE_CHECKING:
    from ventanilla.osinergmin.descriptions import FieldJson, FormJson


def show_forms(forms: Sequence["FormJson"]) -> None:
    rows = ((form["id"], len(form["fields"]) or "-", form["title"]) for form in forms)
    print_table("id|campos|título", "id|fields|title", rows)


def show_form(form: "FormJson") -> None:
    click.secho(f"{form['id']}: {form['title']}", bold=True)
    click.echo(f"{form['clause']}\n")
    if form["refers_to"]:
        say("Se presenta con --refers-to:", "It is filed with --refers-to:")
    print_table(
        "n.º|nombre|tipo|si falta|qué es",
        "no.|name|type|if blank|what it is",
        (
            (
                f["number"],
                f["name"],
                kind_of(f, preferred_language()),
                "-" if f["blank"] == "allowed" else term(f["blank"]),
                meaning_of(f),
            )
            for f in form["fields"] or form["refers_to"]
        ),
    )
    facts = {
        either("Clave", "Key"): ", ".join(form["key"]),
        either("Nombre del archivo", "File name"): form["file_name"],
        either("Plazo", "Due"): form["due"],
    }
    click.echo()
    for label, value in facts.items():
        if value:
            click.echo(f"{label}: {value}")
    if form["rules"]:
        say("\nDebe cumplirse:", "\nThese must hold:")
    for rule in form["rules"]:
        text = f"{rule['text']} ({term(rule['severity'])})"
        click.echo(textwrap.fill(text, 100, initial_indent="- ", subsequent_indent="  "))


def kind_of(field: "FieldJson", language: Language) -> str:
    size = "±" * field["signed"] + (field["size"] or "")
    return field["written"] or f"{in_words(field['type'], language)} {size}".strip()


def meaning_of(field: "FieldJson") -> str:
    choices = field["lists"] or [f"{code} {label}" for code, label in field["values"].items()]
    return field["label"] + (f" [{', '.join(choices)}]" if choices else "")


def show_obligations(found: Sequence[ObligationJson]) -> None:
    if not found:
        say("No hay obligaciones registradas.", "No obligation is on record.")
        return
    print_table(
        "periodo|empresa|formulario|plazo|estado|recibido",
        "period|company|form|due|status|received",
        (
            (
                item["period"] or "-",
                item["company"],
                item["form"],
                item["due"] or "-",
                status_word(item["status"]),
                item["received_at"] and when(item["received_at"]),
            )
            for item in found
        ),
    )
