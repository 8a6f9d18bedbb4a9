"""Reduces a table to what the analyses need of it, one part at a time.

Readings become a row for each series, and output and marginal costs a row for each unbroken run.
Other tables stay as they are.
"""

from collections.abc import Callable, Iterable
from datetime import timedelta
from functools import partial

import polars as pl

from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.editions import lacking
from ventanilla.osinergmin.rows.filed import Row
from ventanilla.osinergmin.rows.frames import whole_frame
from ventanilla.osinergmin.rows.peak_hours import HOURS, PeakHours
from ventanilla.osinergmin.rows.spool import LINE, Part
from ventanilla.threads import in_order

_QUARTER = timedelta(minutes=15)
_SPAN = (pl.col(LINE).min(), pl.col("last_line").max())


def digest(form: Form, parts: Iterable[Part], peak: PeakHours) -> list[Row]:
    """The rows that the analyses read of a table.

    It has no rows if the edition lacks what it is made from, and then no analysis reads it.
    """
    if form.id in ("png-4", "sicli-4"):
        if lacking(form, ("time", "active_kwh")):
            return []
        found = _each_part(partial(_energy, form, peak), form, parts)
        return list(_summed(found, [*_series(form), "is_peak"]).sort(LINE).to_dicts())
    if form.id == "sein-prod":
        by = ["group", "fuel"] if "fuel" in form.names else ["group"]
        is_read = not lacking(form, ("time", "group", "active_power"))
        return _runs(form, parts, by, pl.col("active_power") > 0) if is_read else []
    if form.id == "sein-cmar":
        is_read = not lacking(form, ("time", "marginal_group"))
        return _runs(form, parts, ["marginal_group"], pl.lit(True)) if is_read else []
    return list(whole_frame(form, parts).to_dicts())


def _each_part(
    work: Callable[[pl.DataFrame], pl.DataFrame], form: Form, parts: Iterable[Part]
) -> pl.DataFrame:
    return pl.concat([work(whole_frame(form, [])), *in_order(lambda p: work(p.frame()), parts)])


def _energy(form: Form, peak: PeakHours, rows: pl.DataFrame) -> pl.DataFrame:
    rows = rows.drop_nulls("active_kwh")
    stamps = rows["time"].unique()
    start = stamps - _QUARTER
    is_peak = start.dt.hour().is_between(HOURS.start, HOURS.stop, closed="left")
    is_peak &= ~start.dt.date().is_in(pl.Series(sorted(peak.holidays), dtype=pl.Date).implode())
    if not peak.on_sundays:
        is_peak &= start.dt.weekday() != 7
    kwh = pl.col("active_kwh")
    readings = rows.select(
        *_series(form),
        LINE,
        is_peak=pl.col("time").is_in(stamps.filter(is_peak).implode()),
        last_line=LINE,
        kwh=kwh.cast(pl.Decimal(38, form["active_kwh"].decimals)),
        highest_kwh=kwh,
        highest_line=LINE,
        readings=pl.lit(1, pl.UInt32),
    )
    return _summed(readings, [*_series(form), "is_peak"])


def _series(form: Form) -> list[str]:
    """The fields that readings are summed by.

    Every code of a row, since another edition may tell its series apart by fewer of them.
    """
    return [field.name for field in form.fields if field.type in ("code", "bar", "digits")]


def _summed(rows: pl.DataFrame, by: list[str]) -> pl.DataFrame:
    """Sums energy and keeps the highest reading, for readings and for sums of them alike."""
    highest = pl.col("highest_kwh")
    return rows.group_by(by).agg(
        *_SPAN,
        pl.col("kwh", "readings").sum(),
        highest.max(),
        pl.col("highest_line").get(highest.to_physical().arg_max()),
    )


def _runs(form: Form, parts: Iterable[Part], by: list[str], counts: pl.Expr) -> list[Row]:
    """A row for each unbroken run of intervals.

    `start` and `end` bound consecutive intervals, and are null for those that do not count.
    """

    def stamps(rows: pl.DataFrame) -> pl.DataFrame:
        kept = rows.select(*by, LINE, last_line=LINE, time=pl.when(counts).then("time"))
        return kept.group_by(*by, "time").agg(*_SPAN)

    found = _each_part(stamps, form, parts).group_by(*by, "time").agg(*_SPAN).sort(*by, "time")
    breaks = (pl.col("time").diff() != _QUARTER).fill_null(True).cum_sum().alias("run")
    edges = {"start": pl.col("time").min() - _QUARTER, "end": pl.col("time").max()}
    return list(found.group_by(*by, breaks).agg(*_SPAN, **edges).sort(*by, "start").to_dicts())
