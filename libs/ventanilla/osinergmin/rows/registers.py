"""A register is what its filings leave, applied in order: each adds, amends or retires by key."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

import polars as pl

from ventanilla.findings import Finding
from ventanilla.osinergmin.catalogue import records
from ventanilla.osinergmin.cells.reader import as_written
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.rows.frames import identities, whole_frame
from ventanilla.osinergmin.rows.spool import LINE, Amendment


def register_of(form: Form, amendments: Sequence[Amendment]) -> pl.DataFrame:
    """Each key's last row, with its filing and line. A retired row stays, with a `retired_on`."""
    rows = pl.concat(
        whole_frame(form, amendment.parts).with_columns(
            submission_id=pl.lit(amendment.submission_id),
            version=pl.lit(amendment.version),
            changed_on=pl.lit(amendment.changed_on),
            retired_on=pl.lit(amendment.changed_on if amendment.retires else None, pl.Date),
        )
        for amendment in (Amendment("", 0, date.min, False, []), *amendments)
    )
    key = identities(form, form.key)
    last_word = pl.col("retired_on").last().over(key).alias("last_word")
    stated = rows.with_columns(last_word).filter(pl.col("retired_on").is_null())
    latest = stated.filter(pl.struct(key).is_last_distinct()).sort(form.key)
    return latest.with_columns(retired_on="last_word").drop("last_word")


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
