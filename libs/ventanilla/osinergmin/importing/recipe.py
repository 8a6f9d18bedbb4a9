"""What a filer says of some exports, checked against the form. It loads no Polars."""

import json
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import product
from pathlib import PurePosixPath
from typing import Any, Self

from ventanilla.errors import Problem
from ventanilla.language import Text
from ventanilla.osinergmin.definitions import Field
from ventanilla.osinergmin.editions import Editions
from ventanilla.osinergmin.importing.units import Unit
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.tables import require_rows
from ventanilla.reading.spelling import original_name, retyped

BAD_OPTION = Problem(
    "bad-import-option",
    es="--{option} {text}: {cause}",
    en="--{option} {text}: {cause}",
)
BAD_MAP = Problem(
    "bad-import-map",
    es="El mapa no es válido ({cause}).",
    en="The map is not valid ({cause}).",
    hint=Text("Escriba uno con --save-map.", "Write one with --save-map."),
)
NO_FORM = Problem(
    "import-needs-form",
    es="Indique qué formulario se escribe.",
    en="Say which form to write.",
    hint=Text("Use --form, o un --map que lo diga.", "Use --form, or a --map that says it."),
)

_NO_EQUALS = Text("escriba CAMPO=VALOR.", "write FIELD=VALUE.")
_NO_FIELD = Text(
    "{form} no tiene ese campo. Los suyos son: {names}.",
    "{form} has no such field. Its fields are: {names}.",
)
_TWICE = Text("ese campo ya se indicó.", "that field was given already.")
_NOT_READ = Text(
    "es solo para un número que se lee de una columna.",
    "it is only for a number that is read from a column.",
)
_NOT_A_UNIT = Text(
    "escriba una unidad como kW, MWh o kVArh.", "write a unit such as kW, MWh or kVArh."
)
_NO_UNIT = Text(
    "el formulario no dice la unidad de ese campo. Dé el factor con --scale.",
    "the form does not state that field's unit. Give the factor with --scale.",
)
_OTHER_KIND = Text("no se puede convertir a {unit}.", "it cannot be converted to {unit}.")
_NOT_A_FACTOR = Text(
    "escriba un factor de hasta nueve cifras y con punto decimal, como 120 o 0.5.",
    "write a factor of up to nine digits and with a decimal point, such as 120 or 0.5.",
)
_NO_GRID = Text(
    "es solo para una tabla con una fila por intervalo.",
    "it is only for a table with a row for each interval.",
)
_NOT_ENERGY = Text("un acumulado es de energía.", "a running index is of energy.")
_TIME_IS_READ = Text(
    "con --index o --stamped, la hora se lee de una columna.",
    "with --index or --stamped, the time is read from a column.",
)
_AN_INSTANT = Text(
    "un acumulado se lee en un instante, que es el fin de su intervalo. Quite esta opción.",
    "an index is read at an instant, which is the end of its interval. Leave this option out.",
)
_ONE_OF = Text("escriba {choices}.", "write {choices}.")

_BY_FIELD = ("set", "column", "unit", "scale")
_CHOICES = {"stamped": ("start", "end"), "decimal": (".", ",")}
_PLACEHOLDER = re.compile(r"\{file(?:\.([1-9]))?\}")


@dataclass(frozen=True)
class Recipe:
    """The options of `ventanilla import`. The first four mappings are by field."""

    form: str | None = None
    edition: str | None = None
    period: str | None = None
    encoding: str | None = None
    set: Mapping[str, str] = field(default_factory=dict)
    column: Mapping[str, str] = field(default_factory=dict)
    unit: Mapping[str, str] = field(default_factory=dict)
    scale: Mapping[str, str] = field(default_factory=dict)
    index: Sequence[str] = ()
    stamped: str | None = None
    decimal: str | None = None
    month_first: bool = False
    round: bool = False

    @classmethod
    def of(cls, **options: Any) -> Self:
        """From a command or a query, where a mapping is a list of FIELD=VALUE."""
        options |= {name: _pairs(name, options.get(name, ())) for name in _BY_FIELD}
        options["index"] = [str(name).strip().lower() for name in options.get("index", ())]
        return cls(**options)

    @classmethod
    def from_toml(cls, data: bytes) -> Self:
        try:
            table = tomllib.loads(data.decode("utf-8-sig"), parse_float=str)
            for name, value in table.items():
                blank = getattr(cls(), name) if name in _NAMES else ...
                if not isinstance(
                    value, {type(None): str, tuple: list}.get(type(blank), type(blank))
                ):
                    raise ValueError(name)
        except ValueError as error:
            raise BAD_MAP(cause=error) from None
        return cls.of(**table)

    def to_toml(self) -> str:
        """The recipe as a map to save. It leaves out the period, since it is for next month too."""
        given = {name: value for name, value in asdict(self).items() if value and name != "period"}
        tables = {name: given.pop(name) for name in _BY_FIELD if name in given}
        parts = [_lines(given), *(f"[{name}]\n{_lines(table)}" for name, table in tables.items())]
        return "\n".join(parts)

    def over(self, saved: "Recipe") -> "Recipe":
        """A saved map, but for whatever is said here. A field gets its value in one way."""
        kept = {name: dict(getattr(saved, name)) for name in _BY_FIELD}
        for name in (*self.set, *self.column):
            kept["set"].pop(name, None)
            kept["column"].pop(name, None)
        for name, option in product(self.set, ("unit", "scale")):
            kept[option].pop(name, None)
        merged: dict[str, Any] = {name: kept[name] | getattr(self, name) for name in _BY_FIELD}
        merged["index"] = self.index or [name for name in saved.index if name not in self.set]
        return replace(saved, **{name: v for name, v in vars(self).items() if v} | merged)


