"""Reads the file of an edition that the regulator loads, and tries each of its forms."""

import io
import json
import re
import tomllib
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from ventanilla.errors import Problem
from ventanilla.language import Text
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.cells import times
from ventanilla.osinergmin.cells.reader import as_written
from ventanilla.osinergmin.definitions import TIME_TYPES, Field, Form, family_of
from ventanilla.osinergmin.editions import Edition, Editions, resolved
from ventanilla.osinergmin.facts import Facts
from ventanilla.osinergmin.forms import BAD_DEFINITION, Definition
from ventanilla.osinergmin.lines.source import Source
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.spool import Spool

T = TypeVar("T")

LIMIT_BYTES = 2**20

TOO_LARGE = Problem(
    "edition-too-large",
    es="La edición supera el límite de {limit} bytes. Compruebe que es el archivo correcto.",
    en="The edition is over the limit of {limit} bytes. Check that it is the right file.",
    status=413,
)
BAD_ID = Problem(
    "bad-edition-id",
    es="«{id}» no sirve como nombre de una edición. Escriba su familia ({families}), un guion y "
    "hasta 30 letras o cifras, como png-2027.",
    en="'{id}' will not do as an edition's name. Write its family ({families}), a hyphen and up "
    "to 30 letters or digits, such as png-2027.",
)
NEEDS_FILE = Problem(
    "edition-needs-file",
    es="No hay una edición {id}. Envíe su archivo, o elija una de: {known}.",
    en="There is no edition {id}. Send its file, or choose one of: {known}.",
    status=404,
)
IS_PRINTED = Problem(
    "edition-is-printed",
    es="{id} es la edición de la norma, y no se reemplaza. Dé otro nombre a la suya.",
    en="{id} is the regulation's edition, and is not replaced. Give yours another name.",
    status=409,
)

_MOST_FORMS, _MOST_FIELDS, _LONGEST = 200, 200, 10_000
_SOME_TIME = Month(2026, 3).start.replace(day=25)
_MEMBERS = {"title", "source", "file_names", "drops", "fields", "forms"}
# Rows carry these beside their fields, and the routes that filter by field take these.
_TAKEN = {"place", "key", "version", "submission_id", "changed_on", "retired_on", "file", "found"}
_TAKEN |= {"from", "until", "on", "limit", "cursor", "lang"}

_REPLACES = Text(
    "Reemplaza a la edición {id} que rige desde el {day}.",
    "It replaces the edition {id} that holds from {day}.",
)
_NEW = Text("{form} es nuevo.", "{form} is new.")
_CHANGES = Text("{form} cambia: {fields}", "{form} changes: {fields}")
_SAME_NAMES = Text(
    "el orden, el tamaño o el formato de sus campos", "its fields' order, size or format"
)
_DROPS = Text("Dejan de deberse: {forms}.", "These are no longer owed: {forms}.")
_UNKNOWN = Text("no se conoce el atributo «{name}»", "the attribute '{name}' is not known")
_HOW_MANY = Text(
    "debe tener de 1 a {most} formularios, cada uno bajo [forms.ID]",
    "it must have from 1 to {most} forms, each under [forms.ID]",
)
_OTHER_FAMILY = Text(
    "«{name}» no es el nombre de un formulario de {family}",
    "'{name}' is not the name of a form of {family}",
)
_KIND = Text(
    "una edición cambia tablas y registros, y ninguno pasa a ser otra cosa",
    "an edition changes tables and registers, and none becomes anything else",
)
_TOO_WIDE = Text(
    "tiene más de {fields} campos, o uno de más de {size} caracteres",
    "it has over {fields} fields, or one of over {size} characters",
)
_BAD_NAME = Text(
    "un campo no puede llamarse «{name}»: use minúsculas, cifras y _, y no {taken}",
    "a field cannot be named '{name}': use lower case, digits and _, and not {taken}",
)
_RULE_FAILS = Text(
    "la regla «{kind}» no se puede aplicar a {fields}: revise sus tipos, y lo que necesita",
    "the rule '{kind}' cannot be applied to {fields}: check their types, and what it takes",
)
_NO_ROW = Text(
    "no se pudo leer una fila de prueba: revise «key», «period», «gaps» y «tracks»",
    "a trial row could not be read: check 'key', 'period', 'gaps' and 'tracks'",
)
_TOO_FAR = Text(
    "«due_days» va de 0 a 366, y «months» hasta 120",
    "'due_days' runs from 0 to 366, and 'months' up to 120",
)
_BAD_WRITING = Text(
    "lo que escribe «written» en «{name}» no se puede volver a leer",
    "what 'written' gives for '{name}' cannot be read back",
)


def read_edition(edition_id: str, data: bytes, known: Editions) -> Edition:
    """Checks an edition's file, and gives the edition undated. No `data` means a known one."""
    edition_id, every = edition_id.strip().lower(), {one.id: one for one in known.every()}
    families = dict.fromkeys(one.family for one in every.values())
    if not re.fullmatch(f"(?:{'|'.join(families)})-[a-z0-9][a-z0-9.-]{{0,29}}", edition_id):
        raise BAD_ID(id=edition_id, families=", ".join(families))
    if len(data) > LIMIT_BYTES:
        raise TOO_LARGE(limit=LIMIT_BYTES)
    if not data:
        if edition_id not in every:
            raise NEEDS_FILE(id=edition_id, known=", ".join(every))
        return Edition(edition_id, content=every[edition_id].content)
    if edition_id in every and every[edition_id].is_printed:
        raise IS_PRINTED(id=edition_id)
    with forms.defining(edition_id):
        table = tomllib.loads(data.decode("utf-8-sig"))
        for flaw in _flaws_of_edition(edition_id, table, known):
            raise BAD_DEFINITION(file=edition_id, cause=flaw)
        title = asdict(_typed(Text, Text(**table["title"]), edition_id))
    definitions = {
        name: _tried(resolved(edition_id, table, name), known) for name in table["forms"]
    }
    kept = _added_only_by(every[edition_id], known) if edition_id in every else {}
    drops = [*table.get("drops", []), *(name for name in kept if name not in definitions)]
    content = {"title": title, "drops": drops, "forms": kept | definitions}
    return Edition(edition_id, content=json.dumps(content))


