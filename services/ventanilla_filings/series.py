"""A table with a time grid, as series with their gaps. The work runs in the process pool."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import TYPE_CHECKING

from typing_extensions import TypedDict

from ventanilla.errors import Problem
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.cells.codes import identity
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.spool import SpoolFile

if TYPE_CHECKING:
    import polars as pl

NO_GRID = Problem(
    "no-time-grid",
    es="{form} no trae una fila por intervalo, así que no tiene series. Consulte sus filas.",
    en="{form} has no row for each interval, so it has no series. Ask for its rows.",
    status=404,
)
NO_SUCH_SERIES = Problem(
    "no-such-series",
    es="Este envío tiene {count} series. Se numeran desde 1.",
    en="This filing has {count} series. They are numbered from 1.",
    status=404,
)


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
    """`values` has a list for each numeric field, beside `times`. A time ends its interval."""

    step_minutes: int
    times: list[str]
    values: dict[str, list[str | None]]
    gaps: list[GapJson]


@dataclass(frozen=True)
class Gridded:
    """A filing whose rows have been copied to `spool`."""

    form_id: str
    period: str | None
    spool: SpoolFile

    def series(self) -> list[SeriesJson]:
        """Every series, in the key's order. A bar is spelt as in its series' first row."""
        import polars as pl

        form, (time, step) = self._form, self._grid
        rows, first, last = pl.len().alias("rows"), pl.min(time), pl.max(time).alias("last")
        written = pl.struct(*form.series, _=pl.lit(0)).alias("written")
        spelling = pl.first("written")
        frames = (frame.with_columns(written) for frame in self._frames())
        parts = [f.group_by("key").agg(spelling, rows, first, last) for f in frames]
        if not parts:
            return []
        whole = (
            pl.concat(parts).group_by("key").agg(spelling, pl.sum("rows"), first, pl.max("last"))
        )
        found: list[SeriesJson] = []
        for number, (_, key, count, *ends) in enumerate(whole.sort("key").rows(), start=1):
            start, end = self._span(*ends)
            named = {name: key[name] for name in form.series}
            missing = (end - start) // step + 1 - count
            found.append({"number": number, "key": named, "rows": count, "missing": missing})
        return found

    def curve(self, number: int) -> CurveJson:
        import polars as pl

        from ventanilla.osinergmin.rows.frames import as_text

        form, (time, step), listed = self._form, self._grid, self.series()
        if not 1 <= number <= len(listed):
            raise NO_SUCH_SERIES(count=len(listed))
        series, key = listed[number - 1], pl.col("key").struct
        is_own = [
            key.field(name).eq_missing(value and identity(value, form[name]))
            for name, value in series["key"].items()
        ]
        rows = pl.concat(frame.filter(True, *is_own) for frame in self._frames()).sort(time)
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
        return forms.form(self.form_id)

    @property
    def _grid(self) -> tuple[str, timedelta]:
        if (time := self._form.grid) is None:
            raise NO_GRID(form=self.form_id)
        return time.name, timedelta(minutes=time.step)

    def _frames(self) -> Iterator["pl.DataFrame"]:
        import polars as pl

        from ventanilla.osinergmin.rows.frames import identities

        # A form may have a single series, and a struct needs a member.
        key = pl.struct(*identities(self._form, self._form.series), _=pl.lit(0))
        return (part.frame().with_columns(key=key) for part in self.spool)

    def _span(self, first: datetime, last: datetime) -> tuple[datetime, datetime]:
        """A programme covers days of its own choosing, and any other table its month."""
        if not (self.period and self._form.period and self._form.period.rows == "inside"):
            return first, last
        month = Month.parse(self.period)
        return month.start + self._grid[1], month.plus(1).start

    def _gaps(self, times: list[datetime]) -> Iterator[GapJson]:
        step, (start, end) = self._grid[1], self._span(times[0], times[-1])
        for before, after in pairwise([start - step, *times, end + step]):
            if intervals := (after - before) // step - 1:
                first, last = (t.isoformat("T", "minutes") for t in (before + step, after - step))
                yield {"first": first, "last": last, "intervals": intervals}
