"""From one cell's text to its value. It loads no Polars.

`reader` hands each cell to `numbers`, `times` or `codes`, by its field's type.
"""
