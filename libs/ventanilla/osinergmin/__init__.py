"""Peru's regulatory tables, as OSINERGMIN's SEIN, PNG and SICLI forms lay them out.

`forms` and `editions` load the `definitions`, and `recognition` says which of them a file is. Its
bytes then become `lines`, the `engine` has their `cells` read, and what it accepts is kept as
`rows`. `importing` makes a table from other programs' files. Every fault is in the `catalogue`.

The names below are the public interface; the modules behind them may change.
"""

from ventanilla.osinergmin.tables import Table, check, import_table, read

__all__ = ["Table", "check", "import_table", "read"]
