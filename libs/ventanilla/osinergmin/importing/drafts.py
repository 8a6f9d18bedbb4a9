"""The energies and demands of SICLI's table 5, worked out from table 4 as discrepancies do."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

import polars as pl

from ventanilla.decimals import plain
from ventanilla.discrepancies.readings import MW_PER_KWH, SALES
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.digests import digest
from ventanilla.osinergmin.rows.filed import Row, grouped
from ventanilla.osinergmin.rows.peak_hours import PeakHours
from ventanilla.osinergmin.rows.spool import Rows

READINGS, BILLS = "sicli-4", "sicli-5"
NEEDS = ("company", *SALES.joined_on, "time", "active_kwh", "reactive_kvarh")

_SERIES = NEEDS[:3]
_HEADER = ("month", *_SERIES, *SALES.energy, *SALES.demand, "reactive_mvarh")


def draft(readings: Rows, period: Month, peak: PeakHours) -> bytes:
    """An export with a row for each supply point, under the names of table 5's fields."""
    sums = pl.concat(
        part.frame().group_by(_SERIES).agg(_sum("reactive_kvarh")) for part in readings.parts
    )
    reactive = grouped(sums.iter_rows(named=True), *_SERIES)
    rows = [
        (str(period), *(own[0][name] for name in _SERIES), *_figures(own, reactive[key]))
        for key, own in grouped(digest(*readings, peak), *_SERIES).items()
    ]
    return "".join("\t".join(row) + "\n" for row in (_HEADER, *rows)).encode()


def _sum(name: str) -> pl.Expr:
    values = pl.col(name).cast(pl.Decimal(38, 10))
    return pl.when(values.is_not_null().any()).then(values.sum())


def _figures(blocks: list[Row], reactive: Iterable[Row]) -> Iterator[str]:
    """A supply point's energies and demands, as text.

    A month whose reactive energy is capacitive on the whole has none that table 5 takes.
    """
    by_peak = [[row for row in blocks if row["is_peak"] == is_peak] for is_peak in (True, False)]
    for rows in by_peak:
        yield plain(sum((row["kwh"] for row in rows), Decimal(0)) / SALES.kwh_per_unit)
    for rows in by_peak:
        yield plain(max((row["highest_kwh"] for row in rows), default=Decimal(0)) * MW_PER_KWH)
    kvarh = [row["reactive_kvarh"] for row in reactive if row["reactive_kvarh"] is not None]
    yield plain(Decimal(sum(kvarh)) / SALES.kwh_per_unit) if kvarh and sum(kvarh) >= 0 else ""
