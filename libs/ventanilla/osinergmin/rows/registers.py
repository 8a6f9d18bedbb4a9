"""A register is what its filings leave, applied in order: each adds, amends or retires by key."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date

import polars as pl

from ventanilla.findings import Finding
from ventanilla.osinergmin.catalogue import records
from ventanilla.osinergmin.cells.reader import as_written
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.rows.frames import identities, whole_frame
from ventanilla.osinergmin.rows.spool import LINE, Amendment

PLACE = "place"

_ROWS_AT_ONCE = 100_000


def register_of(form: Form, amendments: Sequence[Amendment]) -> pl.DataFrame:
    """Each key's last row, with its filing and line. A retired row stays, with a `retired_on`."""
    none = Amendment("", 0, date.min, False, [])
    rows = pl.concat(
        _with_filing(whole_frame(form, made.parts), made).with_columns(
            retired_on=pl.lit(made.changed_on if made.retires else None, pl.Date)
        )
        for made in (none, *amendments)
    )
    key = identities(form, form.key)
    order = rows.select(*key).with_row_index(PLACE).sort(*form.key, PLACE)
    is_new = pl.any_horizontal(pl.col(form.key).ne_missing(pl.col(form.key).shift()))
    numbered = order.select(
        PLACE, key=is_new.cum_sum(), retired_on=rows["retired_on"][order[PLACE]]
    )
    last = numbered.group_by("key").agg(
        pl.col(PLACE).filter(pl.col("retired_on").is_null()).last(), pl.col("retired_on").last()
    )
    last = last.drop_nulls(PLACE)
    return rows[last[PLACE]].with_columns(last["retired_on"]).sort(form.key)


def only(form: Form, names: Collection[str] = ()) -> Form:
    """The form with its key and these fields, which is much less to read."""
    return replace(form, fields=tuple(f for f in form.fields if f.name in (*form.key, *names)))


def standing_rows(form: Form, amendments: Sequence[Amendment]) -> Iterator[pl.DataFrame]:
    """The rows that are not retired, in the key's order and numbered by `place` from 1.

    Only the keys are ever held whole: the rest is read again for each batch.
    """
    standing = register_of(only(form), amendments).filter(pl.col("retired_on").is_null())
    places = standing.select("version", LINE).with_row_index(PLACE, offset=1)
    del standing
    for batch in places.iter_slices(_ROWS_AT_ONCE):
        wanted = batch.partition_by("version", as_dict=True, include_key=False)
        yield pl.concat(
            _with_filing(part.frame().join(lines, on=LINE), made)
            for made in amendments
            if (lines := wanted.get((made.version,))) is not None
            for part in made.parts
        ).sort(PLACE)


def _with_filing(rows: pl.DataFrame, made: Amendment) -> pl.DataFrame:
    return rows.with_columns(
        submission_id=pl.lit(made.submission_id),
        version=pl.lit(made.version),
        changed_on=pl.lit(made.changed_on),
    )


def for_retiring(form: Form) -> Form:
    """To retire a row, its key is enough: the other fields may be blank."""
    fields = (f if f.name in form.key else replace(f, blank="allowed") for f in form.fields)
    return replace(form, fields=tuple(fields), rules=())


def not_in_register(form: Form, rows: pl.DataFrame, register: pl.DataFrame) -> Iterator[Finding]:
    standing = register.filter(pl.col("retired_on").is_null())
    key = identities(form, form.key)
    absent = rows.join(standing, on=key, how="anti", nulls_equal=True).sort(LINE)
    for row in absent.iter_rows(named=True):
        named = " / ".join(as_written(row[name], form[name]) for name in form.key)
        yield records.NOTHING_TO_RETIRE.at(row[LINE], value=named)
