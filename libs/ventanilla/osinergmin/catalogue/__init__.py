"""Every rule for OSINERGMIN's forms. Which fields a rule applies to, each form says."""

from ventanilla.osinergmin.catalogue import files, imports, records, rows, values

__all__ = ["files", "imports", "records", "rows", "values"]
