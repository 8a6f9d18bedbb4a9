"""What free users were billed, against their contracts (SICLI 1.2.3)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ventanilla.discrepancies import contracts
from ventanilla.discrepancies.contracts import Price, Terms
from ventanilla.discrepancies.kinds import Discrepancy, Side, Tolerances, differ, is_far
from ventanilla.language import Text
from ventanilla.osinergmin.cells.codes import bar_number
from ventanilla.osinergmin.rows.filed import Filed, Note, Row, grouped

# Each kind's price in table 5, the quantity that it is for, the price in table 3, and their unit.
_PRICES = {
    "peak-price": ("peak_energy_price", "peak_mwh", "peak_energy_price", "ctm/kWh"),
    "off-peak-price": ("off_peak_energy_price", "off_peak_mwh", "off_peak_energy_price", "ctm/kWh"),
    "power-price": ("power_price", "peak_demand_mw", "peak_power_price", "soles/kW"),
}
_SUPPLY = ("supply", "supply_point")

OF_A_SALE = (
    "supply supply_point reference_bar peak_energy_price off_peak_energy_price power_price "
    "peak_mwh off_peak_mwh peak_demand_mw off_peak_demand_mw generation_billed excess_power_billed"
)
OF_A_CONTRACT = (
    "supply supply_point signed_on addendum contract start end renewal renewal_term reference_bar "
    "currency has_adjustment peak_power_price peak_energy_price off_peak_energy_price peak_mw "
    "minimum_mw has_excess_penalty"
)

_ONLY_ROUGHLY = Text(
    "Ventas que no se pudieron comparar con exactitud, porque {why}: {count}. Solo se señala un "
    "precio {times} veces mayor o menor que el del contrato.",
    "Sales that could not be compared exactly, since {why}: {count}. A price is flagged only if "
    "it is {times} times above or below the contract's.",
)
_NOT_AT_ALL = Text(
    "Ventas cuyo precio no se pudo comparar, porque es una fórmula sin un precio base: {count}.",
    "Sales whose price could not be compared, since it is a formula with no base price: {count}.",
)


@dataclass(frozen=True)
class _Supply:
    """One supply point's rows in a month's table, and its rows in the register of contracts."""

    table: Filed
    rows: Sequence[Row]
    register: Filed
    signed: Sequence[Row]
    stages: Sequence[list[Terms]]

    @property
    def terms(self) -> list[Terms]:
        """All that held on some day of the month."""
        return [terms for stage in self.stages for terms in stage]

    def found(
        self,
        kind: str,
        own: Decimal | str,
        row: Row,
        agreed: Decimal | str,
        unit: str | None = None,
    ) -> Discrepancy:
        first, second = self.table.source(*self.rows), self.register.source(row)
        subject = " / ".join(self.rows[0][name] for name in _SUPPLY)
        sides = Side(first, own), Side(second, agreed)
        return Discrepancy(kind, self.table.period, subject, *sides, unit)


def sales(bills: Filed, register: Filed, tolerances: Tolerances) -> Iterator[Discrepancy | Note]:
    rough: dict[Text | None, dict[int, Row]] = defaultdict(dict)
    for supply in _supplies(bills, register):
        sale = supply.rows[0]
        mwh = Decimal(sum(sale[name] or 0 for name in ("peak_mwh", "off_peak_mwh")))
        yield from _outside_its_dates(supply, mwh)
        yield from _at_another_bar(supply)
        yield from _excess_not_billed(supply, tolerances)
        yield from _amount(supply, tolerances)
        for kind, (billed, quantity, agreed, unit) in _PRICES.items():
            prices = [p for t in supply.terms if (p := t.price(agreed, tolerances.dollar))]
            if sale[billed] is None or sale[quantity] == 0 or not prices:
                continue
            if price := _missed(sale[billed], prices, tolerances):
                said = price.written if price.inexact or price.base is None else price.base
                found = supply.found(kind, sale[billed], price.row, said, unit)
                yield found._replace(inexact=price.inexact)
            for price in (price for price in prices if price.inexact):
                rough[None if price.base is None else price.inexact][sale["line"]] = sale
    for why, rows in rough.items():
        said_of = {"why": why, "count": len(rows), "times": tolerances.far}
        text = (_ONLY_ROUGHLY if why else _NOT_AT_ALL).filled(**said_of)
        yield Note("inexact-price", bills.period, text, bills.source(*rows.values()))


def readings(load: Filed, register: Filed, _: Tolerances) -> Iterator[Discrepancy]:
    for supply in _supplies(load, register):
        kwh = sum((row["kwh"] for row in supply.rows), Decimal(0))
        yield from _outside_its_dates(supply, kwh / 1000)


def _supplies(table: Filed, register: Filed) -> Iterator[_Supply]:
    if month := table.period:
        standing = (
            row for row in register.rows if (row.get("retired_on") or date.max) >= month.first_day
        )
        signed = grouped(standing, *_SUPPLY)
        for key, rows in grouped(table.rows, *_SUPPLY).items():
            own = signed.get(key, [])
            yield _Supply(table, rows, register, own, list(contracts.in_force(own, month)))


def _outside_its_dates(supply: _Supply, mwh: Decimal) -> Iterator[Discrepancy]:
    """A supply that has no contract at all is `unregistered`."""
    if mwh and supply.signed and not supply.stages and (month := supply.table.period):
        if earlier := contracts.begun(supply.signed, month.last_day):
            row = max((terms.row_of("end") for terms in earlier), key=lambda row: row["end"])
            yield supply.found("contract-ended", mwh, row, str(row["end"]), "MWh")
        else:
            row = min(supply.signed, key=contracts.begins)
            yield supply.found("contract-not-begun", mwh, row, str(contracts.begins(row)), "MWh")


def _at_another_bar(supply: _Supply) -> Iterator[Discrepancy]:
    billed = supply.rows[0]["reference_bar"]
    rows = [terms.row_of("reference_bar") for terms in supply.terms]
    agreed = [row["reference_bar"] for row in rows]
    if billed and agreed and all(agreed) and bar_number(billed) not in map(bar_number, agreed):
        yield supply.found("reference-bar", billed, rows[-1], agreed[-1])


def _missed(billed: Decimal, prices: list[Price], tolerances: Tolerances) -> Price | None:
    """The latest price, if the bill meets none. Where several held, it may be a mean of them."""
    bases = [price.base for price in prices if price.base is not None]
    if len(bases) < len(prices):
        return None
    nearest = min(max(billed, min(bases)), max(bases))
    if rough := [price for price in prices if price.inexact]:
        return rough[-1] if is_far(billed, nearest, tolerances.far) else None
    return prices[-1] if differ(billed, nearest, tolerances.price) else None


def _excess_not_billed(supply: _Supply, tolerances: Tolerances) -> Iterator[Discrepancy]:
    """Contracts that hold together add up, and the month's most generous day counts."""
    sale, terms = supply.rows[0], supply.terms
    is_agreed = all(t.value("has_excess_penalty") == "S" and t.value("peak_mw") for t in terms)
    if terms and is_agreed and not sale["excess_power_billed"]:
        demand, most = sale["peak_demand_mw"] or Decimal(0), _contracted(supply, "peak_mw")
        if demand > most and differ(demand, most, tolerances.demand):
            yield supply.found("excess-not-billed", demand, terms[-1].row_of("peak_mw"), most, "MW")


def _amount(supply: _Supply, tolerances: Tolerances) -> Iterator[Discrepancy]:
    """The power that is billed may be anything from none to the most drawn or contracted."""
    sale = supply.rows[0]
    figures = [sale[name] for price in _PRICES.values() for name in price[:2]]
    if None in figures or (billed := sale["generation_billed"]) is None:
        return
    peak_price, peak_mwh, off_peak_price, off_peak_mwh, power_price, mw = figures
    energy = 10 * (peak_price * peak_mwh + off_peak_price * off_peak_mwh)
    agreed = (_contracted(supply, name) for name in ("peak_mw", "minimum_mw"))
    most = energy + 1000 * power_price * max(mw, sale["off_peak_demand_mw"] or 0, *agreed)
    if energy and differ(billed, min(max(billed, energy), most), tolerances.amount):
        found = supply.found("billed-amount", billed, sale, "", "S/")
        expected = round(energy + 1000 * power_price * mw, 2)
        yield found._replace(second=found.first._replace(value=expected))


def _contracted(supply: _Supply, name: str) -> Decimal:
    together = (sum(terms.value(name) or 0 for terms in stage) for stage in supply.stages)
    return Decimal(max(together, default=0))
