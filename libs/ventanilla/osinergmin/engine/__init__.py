"""Checks a table of any form and size. The command and the server both use it.

`passes` takes the file a block of lines at a time. For each of the `blocks`, `splitting` gives
columns of text, `columns` their values, and `row_rules` what is wrong between them. Then `keys` and
`gaps` look across the whole file.
"""

from ventanilla.osinergmin.engine.passes import Task, examine

__all__ = ["Task", "examine"]
