"""Runs every check for which both sides have been filed."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import partial

from ventanilla.discrepancies import operation
from ventanilla.discrepancies.kinds import Discrepancy, Side, Tolerances
from ventanilla.discrepancies.readings import PURCHASES, SALES, against_readings
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.rows.filed import Filed, Row, grouped

Check = Callable[[Filed, Filed, Tolerances], Iterator[Discrepancy]]

# Each compares two tables of one company and month.
CHECKS: list[tuple[str, str, Check]] = [
    ("png-1", "png-4", partial(against_readings, PURCHASES)),
    ("sicli-5", "sicli-4", partial(against_readings, SALES)),
    ("sein-cmar", "sein-prod", operation.marginal_but_idle),
    ("sein-prod", "sein-hope", operation.output_outside_hours),
    ("sein-mant", "sein-prod", operation.output_in_maintenance),
    ("sein-prod", "sein-vcom", operation.output_without_fuel),
    ("sein-hcue", "sein-caud", operation.mean_flow),
    ("sein-vres", "sein-vres", operation.reservoir_jumps),
]
REGISTERS = ("sicli-1", "sicli-2", "sicli-3")
FORMS = {"png-3", *REGISTERS, *(form for *pair, _ in CHECKS for form in pair)}


def discrepancies(filings: Sequence[Filed], tolerances: Tolerances) -> list[Discrepancy]:
    """In order of month, company and kind. Those between registers come first."""
    filed = {(f.form, f.company, f.period): f for f in filings}
    found: list[Discrepancy] = []
    for one in filings:
        for first, second, check in CHECKS:
            if one.form == first and (other := filed.get((second, one.company, one.period))):
                found += check(one, other, tolerances)
        for rule in (rule for rule in forms.form(one.form).rules if rule.kind == "refers"):
            if register := filed.get((rule.form, one.company, None)):
                found += _unregistered(one, rule.fields, register)
    transfers = [f for f in filings if f.form == "png-3"]
    for payer in transfers:
        for receiver in (f for f in transfers if f.period == payer.period):
            found += _transfers(payer, receiver, tolerances)
    return sorted(
        found, key=lambda d: (d.period or (), d.first.source["company"], d.kind, d.subject)
    )


def uncompared(filings: Sequence[Filed]) -> Iterator[tuple[Filed, list[str]]]:
    """Each table that lacks its other side, and the tables that would serve as one."""
    filed = {(f.form, f.company, f.period) for f in filings}
    for one in filings:
        others = {b if one.form == a else a for a, b, _ in CHECKS if one.form in (a, b)}
        if others and filed.isdisjoint((form, one.company, one.period) for form in others):
            yield one, sorted(others)
        elif one.form == "png-3":
            counterparts = {row["counterpart"] for row in one.rows}
            if absent := {c for c in counterparts if ("png-3", c, one.period) not in filed}:
                yield one, [f"png-3 ({company})" for company in sorted(absent)]


def _transfers(payer: Filed, receiver: Filed, tolerances: Tolerances) -> Iterator[Discrepancy]:
    """A month's sum for each type: the two sides may date one transfer differently."""
    paid, received = (
        grouped(f.rows, "direction", "counterpart", "transfer_type") for f in (payer, receiver)
    )
    for kind in "PS":
        first = _summed(payer, paid.get(("A", receiver.company, kind), []))
        second = _summed(receiver, received.get(("I", payer.company, kind), []))
        if abs((first.value or Decimal(0)) - (second.value or 0)) > tolerances.money:
            subject = f"{payer.company} → {receiver.company} ({kind})"
            yield Discrepancy("transfer", payer.period, subject, first, second, "S/")


def _summed(filed: Filed, rows: list[Row]) -> Side:
    return Side(
        filed.source(*rows), sum((row["amount"] for row in rows), Decimal(0)) if rows else None
    )


def _unregistered(citing: Filed, names: Sequence[str], register: Filed) -> Iterator[Discrepancy]:
    """A row that was retired in or after the month still counts for it."""
    since = citing.period.first_day if citing.period else date.max
    known = grouped(
        (r for r in register.rows if (r.get("retired_on") or date.max) >= since), *names
    )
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
