"""From a file's bytes to lines, and how each is cut into cells. It loads no Polars.

`source` unpacks and decodes, `dialect` finds the separator, `preamble` and `headings` deal with
what stands above the rows, and `wrapped` joins a row that runs over several lines. `cited`
fetches the lines that findings point to.
"""