def _added_only_by(edition: Edition, known: Editions) -> dict[str, str]:
    """The definitions of the forms that no other edition has.

    Such a form may have filings, so it stays when its edition is replaced, and is not owed.
    """
    own = (edition.form(name) for name in edition.form_ids if len(known.layouts(name)) == 1)
    return {form.id: form.definition for form in own}


def effects_of(edition: Edition, known: Editions) -> Iterator[Text]:
    """What putting it in force would change, for whoever is about to."""
    if before := next((one for one in known.loaded if one.id == edition.id), None):
        yield _REPLACES.filled(id=edition.id, day=before.valid_from)
    period, ids = Month.of(edition.valid_from) if edition.valid_from else None, known.form_ids()
    for form in map(edition.form, edition.form_ids):
        old = known.form(form.id, period=period) if form.id in ids else None
        if old is None:
            yield _NEW.filled(form=form.id)
        elif old.layout != form.layout:
            gains = [f"+{name}" for name in form.names if name not in old.names]
            loses = [f"-{name}" for name in old.names if name not in form.names]
            yield _CHANGES.filled(form=form.id, fields=" ".join(gains + loses) or _SAME_NAMES)
    if edition.drops:
        yield _DROPS.filled(forms=", ".join(edition.drops))


def _flaws_of_edition(edition_id: str, table: Definition, known: Editions) -> Iterator[Text]:
    family = family_of(edition_id)
    yield from (_UNKNOWN.filled(name=name) for name in table.keys() - _MEMBERS)
    if not 0 < len(table.get("forms", {}).keys()) <= _MOST_FORMS:
        yield _HOW_MANY.filled(most=_MOST_FORMS)
    others = [n for n in table["forms"] if not re.fullmatch(f"{family}-[a-z0-9-]{{1,24}}", n)]
    others += [name for name in table.get("drops", ()) if name not in known.form_ids(family)]
    yield from (_OTHER_FAMILY.filled(name=name, family=family) for name in others)


def _tried(form: Form, known: Editions) -> str:
    """Its definition, once nothing in it could fail a filing."""
    place = f"{form.edition}, {form.id}"
    _typed(Form, form, place)
    for flaw in _flaws_of_form(form, known):
        raise BAD_DEFINITION(file=place, cause=flaw)
    return form.definition


def _typed(kind: type[T], value: T, place: str) -> T:
    try:
        TypeAdapter(kind).validate_json(json.dumps(asdict(value)), strict=True)  # type: ignore[call-overload]
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(str(part + 1 if isinstance(part, int) else part) for part in first["loc"])
        raise BAD_DEFINITION(file=place, cause=f"{where}: {first['msg']}") from None
    return value


def _flaws_of_form(form: Form, known: Editions) -> Iterator[Text]:
    ids = known.form_ids()
    if form.kind == "document" or (form.id in ids and known.form(form.id).kind != form.kind):
        yield _KIND
    if len(form.fields) > _MOST_FIELDS or any(not 0 <= f.size <= _LONGEST for f in form.fields):
        yield _TOO_WIDE.filled(fields=_MOST_FIELDS, size=_LONGEST)
    for field in form.fields:
        if field.name in _TAKEN or not re.fullmatch("[a-z][a-z0-9_]{0,39}", field.name):
            yield _BAD_NAME.filled(name=field.name, taken=", ".join(sorted(_TAKEN)))
        if field.type in TIME_TYPES and not times.reads_back(field):
            yield _BAD_WRITING.filled(name=field.name)
    for cited in form.cited_fields:
        if cited not in ids or known.form(cited).kind == "table":
            yield _OTHER_FAMILY.filled(name=cited, family=form.family)
    if not (
        0 <= form.due_days <= 366
        and all(abs(n) <= 120 for n in (form.period.months if form.period else ()))
    ):
        yield _TOO_FAR
    if not _runs(form):
        failing = (rule for rule in form.rules if not _runs(replace(form, rules=(rule,))))
        rule = next(failing, None) if _runs(replace(form, rules=())) else None
        yield _RULE_FAILS.filled(kind=rule.kind, fields=", ".join(rule.fields)) if rule else _NO_ROW


def _runs(form: Form) -> bool:
    """Whether the engine gets through a row with a value in every field."""
    from ventanilla.osinergmin.engine import Task, examine

    def value(field: Field) -> str:
        if field.type in TIME_TYPES:
            return as_written(_SOME_TIME, field)
        return next(iter(field.values), field.example or "1")

    source = Source(io.BytesIO("\t".join(map(value, form.fields)).encode()), "")
    facts, spool = Facts("1", _SOME_TIME.date()), Spool(io.BytesIO())
    try:
        examine(Task(source, form, Month.of(_SOME_TIME), facts, spool))
    except Exception:  # Polars raises errors of many kinds.
        return False
    return True
