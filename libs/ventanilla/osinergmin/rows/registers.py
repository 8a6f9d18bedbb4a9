"""A register is what its filings leave, applied in order: each adds, amends or retires by key."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date

import polars as pl

from ventanilla.findings import Finding
from ventanilla.osinergmin.answers import TableChangesJson
from ventanilla.osinergmin.catalogue import records
from ventanilla.osinergmin.cells.reader import as_written
from ventanilla.osinergmin.definitions import Form, joined
from ventanilla.osinergmin.rows.comparing import compare
from ventanilla.osinergmin.rows.frames import conformed, encode, identities, whole_frame
from ventanilla.osinergmin.rows.spool import LINE, Amendment, Part, Rows

PLACE = "place"

_ROWS_AT_ONCE = 100_000


def register_of(form: Form, amendments: Sequence[Amendment]) -> pl.DataFrame:
    """Each key's last row, with its filing and line. A retired row stays, with a `retired_on`."""
    none = Amendment("", 0, date.min, False, form, [])
    parts = [(made, conformed(part, made.form, form)) for made in amendments for part in made.parts]
    rows = pl.concat(
        _with_filing(own, made).with_columns(
            retired_on=pl.lit(made.changed_on if made.retires else None, pl.Date)
        )
        for made, own in ((none, whole_frame(form, [])), *parts)
    )
    del parts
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


def not_retired(form: Form, amendments: Sequence[Amendment]) -> pl.DataFrame:
    return register_of(form, amendments).filter(pl.col("retired_on").is_null())


def layout_of(amendments: Sequence[Amendment]) -> Form:
    """The form that holds a register: it has every field that any of its filings had."""
    return joined([made.form for made in amendments])


def only(form: Form, names: Collection[str] = ()) -> Form:
    """The form with its key and these fields, which is much less to read."""
    return replace(form, fields=tuple(f for f in form.fields if f.name in (*form.key, *names)))


def standing_rows(form: Form, amendments: Sequence[Amendment]) -> Iterator[pl.DataFrame]:
    """The rows that are not retired, in the key's order and numbered by `place` from 1.

    Only the keys are ever held whole: the rest is read again for each batch.
    """
    standing = not_retired(only(form), amendments)
    places = standing.select("version", LINE).with_row_index(PLACE, offset=1)
    del standing
    for batch in places.iter_slices(_ROWS_AT_ONCE):
        wanted = batch.partition_by("version", as_dict=True, include_key=False)
        yield pl.concat(
            _with_filing(conformed(part, made.form, form).join(lines, on=LINE), made)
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
    """The form that checks a retirement.

    To retire a row, its key is enough: the other fields may be blank.
    """
    fields = (f if f.name in form.key else replace(f, blank="allowed") for f in form.fields)
    return replace(form, fields=tuple(fields), rules=())


def not_in_register(own: Rows, amendments: Sequence[Amendment]) -> Iterator[Finding]:
    form = only(joined([*(made.form for made in amendments), own.form]))
    standing = not_retired(form, amendments)
    rows = pl.concat(conformed(part, own.form, form) for part in own.parts)
    absent = rows.join(standing, on=identities(form, form.key), how="anti", nulls_equal=True)
    for row in absent.sort(LINE).iter_rows(named=True):
        named = " / ".join(as_written(row[name], form[name]) for name in form.key)
        yield records.NOTHING_TO_RETIRE.at(row[LINE], value=named)


def changes_of(made: Amendment, earlier: Sequence[Amendment], shown: slice) -> TableChangesJson:
    """What one filing did to the register. The rows that it replaced have no line of their own."""
    form = layout_of([*earlier, made])
    standing = not_retired(form, earlier)
    own = register_of(only(form), [made._replace(retires=False)])
    touched = standing.join(own, on=identities(form, form.key), how="semi", nulls_equal=True)
    before = Part(0, len(touched), encode(touched.select(form.names).with_row_index(LINE)))
    found = compare(
        Rows(form, [before]), Rows(made.form, [] if made.retires else made.parts), shown
    )
    return found | {"items": [item | {"old_line": None} for item in found["items"]]}


def superseded(
    made: Amendment, lines: list[int], later: Sequence[Amendment]
) -> dict[int, Amendment]:
    """For each of these lines whose key a later filing changed or retired, the last that did."""
    form = only(layout_of([made, *later]))
    own, others = (
        register_of(form, [one._replace(retires=False) for one in some]) for some in ([made], later)
    )
    key, by_version = identities(form, form.key), {one.version: one for one in later}
    both = own.filter(pl.col(LINE).is_in(lines)).join(others, on=key, nulls_equal=True)
    last = both.select(LINE, "version_right").iter_rows()
    return {line: by_version[version]._replace(parts=[]) for line, version in last}
