"""Shows forms, their editions, and what changed in a table."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from ventanilla.language import Language, preferred_language, printable
from ventanilla.language import term as in_words
from ventanilla.osinergmin.answers import TableChangesJson
from ventanilla.osinergmin.editions import EditionJson
from ventanilla_cli.terminal import either, print_table, say, term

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
    others = ", ".join(other for other in form["editions"] if other != form["edition"])
    facts = {
        either("Edición", "Edition"): form["edition"],
        either("Otras ediciones", "Other editions"): others,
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


def show_editions(editions: Sequence[EditionJson]) -> None:
    rows = (
        (e["id"], e["valid_from"] or "-", len(e["forms"]), printable(e["title"])) for e in editions
    )
    print_table("id|rige desde|>formularios|título", "id|in force from|>forms|title", rows)
    say(
        "Hasta que una edición tiene fecha, rige la de la norma.",
        "Until an edition has a date, the regulation's is in force.",
    )


def show_changes(found: TableChangesJson) -> None:
    signs = {"removed": ("-", "red"), "changed": ("~", "yellow"), "added": ("+", "green")}
    for item in found["items"]:
        sign, colour = signs[item["change"]]
        lines = " → ".join(str(n) for n in (item["old_line"], item["new_line"]) if n)
        place = either(f" (línea {lines})", f" (line {lines})") if lines else ""
        key = " / ".join(filter(None, item["key"].values()))
        click.secho(f"{sign} {printable(key, 200)}{place}", fg=colour)
        for name, values in item["fields"].items() if item["change"] == "changed" else ():
            click.echo(
                f"    {name}: {printable(values['old'] or '-')} → {printable(values['new'] or '-')}"
            )
    counts = found["removed"], found["changed"], found["added"]
    if more := sum(counts) - len(found["items"]):
        say(f"Y {more} más: véalas con --limit.", f"And {more} more: see them with --limit.")
    if not found["key"]:
        say("Las dos ediciones no comparten clave.", "The two editions share no key.")
    text = either(
        "Filas quitadas: {}. Cambiadas: {}. Añadidas: {}. Iguales: {}.",
        "Rows removed: {}. Changed: {}. Added: {}. The same: {}.",
    )
    click.echo(text.format(*counts, found["same"]))


def kind_of(field: "FieldJson", language: Language) -> str:
    size = "±" * field["signed"] + (field["size"] or "")
    return field["written"] or f"{in_words(field['type'], language)} {size}".strip()


def meaning_of(field: "FieldJson") -> str:
    choices = field["lists"] or [f"{code} {label}" for code, label in field["values"].items()]
    return field["label"] + (f" [{', '.join(choices)}]" if choices else "")
