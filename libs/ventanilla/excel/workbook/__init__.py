"""From an Excel workbook to lines: a row is a line, with a tab between cells.

A `book` is a .zip of XML `parts`. Its `sheets` are read as a stream, in bounded memory, and each of
their `cells` is given as its author would type it.
"""

from ventanilla.excel.workbook.book import Workbook, is_workbook, read_sheets, require_column_a

__all__ = ["Workbook", "is_workbook", "read_sheets", "require_column_a"]
