"""What was billed, against the 15-minute readings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import zip_longest
from typing import NamedTuple

from ventanilla.discrepancies.kinds import Discrepancy, Side, Tolerances, differ
from ventanilla.osinergmin.rows.filed import Filed, Row, grouped


class Billing(NamedTuple):
    """How a table of bills meets its readings. Each pair of fields is peak, then off-peak."""

    joined_on: tuple[str, ...]
    energy: tuple[str, str]
    unit: str
    kwh_per_unit: int
    demand: tuple[str, ...] = ()


PURCHASES = Billing(("bar",), ("peak_kwh", "off_peak_kwh"), "kWh", 1)
SALES = Billing(
    ("supply", "supply_point"),
    ("peak_mwh", "off_peak_mwh"),
    "MWh",
    1000,
    ("peak_demand_mw", "off_peak_demand_mw"),
)

# A discrepancy's kind, its two sides and their unit.
_Found = Iterator[tuple[str, Side, Side, str]]

_BLOCKS = ((True, "peak"), (False, "off-peak"))
MW_PER_KWH = Decimal("0.004")  # A quarter of an hour's kWh, as its mean power.


def against_readings(
    billing: Billing, bills: Filed, readings: Filed, tolerances: Tolerances
) -> Iterator[Discrepancy]:
    billed, read = (grouped(filed.rows, *billing.joined_on) for filed in (bills, readings))
    for key in billed | read:
        rows, series = billed.get(key, []), read.get(key, [])
        subject = " / ".join((rows or series)[0][name] for name in billing.joined_on)
        bill, meter = replace(bills, rows=rows), replace(readings, rows=series)
        compare = _compared if rows and series else _one_sided
        for kind, first, second, unit in compare(billing, bill, meter, tolerances):
            yield Discrepancy(kind, bills.period, subject, first, second, unit)


def _compared(billing: Billing, bill: Filed, readings: Filed, tolerances: Tolerances) -> _Found:
    """Energy and demand that differ between the bill and the readings of one bar or supply."""
    form = bill.layout
    for (is_peak, block), energy, demand in zip_longest(_BLOCKS, billing.energy, billing.demand):
        own = [row for row in readings.rows if row["is_peak"] == is_peak]
        kwh = sum((row["kwh"] for row in own), Decimal(0))
        measured = Side(readings.source(*own), kwh / billing.kwh_per_unit)
        checks = [(f"{block}-energy", energy, measured, billing.unit, tolerances.energy)]
        if demand and own:
            top = max(own, key=lambda row: row["highest_kwh"])
            highest = Side(
                readings.source({"line": top["highest_line"]}), top["highest_kwh"] * MW_PER_KWH
            )
            checks.append((f"{block}-demand", demand, highest, "MW", tolerances.demand))
        for kind, field, side, unit, percent in checks:
            declared, rounding = _sum(bill.rows, field), Decimal(1).scaleb(-form[field].decimals)
            if declared is not None and differ(
                declared, Decimal(side.value or 0), percent, rounding
            ):
                yield kind, Side(bill.source(*bill.rows), declared), side, unit


def _one_sided(billing: Billing, bill: Filed, readings: Filed, _: Tolerances) -> _Found:
    """A bill with no readings, or readings with no bill.

    Only purchases under a long-term tender, which have an offer's number, need readings.
    """
    billed, read = bill.source(*bill.rows), readings.source(*readings.rows)
    energy = sum(_sum(bill.rows, field) or Decimal(0) for field in billing.energy)
    if energy and any(row.get("offer", True) is not None for row in bill.rows):
        yield "no-readings", Side(billed, Decimal(energy)), Side(read), billing.unit
    if kwh := _sum(readings.rows, "kwh"):
        yield "not-billed", Side(billed), Side(read, kwh / billing.kwh_per_unit), billing.unit


def _sum(rows: Sequence[Row], field: str) -> Decimal | None:
    values = [row[field] for row in rows if row[field] is not None]
    return sum(values, Decimal(0)) if values else None
