"""Runs every check for which both sides have been filed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from ventanilla.discrepancies import billing, distribution, operation
from ventanilla.discrepancies.kinds import Discrepancy, Side, Tolerances
from ventanilla.discrepancies.readings import PURCHASES, SALES, against_readings
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.facts import standing_in
from ventanilla.osinergmin.rows.filed import Filed, Note, Row, grouped
from ventanilla.png.tariffs import Tariffs


class Reads(NamedTuple):
    """A form, and the fields that a check needs there, with spaces between them."""

    form: str
    fields: str


class Check(NamedTuple):
    """Compares two tables of one company and month, or one of them with a register."""

    run: Callable[[Filed, Filed, Tolerances], Iterator[Discrepancy | Note]]
    first: Reads
    second: Reads


class Found(NamedTuple):
    discrepancies: list[Discrepancy]
    notes: list[Note]


_OUTPUT = Reads("sein-prod", "time group active_power")
_LOAD = Reads("sicli-4", "supply supply_point time active_kwh")
CONTRACTS = Reads("sicli-3", billing.OF_A_CONTRACT)
_ESTIMATES = Reads("png-5", distribution.OF_AN_ESTIMATE)
_TRANSFERS = ("counterpart", "transfer_type", "direction", "amount")

# Whichever side of these is filed alone is reported as not compared.
CHECKS = [
    Check(
        partial(against_readings, PURCHASES),
        Reads("png-1", "bar peak_kwh off_peak_kwh"),
        Reads("png-4", "bar time active_kwh"),
    ),
    Check(
        partial(against_readings, SALES),
        Reads("sicli-5", " ".join((*SALES.joined_on, *SALES.energy, *SALES.demand))),
        _LOAD,
    ),
    Check(operation.marginal_but_idle, Reads("sein-cmar", "time marginal_group"), _OUTPUT),
    Check(operation.output_outside_hours, _OUTPUT, Reads("sein-hope", "group start end")),
    Check(
        operation.output_in_maintenance, Reads("sein-mant", "group start end availability"), _OUTPUT
    ),
    Check(
        operation.output_without_fuel,
        Reads("sein-prod", "time group active_power fuel"),
        Reads("sein-vcom", "group fuel volume"),
    ),
    Check(
        operation.mean_flow,
        Reads("sein-hcue", "month basin flow_type flow"),
        Reads("sein-caud", "basin flow_type flow"),
    ),
    Check(
        operation.reservoir_jumps,
        *[Reads("sein-vres", "day reservoir initial_volume final_volume")] * 2,
    ),
]
# Of these, only the first side is.
_OF_BILLING = [
    Check(billing.sales, Reads("sicli-5", billing.OF_A_SALE), CONTRACTS),
    Check(
        distribution.sold_and_bought,
        Reads("png-2", "peak_kwh off_peak_kwh total_kwh"),
        Reads("png-1", "peak_kwh off_peak_kwh"),
    ),
]
# Readings are set against contracts where there are any. It is their bills that ask for them.
_EVERY_CHECK = [*CHECKS, *_OF_BILLING, Check(billing.readings, _LOAD, CONTRACTS)]
REGISTERS = ("sicli-1", "sicli-2", "sicli-3")
FORMS = {
    *("png-3", _ESTIMATES.form, *REGISTERS),
    *(reads.form for _, *pair in _EVERY_CHECK for reads in pair),
}

# The forms whose filer is shown its discrepancies. The other registers only give `unregistered`.
COMPARED = FORMS - {*REGISTERS} | {CONTRACTS.form}


def discrepancies(
    filings: Sequence[Filed], tolerances: Tolerances, tariffs: Tariffs | None = None
) -> Found:
    """Runs every check. The results are by month, company and kind, with registers' first."""
    filed, found = {(f.form, f.company, f.period): f for f in filings}, Found([], [])
    of_prices = partial(distribution.regulated_prices, tariffs or Tariffs())
    checks = (*_EVERY_CHECK, Check(of_prices, _ESTIMATES, _ESTIMATES))

    def other_side(one: Filed, form: str) -> Filed | None:
        if form in REGISTERS:  # Without it, a bill can still be set against its own prices.
            none = Filed(forms.form(form), one.company, None, [])
            return filed.get((form, one.company, None), none)
        return filed.get((form, one.company, one.period))

    def are_read(*needs: tuple[Filed, Iterable[str]]) -> bool:
        notes = [note for one, names in needs if (note := one.lack(names))]
        found.notes.extend(note for note in notes if note not in found.notes)
        return not notes

    for one in filings:
        for run, first, second in checks:
            other = other_side(one, second.form) if one.form == first.form else None
            if other and are_read((one, first.fields.split()), (other, second.fields.split())):
                results = list(run(one, other, tolerances))
                found.discrepancies.extend(r for r in results if isinstance(r, Discrepancy))
                found.notes.extend(r for r in results if isinstance(r, Note))
        for rule in (rule for rule in one.layout.rules if rule.kind == "refers"):
            register = filed.get((rule.form, one.company, None))
            if register and are_read((one, rule.fields), (register, rule.fields)):
                found.discrepancies.extend(_unregistered(one, rule.fields, register))
    transfers = [f for f in filings if f.form == "png-3" and are_read((f, _TRANSFERS))]
    for payer in transfers:
        for receiver in (f for f in transfers if f.period == payer.period and f is not payer):
            found.discrepancies.extend(_transfers(payer, receiver, tolerances))
    found.discrepancies.sort(
        key=lambda d: (d.period or (), d.first.source["company"], d.kind, d.subject)
    )
    return found


