"""The template of an offer: the file's own flags, each with headings and room for rows."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from ventanilla.excel.books import AS_TEXT, HEADING, RULED, Style
from ventanilla.language import Language, Text, term
from ventanilla.siget.catalogue.clauses import REGULATION
from ventanilla.siget.header import LABELS
from ventanilla.siget.headings import heading
from ventanilla.siget.layouts import (
    CODE,
    DIRECTION_WORDS,
    END,
    FLAGS,
    HEADER_FLAG,
    LAYOUTS,
    LOSSES,
    POWER,
    PRICE,
    START,
    Column,
    Layout,
)
from ventanilla.siget.offer import FORM, HOURS, Direction, Section
from ventanilla.templates.entries import (
    HOW_TO_FILL,
    HOW_TO_PASTE,
    HOW_TO_SEND,
    Choices,
    Entry,
    Template,
)

_BLOCKS = 5
_WIDTH = 17
_ROOM: dict[Section, int] = {
    "bilaterals": 8,
    "contracts": 5,
    "offers": 24,
    "unit_costs": 8,
    "participant_costs": 1,
    "confirmations": 5,
}
_FLAG: Style = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#17324D"}

_TITLE = Text("Oferta diaria de {direction:term}", "Daily {direction:term} offer")
_STEPS = (
    Text(
        "Escriba el operador y el día de entrega en la columna B de [IDENTIFICACION].",
        "Write the operator and the delivery day in column B of [IDENTIFICACION].",
    ),
    Text(
        "Llene las secciones que necesite. Las filas y las secciones vacías no cuentan. No cambie "
        "las banderas entre corchetes, ni escriba notas o totales en esa hoja.",
        "Fill in the sections that you need. Empty rows and sections do not count. Do not change "
        "the flags in brackets, nor write notes or totals on that sheet.",
    ),
    Text(
        "Si le faltan filas, insértelas en medio de la sección: heredan su formato y sus listas. "
        "Si le faltan bloques, siga hacia la derecha con potencia y precio.",
        "For more rows, insert them in the middle of the section: they inherit its format and "
        "drop-downs. For more blocks, carry on to the right with power and price.",
    ),
    HOW_TO_PASTE,
    HOW_TO_SEND,
)
_RULES_TITLE = Text("Reglas", "Rules")
_RULES = (
    Text(
        "Rige una oferta por día, operador y tipo: la última aceptada reemplaza a la anterior.",
        "One offer holds for a day, operator and type: the last accepted replaces the one before.",
    ),
    Text(
        "Las horas de un equipo, o de un contrato, no se solapan dentro de una sección. Solo las "
        "transacciones bilaterales se suman, y deben cuadrar cada hora con el total de contratos.",
        "The hours of one equipment, or one contract, do not overlap within a section. Only "
        "bilaterals add up, and each hour they should agree with the contract totals.",
    ),
    Text(
        "De un bloque al siguiente, el precio de inyección no debe bajar, ni el de retiro subir.",
        "From block to block, an injection's price should not fall, nor a withdrawal's rise.",
    ),
)
_HEADER_HELP = {
    "direction": Text(
        "No lo cambie: el otro tipo tiene otras columnas, y su propia plantilla.",
        "Do not change it: the other type has other columns, and its own template.",
    ),
    "operator": Text("El código del participante, como G01.", "The participant's code, as in G01."),
    "day": Text("El día de entrega, de 1 a 31.", "The delivery day, from 1 to 31."),
    "month": Text("El mes, de 1 a 12.", "The month, from 1 to 12."),
    "year": Text("El año, como 26 o 2026.", "The year, as in 26 or 2026."),
}
_HELP = {
    CODE: Text(
        "Un código de hasta 12 caracteres, sin espacios.",
        "A code of up to 12 characters, with no spaces.",
    ),
    START: Text("Una hora en punto, de 00:00 a 23:00.", "A whole hour, from 00:00 to 23:00."),
    END: Text(
        "Una hora en punto, de 01:00 a 24:00. El día entero va de 00:00 a 24:00.",
        "A whole hour, from 01:00 to 24:00. The whole day is 00:00 to 24:00.",
    ),
    POWER: Text(
        "MW, cero o más, con cuatro cifras significativas como máximo: 123.4, pero no 123.45.",
        "MW, zero or more, with at most four significant figures: 123.4, but not 123.45.",
    ),
    LOSSES: Text("MW enteros, de 0 a 99.", "Whole MW, from 0 to 99."),
    PRICE: Text(
        "Dólares, con dos decimales como máximo. Puede ser cero o negativo.",
        "Dollars, with at most two decimals. It may be zero or negative.",
    ),
}
_OPTIONAL = Text(" Puede quedar vacío.", " It may be left blank.")
_IN_PAIRS = Text(
    " Cada bloque lleva potencia y precio; deje vacíos los que no use.",
    " Each block has a power and a price; leave blank those that you do not use.",
)
_EXAMPLES = {CODE: "G01", START: "00:00", END: "24:00", POWER: "20.5", LOSSES: "2", PRICE: "1.20"}
_OWN_EXAMPLES = {
    "equipment": "5NOV-U1",
    "counterpart": "NEJA-T1",
    "buyer": "D01",
    "node": "SANT",
    "price": "70.80",
}
# A price shows a third decimal if it has one, since that is a fault.
_SHOWN = {POWER: "General", LOSSES: "General", PRICE: "0.00####"}


def offer_template(
    language: Language,
    direction: Direction,
    operator: str | None,
    day: date | None,
    equipment: Sequence[str],
) -> bytes:
    book = Template(FORM, language, _TITLE.filled(direction=direction), REGULATION)
    for title, paragraphs in ((HOW_TO_FILL, _STEPS), (_RULES_TITLE, _RULES)):
        book.help.subtitle(title)
        for paragraph in paragraphs:
            book.help.paragraph(paragraph)
    # Codes and times begin every row, even one that is written outside the ruled cells.
    for x in range(len(LAYOUTS[direction]["offers"].columns) + 2 * _BLOCKS):
        book.data.add_column(_WIDTH, {"num_format": AS_TEXT} if x < 3 else None)
    book.data.raw.hide_gridlines(2)
    _add_header(book, direction, operator, day)
    for section, layout in LAYOUTS[direction].items():
        _add_section(book, section, layout, _entries(layout, language, equipment))
    return book.content()


def _add_header(
    book: Template, direction: Direction, operator: str | None, day: date | None
) -> None:
    sheet, dated = book.data, f"{day:%d %m %y}".split() if day else [""] * 3
    sheet.row([HEADER_FLAG, ""], _FLAG)
    for name, value in zip(LABELS, (DIRECTION_WORDS[direction], operator, *dated), strict=True):
        entry = Entry(term(name, book.language).capitalize(), book.said(_HEADER_HELP[name]))
        sheet.put(sheet.y, 0, LABELS[name], HEADING)
        sheet.put(sheet.y, 1, value or "", {**RULED, **entry.style, "valign": "top"})
        book.ask(entry, 1, range(sheet.y, sheet.y + 1))
        sheet.y += 1
    sheet.raw.set_selection(2, 1, 2, 1)


def _add_section(book: Template, section: Section, layout: Layout, entries: list[Entry]) -> None:
    sheet = book.data
    sheet.y += 1
    sheet.row([FLAGS[section], *[""] * (len(entries) - 1)], _FLAG)
    rows = range(sheet.y + 1, sheet.y + 1 + _ROOM[section])
    for x, entry in enumerate(entries):
        sheet.put(sheet.y, x, entry.label, {**HEADING, **entry.style})
        for y in rows:
            sheet.put(y, x, "", {**RULED, **entry.style})
        book.ask(entry, x, rows)
    sheet.y = rows.stop
    book.help.subtitle(f"{FLAGS[section]} · {layout.clause}")
    book.explain(entries[: len(layout.every_column)])


def _entries(layout: Layout, language: Language, equipment: Sequence[str]) -> list[Entry]:
    entries = []
    for cell in range(len(layout.columns) + 2 * _BLOCKS):
        if (column := layout.column(cell)) and (label := heading(layout, cell, language)):
            entry = _entry(column, label, language, equipment)
            in_pairs = _IN_PAIRS.of(language) * (cell >= len(layout.columns))
            entries.append(replace(entry, help=entry.help + in_pairs))
    return entries


def _entry(column: Column, label: str, language: Language, equipment: Sequence[str]) -> Entry:
    hours = {START: HOURS, END: [hour + 1 for hour in HOURS]}.get(column.kind, ())
    codes = equipment if column.field == "equipment" else list(map(column.kind.write, hours))
    return Entry(
        label,
        _HELP[column.kind].of(language) + _OPTIONAL.of(language) * column.optional,
        _OWN_EXAMPLES.get(column.field, _EXAMPLES[column.kind]),
        _SHOWN.get(column.kind, AS_TEXT),
        Choices(label, dict.fromkeys(codes, "")) if codes else None,
        is_number=column.kind.is_amount,
    )
