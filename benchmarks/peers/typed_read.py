"""The floor: Polars reads the file into typed columns, and checks nothing."""

import sys

import polars as pl

WIDE = pl.Decimal(30, 20)
TYPES = {
    "sicli-4": (pl.String, pl.String, pl.String, pl.Int64, pl.Decimal(14, 4), pl.Decimal(10, 4)),
    "sein-prod": (pl.String, pl.String, WIDE, WIDE, pl.String),
    "sein-cmar": (pl.String, pl.String, WIDE, pl.String),
}

form, path = sys.argv[1:]
schema = {str(number): dtype for number, dtype in enumerate(TYPES[form])}
print(len(pl.read_csv(path, separator="|", has_header=False, quote_char=None, schema=schema)))
