import io
import re

import openpyxl

HEADER = [["[IDENTIFICACION]"], ["INYECCION"], ["G01"], [15], [3], [26]]


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def type_in(cell, text):
    """As Excel takes what is typed: figures become a number, unless the cell is of text."""
    is_number = cell.number_format != "@" and re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text)
    cell.value = float(f"{float(text):.15g}") if is_number else text or None


def filled_table(empty, *rows):
    book = opened(empty)
    sheet = book.worksheets[0]
    for y, row in enumerate(rows, start=2):
        for x, text in enumerate(row, start=1):
            cell = sheet.cell(y, x)
            cell.number_format = _column_format(sheet, x)
            type_in(cell, text)
    return saved(book)


def _column_format(sheet, x):
    columns = sheet.column_dimensions.values()
    return next((c.number_format for c in columns if c.min <= x <= c.max), "General")


def filled_offer(empty, text):
    """Types the lines of a clean offer into its template, each under its flag's headings."""
    book, lines = opened(empty), text.decode().splitlines()
    sheet, y = book.worksheets[0], 0
    for number, line in enumerate(lines[1:6], start=2):
        type_in(sheet.cell(number, 2), line)
    for line in lines[6:]:
        if line.startswith("["):
            y = next(cell.row for cell in sheet["A"] if cell.value == line) + 2
            continue
        for x, value in enumerate(line.split(), start=1):
            type_in(sheet.cell(y, x), value)
        y += 1
    return saved(book)


def places(findings):
    return [(finding["code"], finding["sheet"], finding["cell"]) for finding in findings]
