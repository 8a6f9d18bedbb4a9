"""Reads definitions, and finds the forms as the regulations print them. See also `editions`."""

import json
import os
import tomllib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from ventanilla.errors import Problem, VentanillaError
from ventanilla.language import Text
from ventanilla.osinergmin.definition_flaws import flaws_of, in_words
from ventanilla.osinergmin.definitions import Field, Form, Gaps, Period, RowRule, family_of

Definition = dict[str, Any]

UNKNOWN_FORM = Problem(
    "unknown-form",
    es="No existe el formulario «{id}».{hint}",
    en="There is no form '{id}'.{hint}",
    hint=Text("«ventanilla forms» los muestra todos.", "'ventanilla forms' lists them all."),
    status=404,
)
BAD_DEFINITION = Problem(
    "bad-definition",
    es="La definición {file} no es válida ({cause}). Vea docs/forms.md.",
    en="The definition {file} is not valid ({cause}). See docs/forms.md.",
)

PRINTED = {"sein": "sein-2008", "png": "png-2015", "sicli": "sicli-2012"}

_SHIPPED = Path(__file__).with_name("data")
_WRITTEN = {"month": "YYYYMM", "date": "YYYYMMDD", "time": "YYYYMMDDhhmm"}


def data_files(kind: str) -> dict[str, Path]:
    """Our own `forms`, `lists` or `editions`, then those in the folder of VENTANILLA_FORMS."""
    return _data_files(kind, os.environ.get("VENTANILLA_FORMS"))


@cache
def _data_files(kind: str, extra: str | None) -> dict[str, Path]:
    folders = [_SHIPPED, *([Path(extra)] if extra else [])]
    found = {file.stem: file for folder in folders for file in (folder / kind).glob("*.toml")}
    return {name: found[name] for name in sorted_ids(found)}


def sorted_ids(names: Iterable[str]) -> list[str]:
    """Sorts ids by family, with the shorter ones first, so that C2 comes before C10."""
    return sorted(names, key=lambda name: (family_of(name), len(name), name))


def table_in(file: Path) -> Definition:
    """Parses a definition's TOML file, or raises an error that names it."""
    with defining(file.name):
        return tomllib.loads(file.read_text(encoding="utf-8-sig"))


def form(form_id: str) -> Form:
    """The form with that id, such as `sein-prod` or `sicli-4`."""
    files = data_files("forms")
    if (wanted := form_id.strip().lower()) not in files:
        raise unknown(form_id, files)
    return form_in(files[wanted])


def unknown(form_id: str, known: Collection[str]) -> VentanillaError:
    near = " / ".join(get_close_matches(form_id.strip().lower(), known, n=1, cutoff=0.5))
    hint = Text(f" ¿Quiso decir {near}?", f" Did you mean {near}?") if near else ""
    return UNKNOWN_FORM(id=form_id, hint=hint)


def shipped(form_id: str) -> Form | None:
    """Our own definition, even where the folder of VENTANILLA_FORMS replaces it."""
    file = _data_files("forms", None).get(form_id)
    return form_in(file) if file else None


def forms(*families: str) -> list[Form]:
    """Every form, or those of some families: `sein`, `png`, `sicli`."""
    files = data_files("forms").items()
    return [form_in(file) for name, file in files if family_of(name) in families or not families]


@cache
def form_in(file: Path) -> Form:
    family = family_of(file.stem)
    edition = PRINTED[family] if file.parent == _SHIPPED / "forms" else f"{family}-local"
    return defined(table_in(file) | {"id": file.stem, "edition": edition}, file.name)


def defined(table: Definition, place: str) -> Form:
    """The form that a table of TOML defines. `place` says where that is, if it is faulty."""
    with defining(place):
        found = restored(json.dumps(table))
        if flaw := next(flaws_of(found, data_files("lists")), None):
            raise BAD_DEFINITION(file=place, cause=flaw)
    return found


@contextmanager
def defining(place: str) -> Iterator[None]:
    """Turns whatever a slip in a definition causes into an error that names it."""
    try:
        yield
    except (OSError, ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
        raise BAD_DEFINITION(file=place, cause=in_words(error)) from None


@lru_cache(maxsize=512)
def restored(definition: str) -> Form:
    """A form from its own `definition`. Filings keep theirs, so old ones must always be read."""
    table = json.loads(definition)
    parts: dict[str, Any] = {
        "definition": definition,
        "title": Text(**table["title"]),
        "fields": tuple(_field(number, f) for number, f in enumerate(table["fields"], start=1)),
        "rules": tuple(RowRule(**_frozen(rule)) for rule in table.get("rules", ())),
        "period": Period(**_frozen(table["period"])) if "period" in table else None,
        "gaps": Gaps(**table["gaps"]) if "gaps" in table else None,
    }
    return Form(**_frozen(table) | parts)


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
