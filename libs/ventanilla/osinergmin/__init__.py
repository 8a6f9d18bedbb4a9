"""Peru's regulatory tables, as OSINERGMIN's SEIN, PNG and SICLI forms lay them out.

The names below are the public interface; the modules behind them may change.
"""

from ventanilla.osinergmin.tables import Table, check, read

__all__ = ["Table", "check", "read"]
