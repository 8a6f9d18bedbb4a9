"""The template of a table: a row of headings, and whole columns that are ready under it."""

from collections.abc import Iterator, Sequence
from datetime import date

from ventanilla.excel.books import AS_TEXT, HEADING
from ventanilla.excel.spreadsheets import EXCEL_DIGITS, SHEET_ROWS
from ventanilla.language import Language, Text, term
from ventanilla.osinergmin.code_lists import CodeList, list_in_force
from ventanilla.osinergmin.definitions import Field, Form
from ventanilla.osinergmin.descriptions import form_json
from ventanilla.templates.entries import (
    CODES,
    HOW_TO_FILL,
    HOW_TO_PASTE,
    HOW_TO_SEND,
    Choices,
    Entry,
    Template,
)

_ONE_ROW_EACH = Text(
    "Escriba las filas en la primera hoja, bajo los encabezados. Cada celda dice qué lleva. "
    "No mueva ni añada columnas, ni escriba notas o totales en esa hoja.",
    "Write the rows on the first sheet, under the headings. Each cell says what it takes. "
    "Do not move or add columns, nor write notes or totals on that sheet.",
)
_FIELDS, _RULES = Text("Campos", "Fields"), Text("Reglas", "Rules")
_KEY = Text(
    "Clave: no hay dos filas iguales en los campos {numbers}.",
    "Key: no two rows are the same in fields {numbers}.",
)
_DUE = Text("Plazo: {due}.", "Due: {due}.")

_CODE = Text("Código de hasta {f.size} caracteres.", "A code of up to {f.size} characters.")
_KINDS = {
    "text": Text("Texto de hasta {f.size} caracteres.", "Text of up to {f.size} characters."),
    "code": _CODE,
    "bar": _CODE,
    "contract": Text(
        "Código del contrato: COMPRADOR_VENDEDOR_AAAAMMDD.",
        "The contract's code: BUYER_SELLER_YYYYMMDD.",
    ),
    "digits": Text("Código de hasta {f.size} dígitos.", "A code of up to {f.size} digits."),
    "ruc": Text("RUC de 11 dígitos.", "A RUC of 11 digits."),
    "number": Text(
        "Número, con hasta {f.size} enteros y {f.decimals} decimales.",
        "A number, with up to {f.size} integer digits and {f.decimals} decimals.",
    ),
    "month": Text("Mes, como {written}.", "A month, as {written}."),
    "date": Text("Fecha, como {written}.", "A date, as {written}."),
    "time": Text("Fecha y hora, como {written}.", "A date and time, as {written}."),
}
_CHOOSE = Text("Elija un código de la lista.", "Choose a code from the list.")
_GRID = Text(
    "Cada {f.step} minutos, al final del intervalo; el día acaba a las 24:00.",
    "Every {f.step} minutes, at the interval's end; a day ends at 24:00.",
)
_GRID_FROM_START = Text(
    "Cada {f.step} minutos, al inicio del intervalo.",
    "Every {f.step} minutes, at the interval's start.",
)
_SIGNED = Text("Puede ser negativo.", "It may be negative.")
_WITH_A_POINT = Text("Use punto decimal.", "Use a decimal point.")
_BLANKS = {
    "error": Text("Obligatorio.", "Required."),
    "warning": Text("Si falta, da un aviso.", "If blank, it gets a warning."),
    "allowed": Text("Puede quedar vacío.", "It may be left blank."),
}
_SEE_CODES = Text("Vea la hoja «{sheet}».", "See the sheet '{sheet}'.").filled(sheet=CODES)
_IS_OPEN = Text(
    "Puede escribir uno que no esté en la lista.", "You may type one that is not listed."
)
_EDITION = Text("edición del {day}", "edition of {day}")
_LONGEST_MEANINGS = 150


def table_template(form: Form, language: Language, loaded: Sequence[CodeList]) -> bytes:
    book = Template(form.id, language, form.title, form.source)
    entries = [_entry(field, language, loaded) for field in form.fields]
    for x, (field, entry) in enumerate(zip(form.fields, entries, strict=True)):
        book.data.add_column(_width(field), entry.style)
        book.data.put(0, x, entry.label, {**HEADING, **entry.style})
        book.ask(entry, x, range(1, SHEET_ROWS))
    book.data.raw.freeze_panes(1, 0)
    book.data.raw.set_selection(1, 0, 1, 0)
    _add_help(book, form, entries)
    return book.content()


