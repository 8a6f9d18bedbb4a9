"""From a workbook to lines: a row is a line, with a tab between cells.

A `book` is an `xlsx` file, whose `sheets` we read as a stream from its XML `parts`, or one of the
`others`, which calamine reads. Either way each of its `cells` is given as its author would type it.
"""

from ventanilla.excel.workbook.book import (
    Sheet,
    Workbook,
    is_workbook,
    read_sheets,
    require_column_a,
)

__all__ = ["Sheet", "Workbook", "is_workbook", "read_sheets", "require_column_a"]
