"""A distributor's sales against its purchases, and its estimates against the published prices."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import cache, partial
from typing import NamedTuple

from ventanilla.discrepancies.kinds import Discrepancy, Side, Tolerances, differ, is_far
from ventanilla.errors import VentanillaError
from ventanilla.language import Text
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.filed import PUBLISHED, Filed, Note, Row, grouped
from ventanilla.png.balances import PNG_PRICES
from ventanilla.png.figures import Prices
from ventanilla.png.tariffs import Tariffs

OF_AN_ESTIMATE = " ".join(("month", "bar", *PNG_PRICES, *PNG_PRICES.values()))

_UNITS = ("soles/kW", "ctm/kWh", "ctm/kWh")
_MONTHS_A_GUIDE = 12
_NO_OWN_PRICE = Text("esa barra no tiene precio ese mes", "that bar has no price for that month")
_ONLY_ROUGHLY = Text(
    "Filas cuyos precios regulados no se pudieron comparar con exactitud, porque su barra no tiene "
    "precio ese mes: {count}. Sirvió de guía el último trimestre, si tenía menos de un año.",
    "Rows whose regulated prices could not be compared exactly, since their bar has no price for "
    "that month: {count}. The last quarter loaded served as a guide, if under a year older.",
)


class _Published(NamedTuple):
    prices: Prices
    resolution: str
    is_exact: bool


def sold_and_bought(
    sales: Filed, purchases: Filed, tolerances: Tolerances
) -> Iterator[Discrepancy]:
    """More energy sold to regulated users than was bought.

    Selling less is no fault: some is lost, and some goes to free users.
    """
    sold = sum((row["total_kwh"] or _both_blocks(row) for row in sales.rows), Decimal(0))
    bought = sum(map(_both_blocks, purchases.rows), Decimal(0))
    if sold > bought and differ(sold, bought, tolerances.amount):
        first = Side(sales.source(*sales.rows), sold)
        second = Side(purchases.source(*purchases.rows), bought)
        yield Discrepancy(
            "sold-more-than-bought", sales.period, sales.company, first, second, "kWh"
        )


def regulated_prices(
    tariffs: Tariffs, estimates: Filed, _: Filed, tolerances: Tolerances
) -> Iterator[Discrepancy | Note]:
    """Regulated prices in table 5 that are not the published ones.

    They are estimates, often made before the price was set, so `amount` is their tolerance.
    """
    published, rough = cache(partial(_published, tariffs)), list[Row]()
    for rows in grouped(estimates.rows, "bar").values():
        known = [(row, published(row["bar"], Month.of(row["month"]))) for row in rows]
        rough += (row for row, found in known if not (found and found.is_exact))
        for n, (name, factor) in enumerate(PNG_PRICES.items()):
            off: dict[Decimal, list[tuple[Row, _Published]]] = defaultdict(list)
            for row, found in known:
                if found and _is_off(row[name] * (row[factor] or 1), found, n, tolerances):
                    off[row[name]].append((row, found))
            yield from (_misdeclared(estimates, price, n, own) for price, own in off.items())
    if rough:
        text = _ONLY_ROUGHLY.filled(count=len(rough))
        yield Note("inexact-price", estimates.period, text, estimates.source(*rough))


def _misdeclared(
    estimates: Filed, declared: Decimal, n: int, off: list[tuple[Row, _Published]]
) -> Discrepancy:
    """The rows of one bar that declare the same wrong price."""
    rows, found = [row for row, _ in off], off[0][1]
    months = ", ".join(sorted({str(Month.of(row["month"])) for row in rows}))
    subject = f"{rows[0]['bar']} / {Prices._fields[n].upper()} ({months})"
    source = replace(estimates, submission_id=None, version=None).source()
    source |= {"form": PUBLISHED, "file": f"Res. {found.resolution}"}
    sides = Side(estimates.source(*rows), declared), Side(source, found.prices[n])
    inexact = None if found.is_exact else _NO_OWN_PRICE
    return Discrepancy(
        "regulated-price", estimates.period, subject, *sides, _UNITS[n], inexact=inexact
    )


def _both_blocks(row: Row) -> Decimal:
    return Decimal((row["peak_kwh"] or 0) + (row["off_peak_kwh"] or 0))


def _is_off(declared: Decimal, found: _Published, n: int, tolerances: Tolerances) -> bool:
    if found.is_exact:
        return differ(declared, found.prices[n], tolerances.amount)
    return is_far(declared, found.prices[n], tolerances.far)


def _published(tariffs: Tariffs, bar: str, month: Month) -> _Published | None:
    """The bar's own prices, or else the median ones of the last quarter that had begun."""
    with suppress(VentanillaError):
        prices = tariffs.at_bar(bar, month).prices
        return _Published(prices, tariffs.quarter_on(month.last_day).resolution, True)
    earliest = month.plus(-_MONTHS_A_GUIDE).first_day
    for quarter in reversed(tariffs.quarters):
        if quarter.valid_from <= month.last_day and quarter.valid_until >= earliest:
            return _Published(quarter.typical_prices, quarter.resolution, False)
    return None
