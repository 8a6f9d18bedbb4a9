"""A form's rows as a Polars frame: typed, as text, and as a part to be stored."""

import io
from collections.abc import Iterable

import polars as pl

from ventanilla.osinergmin.cells.codes import BAR_NUMBER
from ventanilla.osinergmin.cells.times import ISO_FORMATS
from ventanilla.osinergmin.definitions import TIME_TYPES, Field, Form
from ventanilla.osinergmin.rows.spool import LINE, Part


def type_of(field: Field) -> pl.DataType:
    if field.type == "number":
        return pl.Decimal(field.size + field.decimals, field.decimals)
    if field.type == "time":
        return pl.Datetime("ms")
    return pl.Date() if field.type in ("month", "date") else pl.String()


def identities(form: Form, names: Iterable[str]) -> list[pl.Expr]:
    """What rows are told apart by: a bar is its number, however it is spelt."""
    return [
        pl.col(name).str.replace(BAR_NUMBER, "${1}") if form[name].type == "bar" else pl.col(name)
        for name in names
    ]


def encode(frame: pl.DataFrame) -> bytes:
    data = io.BytesIO()
    frame.write_parquet(data, compression="zstd", compression_level=1, statistics=False)
    return data.getvalue()


def whole_frame(form: Form, parts: Iterable[Part]) -> pl.DataFrame:
    schema = {LINE: pl.UInt32(), **{field.name: type_of(field) for field in form.fields}}
    return pl.concat([pl.DataFrame(schema=schema), *(part.frame([*schema]) for part in parts)])


def conformed(part: Part, own: Form, wanted: Form) -> pl.DataFrame:
    """Rows of one edition with the fields of another, by name. `joined` gives one that fits."""
    rows = part.frame([LINE, *(name for name in wanted.names if name in own.names)])

    def column(field: Field) -> pl.Expr | pl.Series:
        if field.name not in own.names:
            return pl.lit(None, type_of(field)).alias(field.name)
        values, source = rows[field.name], own[field.name]
        if source.type != field.type:
            return column_as_text(values, source, ISO_FORMATS.get(source.type, ""))
        return values.cast(type_of(field))

    return rows.select(LINE, *map(column, wanted.fields))


def as_text(frame: pl.DataFrame, form: Form) -> pl.DataFrame:
    """Every field as JSON gives it."""
    return frame.with_columns(
        column_as_text(frame[f.name], f, ISO_FORMATS.get(f.type, "")) for f in form.fields
    )


def column_as_text(values: pl.Series, field: Field, time_format: str) -> pl.Series:
    if field.type in TIME_TYPES:
        distinct = values.unique()
        texts = distinct.dt.strftime(time_format)
        return values.replace_strict(distinct, texts, return_dtype=pl.String).cast(pl.String)
    texts = values.cast(pl.String)
    return texts.str.strip_chars_end("0").str.strip_suffix(".") if field.decimals else texts