_NAMES = {one.name for one in fields(Recipe)}


class Plan:
    """A recipe that has been checked against its form."""

    def __init__(self, recipe: Recipe, editions: Editions) -> None:
        if not recipe.form:
            raise NO_FORM()
        self.recipe, self.period = recipe, Month.parse(recipe.period) if recipe.period else None
        self.form = editions.form(recipe.form, recipe.edition, self.period)
        require_rows(self.form)
        for option, text, cause in self._slips():
            raise BAD_OPTION(option=option, text=text, cause=cause)

    @cached_property
    def read(self) -> list[Field]:
        """The fields that come from columns, if a file has them."""
        given = (*self.recipe.set, *self.months)
        return [field for field in self.form.fields if field.name not in given]

    @cached_property
    def months(self) -> list[str]:
        """The fields that only repeat the month of a row's time, and follow from it."""
        period, given = self.form.period, (*self.recipe.set, *self.recipe.column)
        also = period.also if period and period.field not in self.recipe.set else ()
        return [name for name in also if self.form[name].type == "month" and name not in given]

    @property
    def shift(self) -> int:
        """The minutes to add to each stamp."""
        grid = self.form.grid
        if not (grid and self.recipe.stamped):
            return 0
        return grid.lag - (grid.step if self.recipe.stamped == "end" else 0)

    def factor(self, field: Field) -> Fraction:
        scale = Fraction(Decimal(self.recipe.scale.get(field.name, "1")))
        return scale * (self._conversion(field) or 1)

    def constant(self, name: str, file: str) -> str:
        """The value that `set` gives a field for one file.

        `{file}` is its name without the extension, and `{file.1}` that name's first word.
        """
        stem = PurePosixPath(original_name(file)).stem
        words = [stem, *re.split("[_ ]+", stem), *[""] * 9]
        return _PLACEHOLDER.sub(lambda found: words[int(found[1] or 0)], self.recipe.set[name])

    def _conversion(self, field: Field) -> Fraction | None:
        given, own = Unit.parse(self.recipe.unit.get(field.name, "")), unit_of(field)
        return given and own and given.factor_to(own, self.form.grid.step if self.form.grid else 0)

    def _slips(self) -> Iterator[tuple[str, str, Text]]:
        recipe, form = self.recipe, self.form
        for option, choices in _CHOICES.items():
            if (value := getattr(recipe, option)) not in (None, *choices):
                yield option, value, _ONE_OF.filled(choices=" / ".join(choices))
        for option in (*_BY_FIELD, "index"):
            for name in getattr(recipe, option):
                if name not in form.names:
                    yield option, name, _NO_FIELD.filled(form=form.id, names=", ".join(form.names))
                elif option == "column" and name in recipe.set:
                    yield option, name, _TWICE
                elif option not in _BY_FIELD[:2] and (
                    form[name].type != "number" or name in recipe.set
                ):
                    yield option, name, _NOT_READ
        for option in ("stamped", "index"):
            if getattr(recipe, option) and not form.grid:
                yield option, form.id, _NO_GRID
        if form.grid and form.grid.name in recipe.set and (recipe.index or self.shift):
            yield "set", form.grid.name, _TIME_IS_READ
        if recipe.index and self.shift:
            yield "stamped", str(recipe.stamped), _AN_INSTANT
        for name, text in recipe.unit.items():
            given, own = Unit.parse(text), unit_of(form[name])
            if not (given and own):
                yield "unit", f"{name}={text}", _NO_UNIT if given else _NOT_A_UNIT
            elif not self._conversion(form[name]):
                yield "unit", f"{name}={text}", _OTHER_KIND.filled(unit=own.written)
            elif name in recipe.index and not given.is_energy:
                yield "unit", f"{name}={text}", _NOT_ENERGY
        for name, text in recipe.scale.items():
            is_number = re.fullmatch(r"-?[0-9]+(?:\.[0-9]+)?", text) and Decimal(text)
            if not is_number or sum(map(str.isdigit, text)) > 9:
                yield "scale", f"{name}={text}", _NOT_A_FACTOR


def unit_of(field: Field) -> Unit | None:
    """The unit that a field's label names, if any.

    The kWh in a price's label is not the unit of its number.
    """
    is_price = re.search(r"(?i)/ *[kmg]?w|\bpor\b", field.label.es)
    return Unit.within(field.label.es) if field.type == "number" and not is_price else None


def _pairs(option: str, given: Mapping[str, object] | Iterable[str]) -> dict[str, str]:
    if isinstance(given, Mapping):
        return {name: str(value) for name, value in given.items()}
    found: dict[str, str] = {}
    for text in given:
        name, equals, value = (part.strip() for part in retyped(text).partition("="))
        if not equals or name.lower() in found:
            raise BAD_OPTION(option=option, text=text, cause=_TWICE if equals else _NO_EQUALS)
        found[name.lower()] = value
    return found


def _lines(table: Mapping[str, object]) -> str:
    return "".join(f"{k} = {json.dumps(v, ensure_ascii=False)}\n" for k, v in table.items())
