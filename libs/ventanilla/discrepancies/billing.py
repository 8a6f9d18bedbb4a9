"""What free users were billed, against their contracts (SICLI 1.2.3)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ventanilla.discrepancies import contracts
from ventanilla.discrepancies.contracts import Price, Terms
from ventanilla.discrepancies.kinds import Discrepancy, Side, Tolerances, differ, is_far
from ventanilla.language import Text
from ventanilla.osinergmin.cells.codes import bar_number
from ventanilla.osinergmin.facts import standing_in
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
                said = price.written if price.inexact else price.bases[0]
                found = supply.found(kind, sale[billed], price.row, said, unit)
                yield found._replace(inexact=price.inexact)
            for price in (price for price in prices if price.inexact):
                rough[price.inexact if price.bases else None][sale["line"]] = sale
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
        signed = grouped(standing_in(register.rows, month), *_SUPPLY)
        for key, rows in grouped(table.rows, *_SUPPLY).items():
            own = signed.get(key, [])
            yield _Supply(table, rows, register, own, list(contracts.in_force(own, month)))


def _outside_its_dates(supply: _Supply, mwh: Decimal) -> Iterator[Discrepancy]:
    """Energy in a month that no contract covers.

    A supply that has no contract at all is reported elsewhere, as `unregistered`.
    """
    if mwh and supply.signed and not supply.stages and (month := supply.table.period):
        if contracts.is_extended_over(supply.signed, month):
            return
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
    if not all(price.bases for price in prices):
        return None
    bases = [base for price in prices for base in price.bases]
    nearest = min(max(billed, min(bases)), max(bases))
    if rough := [price for price in prices if price.inexact]:
        return rough[-1] if is_far(billed, nearest, tolerances.far) else None
    return prices[-1] if differ(billed, nearest, tolerances.price) else None


def _excess_not_billed(supply: _Supply, tolerances: Tolerances) -> Iterator[Discrepancy]:
    """Peak demand over the contracted power, with a penalty agreed and none billed.

    Contracts that hold together add up, and the month's most generous day counts.
    """
    sale, terms = supply.rows[0], supply.terms
    is_agreed = all(t.value("has_excess_penalty") == "S" and t.value("peak_mw") for t in terms)
    if terms and is_agreed and not sale["excess_power_billed"]:
        demand, most = sale["peak_demand_mw"] or Decimal(0), _contracted(supply, "peak_mw")
        if demand > most and differ(demand, most, tolerances.demand):
            yield supply.found("excess-not-billed", demand, terms[-1].row_of("peak_mw"), most, "MW")


def _amount(supply: _Supply, tolerances: Tolerances) -> Iterator[Discrepancy]:
    """An amount billed that its own prices and quantities cannot give.

    The power that is billed may be anything from none to the most drawn or contracted. Where a
    figure is blank, the others still give the least that the bill can be.
    """
    sale = supply.rows[0]
    if (billed := sale["generation_billed"]) is None:
        return
    pairs = [(sale[price], sale[quantity]) for price, quantity, *_ in _PRICES.values()]
    peak, off_peak, power = (Decimal((price or 0) * (quantity or 0)) for price, quantity in pairs)
    least = 10 * (peak + off_peak)
    agreed = (_contracted(supply, name) for name in ("peak_mw", "minimum_mw"))
    mw = max(sale["peak_demand_mw"] or 0, sale["off_peak_demand_mw"] or 0, *agreed)
    most = least + 1000 * (sale["power_price"] or 0) * mw
    is_whole = most and all(
        quantity == 0 or None not in (price, quantity) for price, quantity in pairs
    )
    nearest = max(min(billed, most) if is_whole else billed, least)
    if differ(billed, nearest, tolerances.amount):
        found = supply.found("billed-amount", billed, sale, "", "S/")
        expected = round(least + 1000 * power, 2)
        yield found._replace(second=found.first._replace(value=expected))


def _contracted(supply: _Supply, name: str) -> Decimal:
    together = (sum(terms.value(name) or 0 for terms in stage) for stage in supply.stages)
    return Decimal(max(together, default=0))
