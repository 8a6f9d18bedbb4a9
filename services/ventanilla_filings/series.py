"""A table with a time grid, as series with their gaps. The work runs in the process pool."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from typing_extensions import TypedDict

from ventanilla.osinergmin.cells.codes import identity
from ventanilla.osinergmin.cells.times import stamp_of
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.spool import Part, Rows

if TYPE_CHECKING:
    import polars as pl


class SeriesJson(TypedDict):
    """`missing` counts the period's intervals that have no row."""

    number: int
    key: dict[str, str | None]
    rows: int
    missing: int


class GapJson(TypedDict):
    first: str
    last: str
    intervals: int


class CurveJson(SeriesJson):
    """`values` has a list for each numeric field, beside `times`."""

    step_minutes: int
    times: list[str]
    values: dict[str, list[str | None]]
    gaps: list[GapJson]


class Listed(NamedTuple):
    """A series as JSON, the codes that tell it apart, and the `first_line` of each of its parts."""

    number: int
    series: str
    codes: str
    parts: list[int]


@dataclass(frozen=True)
class Gridded:
    """A filing, of whose rows those that are needed have been copied to `rows`."""

    rows: Rows
    period: str | None

    def series(self) -> list[Listed]:
        """Every series, in the key's order. A bar is spelt as in its series' first row."""
        import polars as pl

        form, (time, step) = self._form, self._grid
        rows, first, last = pl.len().alias("rows"), pl.min(time), pl.max(time).alias("last")
        written = pl.struct(*form.series, _=pl.lit(0)).alias("written")
        spelling = pl.first("written")
        parts = [
            self._keyed(part)
            .with_columns(written)
            .group_by("key")
            .agg(spelling, rows, first, last, part=pl.lit(part.first_line, pl.Int64))
            for part in self.rows.parts
        ]
        if not parts:
            return []
        sums = (spelling, pl.sum("rows"), first, pl.max("last"), pl.col("part"))
        whole = pl.concat(parts).group_by("key").agg(sums).sort("key")
        found = []
        for number, (codes, key, count, *ends, held_by) in enumerate(whole.rows(), start=1):
            start, end = self._span(*ends)
            named = {name: key[name] for name in form.series}
            missing = (end - start) // step + 1 - count
            series = SeriesJson(number=number, key=named, rows=count, missing=missing)
            found.append(Listed(number, json.dumps(series), json.dumps(codes), held_by))
        return found

    def curve(self, series: SeriesJson) -> CurveJson:
        import polars as pl

        from ventanilla.osinergmin.rows.frames import as_text

        form, (time, step), key = self._form, self._grid, pl.col("key").struct
        is_own = [
            key.field(name).eq_missing(value and identity(value, form[name]))
            for name, value in series["key"].items()
        ]
        rows = pl.concat(self._keyed(part).filter(True, *is_own) for part in self.rows.parts).sort(
            time
        )
        texts = as_text(rows, form)
        return {
            **series,
            "step_minutes": step // timedelta(minutes=1),
            "times": texts[time].to_list(),
            "values": {f.name: texts[f.name].to_list() for f in form.fields if f.type == "number"},
            "gaps": list(self._gaps(rows[time].to_list())),
        }

    @property
    def _form(self) -> Form:
        return self.rows.form

    @property
    def _grid(self) -> tuple[str, timedelta]:
        time = self._form.grid
        assert time
        return time.name, timedelta(minutes=time.step)

    def _keyed(self, part: Part) -> "pl.DataFrame":
        import polars as pl

        from ventanilla.osinergmin.rows.frames import identities

        # A form may have a single series, and a struct needs a member.
        key = pl.struct(*identities(self._form, self._form.series), _=pl.lit(0))
        reading = self._form.gaps and self._form.gaps.reading
        return part.frame().drop_nulls([reading] if reading else []).with_columns(key=key)

    def _span(self, first: datetime, last: datetime) -> tuple[datetime, datetime]:
        """The stamps that a series should run between: its month's, or a programme's own."""
        if not (self.period and self._form.period and self._form.period.rows == "inside"):
            return first, last
        month, time = Month.parse(self.period), self._form[self._grid[0]]
        return stamp_of(0, month, time), stamp_of(-1, month.plus(1), time)

    def _gaps(self, times: list[datetime]) -> Iterator[GapJson]:
        step, (start, end) = self._grid[1], self._span(times[0], times[-1])
        for before, after in pairwise([start - step, *times, end + step]):
            if intervals := (after - before) // step - 1:
                first, last = (t.isoformat("T", "minutes") for t in (before + step, after - step))
                yield {"first": first, "last": last, "intervals": intervals}
