"""Workbooks to fill in: one for each type of offer, and one for each table. It loads no Polars."""

from collections.abc import Iterable
from datetime import date

from ventanilla.errors import Problem
from ventanilla.language import Language
from ventanilla.osinergmin.code_lists import CodeList
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.editions import SHIPPED
from ventanilla.siget.offer import FORM, Direction
from ventanilla.templates.offers import offer_template
from ventanilla.templates.tables import table_template

__all__ = ["template"]

NO_TEMPLATE = Problem(
    "no-template",
    es="{form} es un documento, y no tiene plantilla: se presenta como un archivo {formats}.",
    en="{form} is a document, and has no template: it is filed as a {formats} file.",
    status=404,
)


def template(
    form_id: str,
    language: Language,
    *,
    direction: Direction = "injection",
    lists: Iterable[CodeList] = (),
    operator: str | None = None,
    day: date | None = None,
    equipment: Iterable[str] = (),
    edition: str | None = None,
) -> bytes:
    """A form's empty workbook.

    A table's drop-downs have the newest of the loaded `lists`, or else the printed codes, and
    its columns are those of an `edition`. The other options are an offer's: its header, and the
    equipment to choose from.
    """
    if form_id.strip().lower() == FORM:
        return offer_template(language, direction, operator, day, sorted(equipment))
    return template_of(SHIPPED.form(form_id, edition), language, lists)


def template_of(form: Form, language: Language, lists: Iterable[CodeList] = ()) -> bytes:
    if form.kind == "document":
        raise NO_TEMPLATE(form=form.id, formats=" / ".join(form.formats))
    return table_template(form, language, list(lists))
