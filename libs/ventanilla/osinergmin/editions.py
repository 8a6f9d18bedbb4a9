"""A form's layouts over time: as it was printed, as we ship it, and as the regulator loads it.

An edition is named after its family, as `sein-coes` is, and changes or adds some of its forms.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache, lru_cache
from pathlib import Path
from typing import Self

from typing_extensions import TypedDict

from ventanilla.errors import Problem
from ventanilla.formats import DateText
from ventanilla.language import Language, Text
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.definitions import Form, family_of
from ventanilla.osinergmin.forms import Definition
from ventanilla.osinergmin.months import Month

UNKNOWN_EDITION = Problem(
    "unknown-edition",
    es="{form} no tiene una edición «{id}». Tiene: {known}.",
    en="{form} has no edition '{id}'. It has: {known}.",
    hint=Text(
        "«ventanilla editions --credentials» trae las del servidor.",
        "'ventanilla editions --credentials' fetches the server's.",
    ),
    status=404,
)

# In a credentials folder: the server's editions, as they were last fetched.
EDITIONS_FILE = "editions.json"

_AS_PRINTED = Text("Como la imprime la norma", "As the regulation prints it")


class EditionJson(TypedDict):
    """It changes or adds `forms`, and from `valid_from` on those that it `drops` are not owed.

    `content` has the definitions of one that was loaded, for checking offline.
    """

    id: str
    title: str
    valid_from: DateText | None
    forms: list[str]
    drops: list[str]
    content: str | None


@dataclass(frozen=True)
class Edition:
    """A set of forms' layouts that come into force together.

    One with no `content` is printed or shipped. One with no `valid_from` is not in force.
    """

    id: str
    valid_from: date | None = None
    content: str | None = None

    @property
    def family(self) -> str:
        return family_of(self.id)

    @property
    def is_printed(self) -> bool:
        return self.content is None and self.id not in forms.data_files("editions")

    @property
    def title(self) -> Text:
        return _AS_PRINTED if self.is_printed else Text(**self.table["title"])

    @property
    def form_ids(self) -> list[str]:
        if self.is_printed:
            return [name for name in forms.data_files("forms") if family_of(name) == self.family]
        return list(self.table["forms"])

    @property
    def drops(self) -> list[str]:
        return [] if self.is_printed else list(self.table.get("drops", ()))

    @property
    def table(self) -> Definition:
        if self.content is None:
            return _table_in(forms.data_files("editions")[self.id])
        return _parsed(self.content)

    def form(self, form_id: str) -> Form:
        if self.is_printed:
            return forms.form(form_id)
        if self.content is None:
            return _shipped_form(self.id, form_id, forms.data_files("editions")[self.id])
        return forms.restored(self.table["forms"][form_id])

    def to_json(self, language: Language) -> EditionJson:
        return {
            "id": self.id,
            "title": self.title.of(language),
            "valid_from": self.valid_from.isoformat() if self.valid_from else None,
            "forms": self.form_ids,
            "drops": self.drops,
            "content": self.content,
        }


@dataclass(frozen=True)
class Editions:
    """The editions that a server or a credentials folder knows, and which holds when.

    `loaded` is in order of loading, and `day` is today. `filed` has the definition of a company's
    version in force, for each form and period.
    """

    loaded: tuple[Edition, ...] = ()
    day: date = date.max
    filed: Mapping[tuple[str, str], str] = field(default_factory=dict)

    @classmethod
    def from_json(cls, items: Iterable[EditionJson], day: date) -> Self:
        dated = ((one, date.fromisoformat(on)) for one in items if (on := one["valid_from"]))
        return cls(tuple(Edition(one["id"], on, one["content"]) for one, on in dated), day)

    def every(self, family: str | None = None) -> list[Edition]:
        """Every edition: first those with no date, then the others as they came into force."""
        families = dict.fromkeys(map(family_of, forms.data_files("forms")))
        printed = (forms.PRINTED.get(name, f"{name}-local") for name in families)
        dated = sorted(self.loaded, key=lambda edition: edition.valid_from or date.min)
        ids = {edition.id for edition in dated}
        others = (Edition(id) for id in (*printed, *forms.data_files("editions")) if id not in ids)
        return [edition for edition in (*others, *dated) if family in (None, edition.family)]

    def in_force(self, family: str, period: Month | None) -> list[Edition]:
        """Each edition that came into force by the period's end. Each changes those before it."""
        day = period.last_day if period else self.day
        return [one for one in self.every(family) if one.valid_from and one.valid_from <= day]

    def form_ids(self, family: str | None = None) -> list[str]:
        added = (name for edition in self.every(family) for name in edition.form_ids)
        printed = (name for name in forms.data_files("forms") if family in (None, family_of(name)))
        return forms.sorted_ids({*printed, *added})

    def layouts(self, form_id: str) -> list[Form]:
        """Every edition of a form, and any that only the company's filings still have."""
        if not (found := self._current(wanted := form_id.strip().lower())):
            raise forms.unknown(form_id, self.form_ids())
        filed = dict.fromkeys(text for (name, _), text in self.filed.items() if name == wanted)
        return found + list(filter(self.is_gone, map(forms.restored, filed)))

    def is_gone(self, form: Form) -> bool:
        """Whether no edition has its layout any more."""
        return all(form.layout != other.layout for other in self._current(form.id))

    def form(self, form_id: str, edition: str | None = None, period: Month | None = None) -> Form:
        """A form in that edition, or else in the one that is in force for the period."""
        layouts = self.layouts(form_id)
        form_id, family = layouts[0].id, layouts[0].family
        if edition:
            wanted = f"{family}-{edition.strip().lower().removeprefix(f'{family}-')}"
            if found := next((form for form in layouts if form.edition == wanted), None):
                return found
            known = ", ".join(dict.fromkeys(form.edition for form in layouts))
            raise UNKNOWN_EDITION(form=form_id, id=edition, known=known)
        is_printed = form_id in forms.data_files("forms")
        return self.decreed(form_id, period) or (forms.form(form_id) if is_printed else layouts[0])

    def decreed(self, form_id: str, period: Month | None) -> Form | None:
        """The layout that the regulator has put in force for a period, if any.

        A period that was filed in a layout that is gone is corrected in that one.
        """
        if (own := self.filed.get((form_id, str(period)))) and self.is_gone(forms.restored(own)):
            return forms.restored(own)
        dated = [e for e in self.in_force(family_of(form_id), period) if form_id in e.form_ids]
        return dated[-1].form(form_id) if dated else None

    def forms(self) -> list[Form]:
        """Every form, as it is today."""
        return [self.form(form_id) for form_id in self.form_ids()]

    def _current(self, form_id: str) -> list[Form]:
        return [
            one.form(form_id) for one in self.every(family_of(form_id)) if form_id in one.form_ids
        ]


