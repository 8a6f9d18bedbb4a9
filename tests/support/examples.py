"""A sound file of every form, and its template filled in with the same."""

from tests.support.command import ROOT
from tests.support.tables import cells
from tests.support.workbooks import filled_offer, filled_table
from ventanilla import siget
from ventanilla.osinergmin import forms
from ventanilla.templates import template

TABLES = [form.id for form in forms.forms() if form.kind != "document"]
OFFERS = {
    direction: siget.read((ROOT / f"tests/siget/cases/{direction}.txt").read_bytes())
    for direction in ("injection", "withdrawal")
}


def table_in_template(form_id, language="en", **changes):
    return filled_table(template(form_id, language), cells(form_id, **changes))


def offer_in_template(offer, language="en"):
    empty = template("siget-offer", language, direction=offer.direction)
    return filled_offer(empty, siget.write(offer))
