"""The lists that codes come from: as printed, and as the regulator loads them."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, cached_property
from pathlib import Path

from ventanilla.errors import Problem
from ventanilla.language import Text
from ventanilla.osinergmin.forms import data_files, defining, table_in

UNKNOWN_LIST = Problem(
    "unknown-code-list",
    es="No existe el cuadro «{id}». Los cuadros son: {known}.",
    en="There is no code list '{id}'. The lists are: {known}.",
    status=404,
)


@dataclass(frozen=True, eq=False)
class CodeList:
    """The codes that a field may have, each with its description.

    A `closed` list holds every code there is. An edition with a `valid_from` was loaded.
    """

    id: str
    title: Text
    source: str
    closed: bool = False
    codes: Mapping[str, str] = field(default_factory=dict)
    valid_from: date | None = None


@dataclass(frozen=True, eq=False)
class StoredCodes(Mapping[str, str]):
    """A loaded edition's codes as JSON. They may be many, so only who looks at them parses them."""

    text: str

    @cached_property
    def _parsed(self) -> dict[str, str]:
        return dict(json.loads(self.text))

    def __getitem__(self, code: str) -> str:
        return self._parsed[code]

    def __iter__(self) -> Iterator[str]:
        return iter(self._parsed)

    def __len__(self) -> int:
        return len(self._parsed)


def loaded_list(list_id: str, valid_from: date, codes: str) -> CodeList:
    """An edition from the JSON of its codes."""
    return replace(
        printed_list(list_id), closed=True, codes=StoredCodes(codes), valid_from=valid_from
    )


def printed_list(list_id: str) -> CodeList:
    """A list as the regulation prints it. It has no codes if they were not published."""
    files = data_files("lists")
    if (file := files.get(list_id.strip().lower())) is None:
        raise UNKNOWN_LIST(id=list_id, known=", ".join(files))
    return _load(file)


def printed_lists() -> list[CodeList]:
    return [_load(file) for file in data_files("lists").values()]


def list_in_force(list_id: str, loaded: Iterable[CodeList], day: date) -> CodeList:
    """The edition of a list that holds on a day, or else the printed one.

    `loaded` is in order of loading: of two editions valid from one day, the later holds.
    """
    valid = [e for e in loaded if e.id == list_id and e.valid_from and e.valid_from <= day]
    return max(reversed(valid), key=lambda e: e.valid_from or day, default=printed_list(list_id))


@cache
def _load(file: Path) -> CodeList:
    table = table_in(file)
    with defining(file.name):
        return CodeList(file.stem, Text(**table.pop("title")), **table)