def _width(field: Field) -> int:
    return min(max(22, field.size + 2), 40)


def _add_help(book: Template, form: Form, entries: list[Entry]) -> None:
    sheet, described = book.help, form_json(form, book.language)
    if described["due"]:
        sheet.paragraph(_DUE.filled(due=described["due"]))
    sheet.subtitle(HOW_TO_FILL)
    for step in (_ONE_ROW_EACH, HOW_TO_PASTE, HOW_TO_SEND):
        sheet.paragraph(step)
    sheet.subtitle(_FIELDS)
    book.explain(entries)
    sheet.subtitle(_RULES)
    sheet.paragraph(_KEY.filled(numbers=form.numbers(form.key)))
    for rule in described["rules"]:
        sheet.paragraph(
            f"{rule['text'].removesuffix('.')} ({term(rule['severity'], book.language)})."
        )


def _entry(field: Field, language: Language, loaded: Sequence[CodeList]) -> Entry:
    choices = _choices(field, language, loaded)
    notes = (note.render(language, f=field, written=field.spelling) for note in _notes(field))
    return Entry(
        field.label.of(language),
        " ".join([*notes, *_about(choices, language)]),
        field.example or "",
        "General" if _is_an_excel_number(field) else AS_TEXT,
        choices,
        {} if choices else _limit(field),
        is_number=field.type == "number",
    )


def _is_an_excel_number(field: Field) -> bool:
    """Whether Excel can hold the field's every value as a number.

    Any other would be rounded as it is typed, unless its cell is of text.
    """
    return field.type == "number" and field.size + field.decimals <= EXCEL_DIGITS


def _notes(field: Field) -> Iterator[Text]:
    yield _CHOOSE if field.values else _KINDS[field.type]
    if field.step:
        yield _GRID if field.lag else _GRID_FROM_START
    if field.signed:
        yield _SIGNED
    if field.type == "number" and not _is_an_excel_number(field):
        yield _WITH_A_POINT
    yield _BLANKS[field.blank]


def _about(choices: Choices | None, language: Language) -> Iterator[str]:
    if choices:
        meanings = "; ".join(f"{code} = {meaning}" for code, meaning in choices.codes.items())
        is_short = len(meanings) <= _LONGEST_MEANINGS and all(choices.codes.values())
        yield f"{meanings}." if is_short else _SEE_CODES.of(language)
        if choices.alert is None:
            yield _IS_OPEN.of(language)


def _limit(field: Field) -> dict[str, object]:
    if _is_an_excel_number(field):
        bounds = {"minimum": -(10**field.size) * field.signed, "maximum": 10**field.size}
        return {"validate": "decimal", "criteria": "between", **bounds}
    if field.type == "ruc":
        return {"validate": "length", "criteria": "==", "value": 11}
    if field.type in ("text", "code", "bar", "contract"):
        return {"validate": "length", "criteria": "<=", "value": field.size}
    return {}


def _choices(field: Field, language: Language, loaded: Sequence[CodeList]) -> Choices | None:
    if field.values:
        meanings = {code: label.of(language) for code, label in field.values.items()}
        return Choices(f"{field.number}. {field.label.of(language)}", meanings, "stop")
    lists = [list_in_force(name, loaded, date.max) for name in field.lists]
    if not (codes := dict(sorted(item for found in lists for item in found.codes.items()))):
        return None
    title = " / ".join(_title(found, language) for found in lists)
    if not all(found.closed and found.codes for found in lists):
        return Choices(title, codes)
    # A table of a period before a loaded edition may rightly have codes that it lacks.
    return Choices(title, codes, "warning" if any(found.valid_from for found in lists) else "stop")


def _title(found: CodeList, language: Language) -> str:
    edition = _EDITION.render(language, day=found.valid_from) if found.valid_from else found.source
    return f"{found.title.of(language)} ({edition})"