def uncompared(filings: Sequence[Filed]) -> Iterator[tuple[Filed, list[str]]]:
    """Each table that lacks its other side, and the tables that would serve as one."""
    filed = {(f.form, f.company, f.period) for f in filings}
    for one in filings:
        pairs = ((first.form, second.form) for _, first, second in CHECKS)
        others = {b if one.form == a else a for a, b in pairs if one.form in (a, b)}
        for _, first, second in _OF_BILLING:
            month = None if second.form in REGISTERS else one.period
            if one.form == first.form and (second.form, one.company, month) not in filed:
                yield one, [second.form]
        if others and filed.isdisjoint((form, one.company, one.period) for form in others):
            yield one, sorted(others)
        elif one.form == "png-3" and not one.lack(_TRANSFERS):
            counterparts = {row["counterpart"] for row in one.rows}
            if absent := {c for c in counterparts if ("png-3", c, one.period) not in filed}:
                yield one, [f"png-3 ({company})" for company in sorted(absent)]


def _transfers(payer: Filed, receiver: Filed, tolerances: Tolerances) -> Iterator[Discrepancy]:
    """What one company says it paid, against what the other says it received.

    Each type is summed over the month, since the two sides may date one transfer differently.
    """
    paid, received = (
        grouped(f.rows, "direction", "counterpart", "transfer_type") for f in (payer, receiver)
    )
    for kind in "PS":
        first = _summed(payer, paid.get(("A", receiver.company, kind), []))
        second = _summed(receiver, received.get(("I", payer.company, kind), []))
        if abs(Decimal(first.value or 0) - Decimal(second.value or 0)) > tolerances.money:
            subject = f"{payer.company} → {receiver.company} ({kind})"
            yield Discrepancy("transfer", payer.period, subject, first, second, "S/")


def _summed(filed: Filed, rows: list[Row]) -> Side:
    return Side(
        filed.source(*rows), sum((row["amount"] for row in rows), Decimal(0)) if rows else None
    )


def _unregistered(citing: Filed, names: Sequence[str], register: Filed) -> Iterator[Discrepancy]:
    known = grouped(standing_in(register.rows, citing.period), *names)
    standing = (row for row in citing.rows if not row.get("retired_on"))
    for key, rows in grouped(standing, *names).items():
        if key not in known and None not in key:
            subject = " / ".join(rows[0][name] for name in names)
            yield Discrepancy(
                "unregistered",
                citing.period,
                subject,
                Side(citing.source(rows[0])),
                Side(register.source()),
            )
