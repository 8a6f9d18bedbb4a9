"""Everything that prices follow from: quarters, each month's indices, and the bar map."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from typing_extensions import TypedDict

from ventanilla.errors import Problem, VentanillaError
from ventanilla.formats import DateText, DecimalText, MonthText
from ventanilla.osinergmin.cells.codes import bar_number
from ventanilla.osinergmin.months import Month
from ventanilla.png import formulas, substations
from ventanilla.png.figures import Prices, Step, rounded, step
from ventanilla.png.formulas import ONE, Adjustment, Indices
from ventanilla.png.quarters import Quarter, read_quarter, shipped_sources

NO_QUARTER = Problem(
    "no-quarter",
    es="Ninguna resolución cargada cubre el {day}. Hay precios para: {spans}.",
    en="No resolution that is loaded covers {day}. There are prices for: {spans}.",
    status=404,
)
UNMAPPED_BAR = Problem(
    "unmapped-bar",
    es="La barra {bar} no está en el mapa de barras de {month}, que carga el regulador.",
    en="The bar {bar} is not in the bar map for {month}, which the regulator loads.",
    status=404,
)

DEFINITIONS = "Formularios PNG 2015, 1.1"

# A bar's substation, voltage, FNE and FPP.
_Entry = tuple[str, str | None, str, str]


class BarJson(TypedDict):
    bar: str
    substation: str
    kv: DecimalText | None
    fne: DecimalText
    fpp: DecimalText


class BarMapJson(TypedDict):
    """A whole edition. With no date, it holds from the beginning."""

    valid_from: DateText | None
    bars: list[BarJson]


class IndicesJson(TypedDict):
    month: MonthText
    ppm: DecimalText
    pemp: DecimalText
    pemf: DecimalText
    ppl: DecimalText
    pelp: DecimalText
    pelf: DecimalText


class TariffsJson(TypedDict):
    """Each list is in order of loading. `quarters` are the texts of their files."""

    quarters: list[str]
    indices: list[IndicesJson]
    bar_maps: list[BarMapJson]


class BarPrices(NamedTuple):
    prices: Prices
    working: list[Step]


@dataclass(frozen=True)
class Tariffs:
    """Where two things were loaded for the same date, the later holds."""

    loaded: TariffsJson = field(
        default_factory=lambda: TariffsJson(quarters=[], indices=[], bar_maps=[])
    )

    @cached_property
    def quarters(self) -> list[Quarter]:
        """Each resolution's latest load, oldest first. Two that begin together are as loaded."""
        latest: dict[str, Quarter] = {}
        for quarter in map(read_quarter, (*shipped_sources(), *self.loaded["quarters"])):
            latest.pop(quarter.resolution, None)
            latest[quarter.resolution] = quarter
        return sorted(latest.values(), key=lambda quarter: quarter.valid_from)

    def quarter_on(self, day: date) -> Quarter:
        for quarter in reversed(self.quarters):
            if quarter.covers(day):
                return quarter
        spans = ", ".join(f"{q.valid_from}..{q.valid_until}" for q in self.quarters[-12:])
        raise NO_QUARTER(day=day, spans=spans)

    def quarter_for(self, day: date | None) -> Quarter:
        """The quarter that covers a day or, with none, the newest, even if it has not begun."""
        return self.quarter_on(day) if day else self.quarters[-1]

    def quarter_of(self, month: Month) -> Quarter:
        """The one in force on the day when the month's adjustment would take effect."""
        for quarter in reversed(self.quarters):
            if quarter.covers(month.first_day.replace(day=quarter.effective_day)):
                return quarter
        return self.quarter_on(month.first_day.replace(day=self.quarters[-1].effective_day))

    @cached_property
    def adjustments(self) -> list[Adjustment]:
        """Each month's FA, set against the last that applied under the same resolution."""
        found: list[Adjustment] = []
        for text, given in sorted(
            {given["month"]: given for given in self.loaded["indices"]}.items()
        ):
            month = Month.parse(text)
            indices = Indices(*(Decimal(str(v)) for v in map(given.get, Indices._fields)))
            with suppress(VentanillaError):  # A corrected quarter may no longer cover it.
                quarter = self.quarter_of(month)
                last = _last_applied(found, quarter, date.max)
                found.append(formulas.adjustment(quarter, indices, last.fa if last else ONE, month))
        return found

    def applied(self, quarter: Quarter, day: date) -> Adjustment | None:
        return _last_applied(self.adjustments, quarter, day)

    def bar_map(self, day: date) -> BarMapJson:
        valid = [m for m in self.loaded["bar_maps"] if (m["valid_from"] or "") <= day.isoformat()]
        empty: BarMapJson = {"valid_from": None, "bars": []}
        return max(reversed(valid), key=lambda m: m["valid_from"] or "", default=empty)

    def at_bar(self, bar: str, month: Month) -> BarPrices:
        """The month's prices: each day's, weighted by the days for which it held."""
        spans: Counter[tuple[Quarter, Decimal, _Entry]] = Counter()
        for day in (month.first_day + timedelta(days=n) for n in range(month.last_day.day)):
            quarter = self.quarter_on(day)
            if (entry := self._entry(bar, day)) is None:
                raise UNMAPPED_BAR(bar=bar, month=month)
            applied = self.applied(quarter, day)
            spans[quarter, applied.fa if applied else ONE, entry] += 1
        parts, working = [], []
        for (quarter, fa, (name, kv, fne, fpp)), days in spans.items():
            substation = substations.find(quarter, name, Decimal(kv) if kv else None)
            prices, steps = formulas.prices_at(quarter, substation, fa, Decimal(fne), Decimal(fpp))
            parts.append((prices, days))
            working += steps
        means = [
            _weighted(name, [(p[n], days) for p, days in parts])
            for n, name in enumerate(Prices._fields)
        ]
        working += [mean_step for _, mean_step in means if len(parts) > 1]
        return BarPrices(Prices(*(mean for mean, _ in means)), working)

    def _entry(self, bar: str, day: date) -> _Entry | None:
        return self._entries.get((self.bar_map(day)["valid_from"], bar_number(bar)))

    @cached_property
    def _entries(self) -> dict[tuple[str | None, str], _Entry]:
        editions = {edition["valid_from"]: edition["bars"] for edition in self.loaded["bar_maps"]}
        return {
            (since, bar_number(b["bar"])): (b["substation"], b["kv"], b["fne"], b["fpp"])
            for since, bars in editions.items()
            for b in bars
        }


def _last_applied(found: Sequence[Adjustment], quarter: Quarter, day: date) -> Adjustment | None:
    own = (a for a in reversed(found) if a.quarter is quarter)
    return next((a for a in own if a.effective_on and a.effective_on <= day), None)


def _weighted(name: str, parts: list[tuple[Decimal, int]]) -> tuple[Decimal, Step]:
    total = sum(days for _, days in parts)
    mean = rounded(Fraction(sum(price * days for price, days in parts)) / total)
    formula = f"({' + '.join(f'{price} * {days}' for price, days in parts)}) / {total}"
    return mean, step(name.upper(), formula, mean, f"{DEFINITIONS} u)")
