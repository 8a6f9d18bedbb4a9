"""The regulation's own format: UTF-8, no header, and one spelling for each value.

Constancias certify this text's hash, so its bytes may never change.
"""

from io import BytesIO

import polars as pl

from ventanilla.osinergmin.cells.times import written_format
from ventanilla.osinergmin.definitions import TIME_TYPES, Field, Form
from ventanilla.osinergmin.rows.frames import column_as_text


def written(values: pl.Series, field: Field, form: Form) -> pl.Series:
    """A column as the clean text has it.

    A value is quoted only if it would not read back otherwise.
    """
    texts = column_as_text(values, field, written_format(field))
    if field.type in ("number", *TIME_TYPES):
        return texts
    is_needed = texts.str.starts_with('"') | texts.str.contains(_separator(form), literal=True)
    quoted = '"' + texts.str.replace_all('"', '""', literal=True) + '"'
    return quoted.zip_with(is_needed.fill_null(False), texts).alias(field.name)


def lines(columns: list[pl.Series], form: Form) -> bytes:
    out, rows = BytesIO(), pl.DataFrame(columns)
    rows.write_csv(out, include_header=False, separator=_separator(form), quote_style="never")
    return out.getvalue()


def _separator(form: Form) -> str:
    """What separates the form's fields. Free text may hold a pipe, and never a tab."""
    return "\t" if form.has_text else "|"
