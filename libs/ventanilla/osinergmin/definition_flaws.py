"""What can be wrong with a form's definition, in words for whoever wrote it."""

import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import get_args

from ventanilla.language import Text
from ventanilla.osinergmin import definitions
from ventanilla.osinergmin.definitions import MOST_DIGITS, TIME_TYPES, Field, Form

_NO_SUCH_FIELD = Text("no hay un campo «{name}»", "there is no field '{name}'")
_NO_SUCH_LIST = Text("no hay un cuadro «{name}»", "there is no code list '{name}'")
_NOT_A_CHOICE = Text("«{value}» no es uno de: {choices}", "'{value}' is not one of: {choices}")
_NO_SIZE = Text("al campo «{name}» le falta «size»", "field '{name}' lacks 'size'")
_TOO_WIDE = Text(
    "el campo «{name}» tiene más de {most} dígitos", "field '{name}' has over {most} digits"
)
_BAD_STEP = Text(
    "el «step» de «{name}» es solo para «time», y debe dividir un día",
    "the 'step' of '{name}' is only for a 'time', and must divide a day",
)
_NO_KEY = Text("falta «key»", "'key' is lacking")
_SAME_NAME = Text(
    "dos campos tienen el mismo nombre, o uno se llama «line»",
    "two fields have the same name, or one is named 'line'",
)
_PERIOD = Text(
    "una tabla necesita «period», con un campo de fecha, y nada más lo admite",
    "a table needs a 'period' with a field of dates, and nothing else takes one",
)
_REPEATS = Text(
    "«repeats_key» es solo para una tabla sin «step»",
    "'repeats_key' is only for a table with no 'step'",
)
_LACKING = Text("falta {name}", "{name} is lacking")
_UNKNOWN = Text("no se conoce el atributo {name}", "the attribute {name} is not known")


def flaws_of(form: Form, lists: Collection[str]) -> Iterator[Text]:
    named = [*form.key, form.company, *form.tracks, form.change_date]
    named.append(form.gaps.reading if form.gaps else None)
    chosen: list[tuple[str, object]] = [
        (form.kind, definitions.Kind),
        (form.due or "sein", definitions.Due),
    ]
    if form.period:
        chosen.append((form.period.rows, definitions.Reach))
        named += [form.period.field, form.period.until, *form.period.also]
    for rule in form.rules:
        named += [*rule.fields, *rule.when, *rule.of, *rule.prices, *rule.factors]
        chosen.append((rule.kind, definitions.RuleKind))
        Decimal(rule.tolerance)
    chosen += ((field.type, definitions.FieldType) for field in form.fields)
    for value, choices in chosen:
        if value not in get_args(choices):
            yield _NOT_A_CHOICE.filled(value=value, choices=", ".join(get_args(choices)))
    yield from (flaw for field in form.fields for flaw in _flaws_in(field, lists))
    yield from (_NO_SUCH_FIELD.filled(name=n) for n in named if n and n not in form.names)
    if not form.key:
        yield _NO_KEY
    if len({*form.names, "line"}) <= len(form.names):
        yield _SAME_NAME
    if (form.kind == "table") != bool(form.period and form[form.period.field].type in TIME_TYPES):
        yield _PERIOD
    if form.repeats_key and (form.grid or form.kind != "table"):
        yield _REPEATS


def _flaws_in(field: Field, lists: Collection[str]) -> Iterator[Text]:
    if not field.size and field.type not in (*TIME_TYPES, "ruc"):
        yield _NO_SIZE.filled(name=field.name)
    if field.type == "number" and field.size + field.decimals > MOST_DIGITS:
        yield _TOO_WIDE.filled(name=field.name, most=MOST_DIGITS)
    if field.step and (field.type != "time" or field.step < 0 or 1440 % field.step):
        yield _BAD_STEP.filled(name=field.name)
    yield from (_NO_SUCH_LIST.filled(name=name) for name in field.lists if name not in lists)


def in_words(error: Exception) -> Text | str:
    """Words the error that building a definition raised.

    A definition is given to our classes as their arguments, and Python says what is amiss.
    """
    if isinstance(error, KeyError):
        return _LACKING.filled(name=error)
    said = str(error).partition(". Did you mean")[0]  # From Python 3.13 it suggests a name.
    if found := re.search("(unexpected keyword|required positional) arguments?:? (.*)", said):
        return (_UNKNOWN if found[1].startswith("un") else _LACKING).filled(name=found[2])
    return str(error)
