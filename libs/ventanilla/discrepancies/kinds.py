"""What a discrepancy is, and how much two figures may differ."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Context, Decimal
from typing import TYPE_CHECKING, Literal, NamedTuple

from typing_extensions import TypedDict

from ventanilla.decimals import money, plain
from ventanilla.language import Language, Text
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.filed import NoteJson, SourceJson

KINDS: dict[str, Text] = {
    "transfer": Text(
        "{subject}: la aportante declara {first}, y la receptora {second}.",
        "{subject}: the payer declares {first}, and the receiver {second}.",
    ),
    "peak-energy": Text(
        "{subject}: se facturaron {first} en punta, y las lecturas suman {second}.",
        "{subject}: {first} were billed at peak, and the readings add up to {second}.",
    ),
    "off-peak-energy": Text(
        "{subject}: se facturaron {first} fuera de punta, y las lecturas suman {second}.",
        "{subject}: {first} were billed off peak, and the readings add up to {second}.",
    ),
    "peak-demand": Text(
        "{subject}: la máxima demanda declarada en punta es {first}, y las lecturas dan {second}.",
        "{subject}: the maximum peak demand declared is {first}, and the readings give {second}.",
    ),
    "off-peak-demand": Text(
        "{subject}: la máxima demanda declarada fuera de punta es {first}, y las lecturas dan "
        "{second}.",
        "{subject}: the maximum off-peak demand declared is {first}, and the readings give "
        "{second}.",
    ),
    "no-readings": Text(
        "{subject}: se facturaron {first}, pero no hay lecturas.",
        "{subject}: {first} were billed, but there are no readings.",
    ),
    "not-billed": Text(
        "{subject}: las lecturas suman {second}, pero no hay nada facturado.",
        "{subject}: the readings add up to {second}, but nothing was billed.",
    ),
    "unregistered": Text(
        "{subject} figura en {first_form}, pero no en {second_form}.",
        "{subject} is cited in {first_form}, but is not in {second_form}.",
    ),
    "marginal-but-idle": Text(
        "El grupo {subject} margina durante {first}, y de ese tiempo produce solo {second}.",
        "Group {subject} is marginal for {first}, and produces for only {second} of that time.",
    ),
    "output-outside-hours": Text(
        "El grupo {subject} produce durante {first}, y sus horas de operación cubren {second}.",
        "Group {subject} produces for {first}, and its operating hours cover {second} of that.",
    ),
    "output-in-maintenance": Text(
        "El grupo {subject} está fuera de servicio durante {first}, y produce {second} de ellas.",
        "Group {subject} is out of service for {first}, and produces for {second} of that time.",
    ),
    "output-without-fuel": Text(
        "Grupo y combustible {subject}: produce durante {first}, pero no declara volumen.",
        "Group and fuel {subject}: it produces for {first}, but no volume is declared.",
    ),
    "mean-flow": Text(
        "Cuenca y tipo {subject}: el caudal del mes es {first}, y los diarios promedian {second}.",
        "Basin and type {subject}: the month's flow is {first}, and the days' mean is {second}.",
    ),
    "reservoir-jump": Text(
        "Reservorio {subject}: empieza el día con {second}, y terminó el anterior con {first}.",
        "Reservoir {subject}: it begins the day at {second}, and ended the one before at {first}.",
    ),
}

if TYPE_CHECKING:
    Kind = str
else:
    Kind = Literal[tuple(KINDS)]

_WIDE = Context(prec=40)  # SEIN's values have 30 digits, and Python rounds to 28 by default.
_FIRST_AT = Text(
    " Ocurre primero en el intervalo que termina el {time}.",
    " It first happens in the interval that ends at {time}.",
)


@dataclass(frozen=True)
class Tolerances:
    """`money` is in soles, the others in % of the larger figure. `energy` serves for water too."""

    energy: Decimal = Decimal("0.5")
    demand: Decimal = Decimal("0.5")
    money: Decimal = Decimal("0.01")


class SideJson(SourceJson):
    """`value` is null where the table has nothing."""

    value: str | None


class DiscrepancyJson(TypedDict):
    """`period` is null between registers. `difference` is the first side less the second.

    Where times are compared, `first_at` is the end of the first interval in which they disagree.
    """

    kind: str
    period: str | None
    companies: list[str]
    subject: str
    message: str
    unit: str | None
    difference: str | None
    first_at: str | None
    sides: list[SideJson]


class DiscrepanciesJson(TypedDict):
    """A page of them. The first has `notes` on what could not be compared."""

    items: list[DiscrepancyJson]
    next: str | None
    notes: list[NoteJson]


class Side(NamedTuple):
    source: SourceJson
    value: Decimal | None = None


class Discrepancy(NamedTuple):
    kind: str
    period: Month | None
    subject: str
    first: Side
    second: Side
    unit: str | None = None
    first_at: datetime | None = None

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
        return {
            "kind": self.kind,
            "period": str(self.period) if self.period else None,
            "companies": sorted({first.source["company"], second.source["company"]}),
            "subject": self.subject,
            "message": message,
            "unit": self.unit,
            "difference": self._shown(self._difference),
            "first_at": f"{self.first_at:%Y-%m-%dT%H:%M}" if self.first_at else None,
            "sides": [
                {**side.source, "value": self._shown(side.value)} for side in (first, second)
            ],
        }

    @property
    def _difference(self) -> Decimal | None:
        first, second = self.first.value, self.second.value
        return None if first is None or second is None else _WIDE.subtract(first, second)

    def _in_words(self, value: Decimal | None) -> str:
        figure = self._shown(value or Decimal(0))
        return f"S/ {figure}" if self.unit == "S/" else f"{figure} {self.unit or ''}".strip()

    def _shown(self, value: Decimal | None) -> str | None:
        return None if value is None else (money if self.unit == "S/" else plain)(value)


def differ(
    first: Decimal, second: Decimal, percent: Decimal, rounding: Decimal = Decimal(0)
) -> bool:
    """`rounding` is the last decimal that a declared figure can have."""
    return abs(first - second) > max(rounding, max(abs(first), abs(second)) * percent / 100)
