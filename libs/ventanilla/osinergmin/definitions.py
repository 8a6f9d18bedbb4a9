"""What a form is. The forms themselves are the files in `data/forms`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Literal

from ventanilla.findings import Severity
from ventanilla.language import Text

FieldType = Literal[
    "text", "code", "bar", "contract", "digits", "ruc", "number", "month", "date", "time"
]
Kind = Literal["table", "register", "document"]
Due = Literal["sein", "end-of-next-month", "before-review", "after-period", "after-change"]
Reach = Literal["inside", "touching", "around", "anywhere"]
RuleKind = Literal[
    "order",
    "within",
    "required",
    "all-or-none",
    "equals",
    "differs",
    "distinct",
    "near",
    "sum",
    "amount",
    "not-nines",
    "varies",
    "parties",
    "on-file",
    "refers",
]

TIME_TYPES = ("month", "date", "time")
MOST_DIGITS = 36

_ANY_TEXT = 1000


@dataclass(frozen=True, eq=False)
class Field:
    """A column. docs/forms.md says what each attribute means."""

    number: int
    name: str
    label: Text
    type: FieldType
    printed: str | None = None
    size: int = 0
    decimals: int = 0
    width: int = 0
    step: int = 0
    stamped: Literal["end", "start"] = "end"
    written: str = ""
    signed: bool = False
    blank: Literal["error", "warning", "allowed"] = "error"
    lists: tuple[str, ...] = ()
    values: Mapping[str, Text] = field(default_factory=dict)
    example: str | None = None

    @property
    def lag(self) -> int:
        """The minutes from an interval's start to its stamp."""
        return self.step if self.stamped == "end" else 0

    @property
    def spelling(self) -> Text:
        """How a date is written, as a user is told it: AAAAMM in Spanish, and YYYYMM in English."""
        return Text(self.written.replace("Y", "A"), self.written)

    @property
    def caption(self) -> Text:
        """How a message names it."""
        return Text(
            f"Campo {self.number} «{self.label.es}»", f"Field {self.number} '{self.label.en}'"
        )


@dataclass(frozen=True)
class Period:
    """The `field` that says which month a row is of, and where rows may lie."""

    field: str
    rows: Reach
    also: tuple[str, ...] = ()
    until: str | None = None
    months: tuple[int, ...] = (0, 0)


@dataclass(frozen=True)
class Gaps:
    """How many intervals a series may lack, and the register that gives each series its dates.

    A row whose `reading` is blank counts as an interval that is lacking.
    """

    allowed: int
    contracts: str
    reading: str | None = None


@dataclass(frozen=True, eq=False)
class RowRule:
    """A rule between the fields of a row, or between a row and other filings."""

    kind: RuleKind
    fields: tuple[str, ...]
    severity: Severity = "error"
    when: Mapping[str, list[str]] = field(default_factory=dict)
    of: tuple[str, ...] = ()
    prices: tuple[str, ...] = ()
    factors: tuple[str, ...] = ()
    value: str = ""
    tolerance: str = "0"
    blank_is_zero: bool = False
    form: str = ""


@dataclass(frozen=True, eq=False)
class Form:
    """One edition of a table, a register or a document.

    A document's `fields` say what it refers to. `definition` is all of this as JSON, which a filing
    keeps so that it reads back the same whatever becomes of its form.
    """

    id: str
    title: Text
    source: str
    fields: tuple[Field, ...]
    key: tuple[str, ...]
    kind: Kind = "table"
    edition: str = ""
    definition: str = ""
    prefix: str | None = None
    file_names: tuple[str, ...] = ()
    repeats_key: bool = False
    sparse: bool = False
    period: Period | None = None
    company: str | None = None
    tracks: tuple[str, ...] = ()
    gaps: Gaps | None = None
    rules: tuple[RowRule, ...] = ()
    due: Due | None = None
    due_days: int = 0
    change_date: str | None = None
    owed_by_all: bool = True
    named: str = ""
    formats: tuple[str, ...] = ()

    @property
    def family(self) -> str:
        return family_of(self.id)

    @cached_property
    def names(self) -> list[str]:
        return [field.name for field in self.fields]

    @property
    def unique(self) -> Sequence[str]:
        """The fields that no two rows may share."""
        return self.names if self.repeats_key else self.key

    @cached_property
    def layout(self) -> list[tuple[object, ...]]:
        """What decides how a row is read and written. Labels and rules do not."""
        return [
            (f.name, f.type, f.size, f.decimals, f.width, f.step, f.stamped, f.written)
            for f in self.fields
        ]

    def __getitem__(self, name: str) -> Field:
        return self._by_name[name]

    @cached_property
    def _by_name(self) -> dict[str, Field]:
        return {field.name: field for field in self.fields}

    def numbers(self, names: Iterable[str]) -> str:
        """How a message lists some fields."""
        return ", ".join(map(str, sorted(self[name].number for name in names)))

    @cached_property
    def grid(self) -> Field | None:
        """The key's time, if rows come at fixed intervals. The rest of the key names a series."""
        return next((self[name] for name in self.key if self[name].step), None)

    @property
    def series(self) -> list[str]:
        return [name for name in self.key if self[name] is not self.grid]

    @property
    def cited_fields(self) -> dict[str, set[str]]:
        """The forms that its rules consult, each with the fields that they read there."""
        cited: dict[str, set[str]] = {}
        for rule in self.rules:
            cited.setdefault(rule.form, set()).update(rule.fields)
        if self.gaps:
            dates = ("start", "end", "signed_on", "addendum")
            cited.setdefault(self.gaps.contracts, set()).update(self.series, dates)
        return {form_id: names for form_id, names in cited.items() if form_id}

    @property
    def has_text(self) -> bool:
        return any(field.type == "text" for field in self.fields)


def family_of(name: str) -> str:
    """The regulation that a form, an edition or a code list belongs to: `sein` for `sein-prod`."""
    return name.partition("-")[0]


def joined(forms: Sequence[Form]) -> Form:
    """The last of some editions of a form, widened so that it holds the rows of them all."""
    fields: dict[str, Field] = {}
    for new in chain.from_iterable(form.fields for form in dict.fromkeys(reversed(forms))):
        own = fields.setdefault(new.name, replace(new, number=len(fields) + 1))
        size, decimals = max(own.size, new.size), max(own.decimals, new.decimals)
        if own.type != new.type or (own.type == "number" and size + decimals > MOST_DIGITS):
            fields[own.name] = replace(own, type="text", size=_ANY_TEXT, decimals=0, step=0)
        else:
            fields[own.name] = replace(own, size=size, decimals=decimals)
    return replace(forms[-1], fields=tuple(fields.values()))


def precedence(form: Form) -> tuple[int, str]:
    """The order in which to file, so that what is cited comes first."""
    return ("register", "document", "table").index(form.kind), form.id