SHIPPED = Editions()


def lacking(form: Form, names: Iterable[str]) -> list[str]:
    """Which of these fields an edition lacks, or has otherwise than a rule or an analysis expects.

    Those are written for the printed form: its types, its grid, and no blank where it has none.
    """
    printed = forms.shipped(form.id) or form

    def serves(name: str) -> bool:
        own, due = form[name], printed[name] if name in printed.names else form[name]
        is_filled = own.blank == "error" or due.blank != "error"
        return is_filled and (own.type, own.step, own.lag) == (due.type, due.step, due.lag)

    return [name for name in dict.fromkeys(names) if name not in form.names or not serves(name)]


def resolved(edition_id: str, table: Definition, form_id: str) -> Form:
    """One of an edition's forms. What it does not say of itself or of a field is as printed."""
    place = f"{edition_id}, {form_id}"
    with forms.defining(place):
        is_printed = form_id in forms.data_files("forms")
        printed = json.loads(forms.form(form_id).definition) if is_printed else {}
        own = dict(table["forms"][form_id])
        known = {f["name"]: f for f in printed.get("fields", ())} | table.get("fields", {})
        given = ({"name": f} if isinstance(f, str) else f for f in own.get("fields", ()))
        if fields := [known.get(f["name"], {}) | f for f in given]:
            own["fields"] = fields
        parts = {"{number}": f"{own.pop('number', 0):02}", "{prefix}": form_id[-4:].upper()}
        names = list(table.get("file_names", ()))
        for mark, part in parts.items():
            names = [name.replace(mark, part) for name in names]
        shared = {"source": table["source"]} if "source" in table and own else {}
        identity = {"id": form_id, "edition": edition_id, "file_names": names}
    return forms.defined(printed | shared | own | identity, place)


_table_in = cache(forms.table_in)


@cache
def _shipped_form(edition_id: str, form_id: str, file: Path) -> Form:
    return resolved(edition_id, _table_in(file), form_id)


@lru_cache(maxsize=64)
def _parsed(content: str) -> Definition:
    return dict(json.loads(content))
