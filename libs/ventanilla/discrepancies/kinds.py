"""What a discrepancy is, and how much two figures may differ."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from decimal import Context, Decimal
from typing import TYPE_CHECKING, Literal, NamedTuple

from typing_extensions import TypedDict

from ventanilla.decimals import money, plain
from ventanilla.discrepancies.messages import CLAUSES, KINDS
from ventanilla.formats import DecimalText, MonthText
from ventanilla.language import Language, Text
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.filed import NoteJson, SourceJson

if TYPE_CHECKING:
    Kind = str
else:
    Kind = Literal[tuple(KINDS)]

Status = Literal["open", "observed", "explained"]

_WIDE = Context(prec=40)  # SEIN's values have 30 digits, and Python rounds to 28 by default.
_FIRST_AT = Text(
    " Ocurre primero en el intervalo que termina el {time}.",
    " It first happens in the interval that ends at {time}.",
)
_ROUGHLY = Text(
    " No se pudo comparar con exactitud, porque {why}, pero está muy lejos.",
    " It could not be compared exactly, since {why}, but it is far off.",
)


@dataclass(frozen=True)
class Tolerances:
    """`money` is in soles. A price that cannot be compared exactly may be `far` times off, with a
    `dollar` at so many soles. The rest are in % of the larger figure. `energy` is for water too.
    """

    energy: Decimal = Decimal("0.5")
    demand: Decimal = Decimal("0.5")
    money: Decimal = Decimal("0.01")
    price: Decimal = Decimal(1)
    amount: Decimal = Decimal(20)
    far: Decimal = Decimal(3)
    dollar: Decimal = Decimal("3.5")


class SideJson(SourceJson):
    """`value` is a figure, a day, a code or a formula, and null where the table has nothing."""

    value: str | None


class DiscrepancyJson(TypedDict):
    """`period` is null between registers. `difference` is the first side less the second.

    Where times are compared, `first_at` is the end of the first interval in which they disagree.
    The `id` changes when the figures do, and an `observation` holds for as long as it stays.
    """

    id: str
    kind: str
    period: MonthText | None
    companies: list[str]
    subject: str
    message: str
    unit: str | None
    difference: DecimalText | None
    first_at: str | None
    sides: list[SideJson]
    clause: str | None
    is_exact: bool
    status: Status
    observation: int | None


class DiscrepanciesJson(TypedDict):
    """A page of them. The first has `notes` on what could not be compared."""

    items: list[DiscrepancyJson]
    next: str | None
    notes: list[NoteJson]


class Side(NamedTuple):
    source: SourceJson
    value: Decimal | str | None = None


class Discrepancy(NamedTuple):
    kind: str
    period: Month | None
    subject: str
    first: Side
    second: Side
    unit: str | None = None
    first_at: datetime | None = None
    inexact: Text | None = None

    @property
    def id(self) -> str:
        """Its month and a hash of its figures. The month says where to look for it again."""
        sides = [(s.source["company"], s.source["form"], self._shown(s.value)) for s in self.sides]
        said = repr((self.kind, self.subject, sides, self.first_at and self.first_at.isoformat()))
        month = f"{self.period.first_day:%Y%m}" if self.period else "0"
        return f"{month}-{hashlib.sha256(said.encode()).hexdigest()[:12]}"

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.first, self.second

    def to_json(self, language: Language) -> DiscrepancyJson:
        first, second = self.first, self.second
        message = KINDS[self.kind].render(
            language,
            subject=self.subject,
            first=self._in_words(first.value),
            second=self._in_words(second.value),
            first_form=first.source["form"],
            second_form=second.source["form"],
        )
        if self.first_at:
            message += _FIRST_AT.render(language, time=f"{self.first_at:%Y-%m-%d %H:%M}")
        if self.inexact:
            message += _ROUGHLY.render(language, why=self.inexact)
        return {
            "id": self.id,
            "kind": self.kind,
            "period": str(self.period) if self.period else None,
            "companies": sorted({first.source["company"], second.source["company"]}),
            "subject": self.subject,
            "message": message,
            "unit": self.unit,
            "difference": self._shown(self._difference),
            "first_at": f"{self.first_at:%Y-%m-%dT%H:%M}" if self.first_at else None,
            "sides": [{**side.source, "value": self._shown(side.value)} for side in self.sides],
            "clause": CLAUSES.get(self.kind),
            "is_exact": not self.inexact,
            "status": "open",
            "observation": None,
        }

    @property
    def _difference(self) -> Decimal | None:
        first, second = self.first.value, self.second.value
        if isinstance(first, Decimal) and isinstance(second, Decimal):
            return _WIDE.subtract(first, second)
        return None

    def _in_words(self, value: Decimal | str | None) -> str:
        if isinstance(value, str):
            return value
        figure = self._shown(value or Decimal(0))
        return f"S/ {figure}" if self.unit == "S/" else f"{figure} {self.unit or ''}".strip()

    def _shown(self, value: Decimal | str | None) -> str | None:
        if isinstance(value, Decimal):
            return (money if self.unit == "S/" else plain)(value)
        return value


def differ(
    first: Decimal, second: Decimal, percent: Decimal, rounding: Decimal = Decimal(0)
) -> bool:
    """Whether two figures are over `percent` apart, and by more than `rounding` explains."""
    return abs(first - second) > max(rounding, max(abs(first), abs(second)) * percent / 100)


def is_far(first: Decimal, second: Decimal, times: Decimal) -> bool:
    return max(first, second) > times * min(first, second)
