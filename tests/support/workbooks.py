import io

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
