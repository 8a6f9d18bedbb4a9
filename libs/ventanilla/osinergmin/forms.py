"""Finds forms by their id, and reads each from its file when it is first wanted."""

import os
import tomllib
from collections.abc import Iterator
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any, get_args

from ventanilla.errors import Problem
from ventanilla.language import Text
from ventanilla.osinergmin import definitions
from ventanilla.osinergmin.definitions import TIME_TYPES, Field, Form, Gaps, Period, RowRule

UNKNOWN_FORM = Problem(
    "unknown-form",
    es="No existe el formulario «{id}».{hint} «ventanilla forms» los muestra todos.",
    en="There is no form '{id}'.{hint} 'ventanilla forms' lists them all.",
    status=404,
)
BAD_DEFINITION = Problem(
    "bad-definition",
    es="La definición {file} no es válida ({cause}). Vea docs/forms.md.",
    en="The definition {file} is not valid ({cause}). See docs/forms.md.",
)

_SHIPPED = Path(__file__).with_name("data")
_WRITTEN = {"month": "YYYYMM", "date": "YYYYMMDD", "time": "YYYYMMDDhhmm"}
_MOST_DIGITS = 36


def data_files(kind: str) -> dict[str, Path]:
    """Our own `forms` or `lists`, and then those in the folder that VENTANILLA_FORMS names."""
    return _data_files(kind, os.environ.get("VENTANILLA_FORMS"))


@cache
def _data_files(kind: str, extra: str | None) -> dict[str, Path]:
    folders = [_SHIPPED, *([Path(extra)] if extra else [])]
    found = {file.stem: file for folder in folders for file in (folder / kind).glob("*.toml")}
    # Shorter names first, so that C2 comes before C10.
    return dict(sorted(found.items(), key=lambda f: (f[0].split("-")[0], len(f[0]), f[0])))


def form(form_id: str) -> Form:
    """The form with that id, such as `sein-prod` or `sicli-4`."""
    files, wanted = data_files("forms"), form_id.strip().lower()
    if wanted in files:
        return form_in(files[wanted])
    near = " / ".join(get_close_matches(wanted, files, n=1, cutoff=0.5))
    hint = Text(f" ¿Quiso decir {near}?", f" Did you mean {near}?") if near else ""
    raise UNKNOWN_FORM(id=form_id, hint=hint)


def forms(*families: str) -> list[Form]:
    """Every form, or those of some families: `sein`, `png`, `sicli`."""
    files = data_files("forms").items()
    return [form_in(file) for name, file in files if name.split("-")[0] in families or not families]


@cache
def form_in(file: Path) -> Form:
    try:
        found = _form(file.stem, tomllib.loads(file.read_text(encoding="utf-8-sig")))
        if flaw := next(_flaws(found), None):
            raise ValueError(flaw)
    except (OSError, ValueError, TypeError, KeyError, ArithmeticError) as error:
        raise BAD_DEFINITION(file=file.name, cause=repr(error)) from None
    return found


def _form(form_id: str, table: dict[str, Any]) -> Form:
    parts: dict[str, Any] = {
        "title": Text(**table["title"]),
        "fields": tuple(_field(number, f) for number, f in enumerate(table["fields"], start=1)),
        "rules": tuple(RowRule(**_frozen(rule)) for rule in table.get("rules", ())),
        "period": Period(**_frozen(table["period"])) if "period" in table else None,
        "gaps": Gaps(**table["gaps"]) if "gaps" in table else None,
    }
    return Form(form_id, **_frozen(table) | parts)


def _field(number: int, table: dict[str, Any]) -> Field:
    size, _, decimals = str(table.get("size", 0)).partition(".")
    parts = {
        "label": Text(**table["label"]),
        "size": int(size),
        "decimals": int(decimals or 0),
        "width": table.get("width", int(size)),
        "written": table.get("written", _WRITTEN.get(table["type"], "")),
        "values": {code: Text(**label) for code, label in table.get("values", {}).items()},
    }
    return Field(number, **_frozen(table) | parts)


def _frozen(table: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(v) if isinstance(v, list) else v for name, v in table.items()}


def _flaws(found: Form) -> Iterator[str]:
    named = [*found.key, found.company, *found.tracks, found.change_date]
    named.append(found.gaps.reading if found.gaps else None)
    chosen: list[tuple[str, object]] = [
        (found.kind, definitions.Kind),
        (found.due or "sein", definitions.Due),
    ]
    if found.period:
        chosen.append((found.period.rows, definitions.Reach))
        named += [found.period.field, found.period.until, *found.period.also]
    for rule in found.rules:
        named += [*rule.fields, *rule.when, *rule.of, *rule.prices, *rule.factors]
        chosen.append((rule.kind, definitions.RuleKind))
        Decimal(rule.tolerance)
    for field in found.fields:
        chosen.append((field.type, definitions.FieldType))
        if not field.size and field.type not in (*TIME_TYPES, "ruc"):
            yield f"{field.name}: size"
        if field.type == "number" and field.size + field.decimals > _MOST_DIGITS:
            yield f"{field.name}: size > {_MOST_DIGITS}"
        if field.step and (field.type != "time" or 1440 % field.step):
            yield f"{field.name}: step"
        yield from (name for name in field.lists if name not in data_files("lists"))
    yield from (name for name in named if name and name not in found.names)
    yield from (value for value, choices in chosen if value not in get_args(choices))
    if not found.key or len({*found.names, "line"}) <= len(found.names):
        yield "key, name"
    if (found.kind == "table") != bool(found.period):
        yield "period"
