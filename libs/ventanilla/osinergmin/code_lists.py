"""The lists that codes come from: as printed, and as the regulator loads them."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from pathlib import Path

from ventanilla.errors import Problem
from ventanilla.language import Text
from ventanilla.osinergmin.forms import data_files

UNKNOWN_LIST = Problem(
    "unknown-code-list",
    es="No existe el cuadro «{id}». Los cuadros son: {known}.",
    en="There is no code list '{id}'. The lists are: {known}.",
    status=404,
)


@dataclass(frozen=True, eq=False)
class CodeList:
    """A `closed` list holds every code there is. An edition with a `valid_from` was loaded."""

    id: str
    title: Text
    source: str
    closed: bool = False
    codes: Mapping[str, str] = field(default_factory=dict)
    valid_from: date | None = None


def printed_list(list_id: str) -> CodeList:
    """It has no codes if they were not published with the forms."""
    files = data_files("lists")
    if (file := files.get(list_id.strip().lower())) is None:
        raise UNKNOWN_LIST(id=list_id, known=", ".join(files))
    return _load(file)


def printed_lists() -> list[CodeList]:
    return [_load(file) for file in data_files("lists").values()]


def list_in_force(list_id: str, loaded: Iterable[CodeList], day: date) -> CodeList:
    """`loaded` is in order of loading: of two editions valid from one day, the later holds."""
    valid = [e for e in loaded if e.id == list_id and e.valid_from and e.valid_from <= day]
    return max(reversed(valid), key=lambda e: e.valid_from or day, default=printed_list(list_id))


@cache
def _load(file: Path) -> CodeList:
    table = tomllib.loads(file.read_text(encoding="utf-8-sig"))
    return CodeList(file.stem, Text(**table.pop("title")), **table)
