"""Writes a table's rows as clean text, JSON, CSV, a workbook or Parquet, a part at a time."""

import json
import tempfile
from codecs import BOM_UTF8
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

import polars as pl

from ventanilla.decimals import plain
from ventanilla.excel import spreadsheets
from ventanilla.excel.workbook.marks import Mark, write_mark
from ventanilla.language import Language
from ventanilla.osinergmin.cells.reader import as_written
from ventanilla.osinergmin.definitions import TIME_TYPES, Field, Form
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows import clean_text
from ventanilla.osinergmin.rows.frames import as_text, whole_frame
from ventanilla.osinergmin.rows.spool import Part
from ventanilla.threads import in_order

_EXCEL_FORMATS = {"date": "dd/mm/yyyy", "time": "dd/mm/yyyy hh:mm"}


@dataclass(frozen=True)
class Content:
    form: Form
    period: Month | None
    parts: Iterable[Part]
    language: Language = "es"
    for_excel: bool = False


def _write_txt(content: Content, out: IO[bytes]) -> None:
    def lines(part: Part) -> bytes:
        form, rows = content.form, part.frame()
        return clean_text.lines(
            [clean_text.written(rows[f.name], f, form) for f in form.fields], form
        )

    out.writelines(in_order(lines, content.parts))


def _write_json(content: Content, out: IO[bytes]) -> None:
    form, comma = content.form, ""
    period = content.period and str(content.period)
    head = {"form": form.id, "edition": form.edition, "period": period, "fields": form.names}
    out.write(json.dumps(head).removesuffix("}").encode() + b', "rows": [')
    for part in content.parts:
        rows = as_text(part.frame(), form).select(form.names).rows()
        out.write((comma + json.dumps(rows)[1:-1]).encode())
        comma = ", "
    out.write(b"]}\n")


def _write_csv(content: Content, out: IO[bytes]) -> None:
    form, for_excel = content.form, content.for_excel
    out.write(csv_header(form, for_excel))
    out.writelines(csv_lines(part.frame(), form, for_excel) for part in content.parts)


def csv_header(form: Form, for_excel: bool) -> bytes:
    return BOM_UTF8 * for_excel + (",".join(form.names) + "\n").encode()


def csv_lines(rows: pl.DataFrame, form: Form, for_excel: bool) -> bytes:
    free = (pl.col(f.name) for f in form.fields if f.type not in ("number", *TIME_TYPES))
    cells = [_csv_cells(texts, for_excel).name.keep() for texts in free]
    texts = as_text(rows, form).select(form.names).with_columns(cells)
    return texts.write_csv(include_header=False, quote_style="never").encode()


def _csv_cells(texts: pl.Expr, for_excel: bool) -> pl.Expr:
    """As `spreadsheets.write_csv` writes them, a column at a time."""
    is_formula = texts.str.head(1).is_in(pl.Series(spreadsheets.FORMULA_STARTS).implode())
    cells = pl.when(is_formula).then("'" + texts).otherwise(texts)
    if for_excel:
        cells = cells.str.replace_all(spreadsheets.INNER_FORMULA, "${1}'${2}")
    quoted = '"' + cells.str.replace_all('"', '""', literal=True) + '"'
    return pl.when(texts.str.contains(spreadsheets.NEEDS_QUOTES)).then(quoted).otherwise(cells)


def _write_parquet(content: Content, out: IO[bytes]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        whole_frame(content.form, []).write_parquet(Path(folder, "0"))
        files = [Path(folder, "0")]
        for part in content.parts:
            files.append(Path(folder, str(len(files))))
            files[-1].write_bytes(part.data)
        pl.scan_parquet(files, glob=False).select(content.form.names).sink_parquet(out)


def _write_xlsx(content: Content, out: IO[bytes]) -> None:
    import xlsxwriter

    form = content.form
    if sum(part.rows for part in content.parts) >= spreadsheets.SHEET_ROWS:
        raise spreadsheets.TOO_MANY_ROWS(table=form.id)
    with xlsxwriter.Workbook(out, {"constant_memory": True}) as book:
        sheet = book.add_worksheet(form.id[:31])
        write_mark(book, sheet, Mark("data", form.id))
        heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        for x, field in enumerate(form.fields):
            shown = "General" if field.type == "number" else _EXCEL_FORMATS.get(field.type, "@")
            width = 40 if field.type == "text" else max(18, field.size)
            sheet.set_column(x, x, width, book.add_format({"num_format": shown}))
            spreadsheets.write_text(sheet, 0, x, field.label.of(content.language), heading)
        sheet.freeze_panes(1, 0)
        rows = (
            row for part in content.parts for row in part.frame().select(form.names).iter_rows()
        )
        for y, row in enumerate(rows, start=1):
            for x, (field, value) in enumerate(zip(form.fields, row, strict=True)):
                if value is not None:
                    _write_cell(sheet, y, x, field, value)


def _write_cell(sheet: Any, y: int, x: int, field: Field, value: Any) -> None:
    """Writes one value with its Excel type. A number that Excel would round is written as text."""
    if isinstance(value, Decimal):
        if len((text := plain(value)).replace(".", "").strip("-0")) <= spreadsheets.EXCEL_DIGITS:
            sheet.write_number(y, x, float(value))
        else:
            sheet.write_string(y, x, text)
    elif field.type in _EXCEL_FORMATS and value.year > 1900:  # Excel's calendar is off in 1900.
        sheet.write_datetime(y, x, value)
    else:
        spreadsheets.write_text(sheet, y, x, as_written(value, field))


WRITERS: dict[str, Callable[[Content, IO[bytes]], None]] = {
    "json": _write_json,
    "txt": _write_txt,
    "csv": _write_csv,
    "xlsx": _write_xlsx,
    "parquet": _write_parquet,
}
