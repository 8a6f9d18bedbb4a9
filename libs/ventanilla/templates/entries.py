"""What every template has: cells that say what they take, a sheet of help and one of codes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ventanilla.excel.books import AS_TEXT, HEADING, TITLE, TO_THE_RIGHT, Book, Sheet, Style
from ventanilla.excel.spreadsheets import column_letters
from ventanilla.language import Language, Text

CODES = Text("Códigos", "Codes")
HOW_TO_FILL = Text("Cómo llenarla", "How to fill it in")
HOW_TO_PASTE = Text(
    "No cambie el formato de las celdas: impide que Excel quite ceros, redondee cifras o altere "
    "horas. Para traer datos de otro libro, use Pegado especial > Valores y formatos de números.",
    "Do not change the cells' format: it stops Excel from dropping zeros, rounding figures or "
    "altering times. From another workbook, use Paste Special > Values and number formats.",
)
HOW_TO_SEND = Text(
    "Guarde el libro como .xlsx. Súbalo en la consola, o revíselo con «ventanilla check» y envíelo "
    "con «ventanilla submit». Las hojas de ayuda y de códigos no se leen.",
    "Save the workbook as .xlsx. Upload it in the console, or check it with 'ventanilla check' and "
    "send it with 'ventanilla submit'. The sheets of help and codes are not read.",
)

_HELP = Text("Ayuda", "Help")
_HELP_COLUMNS = {
    Text("Columna", "Column"): 11,
    Text("Campo", "Field"): 34,
    Text("Qué escribir", "What to write"): 72,
    Text("Ejemplo", "Example"): 24,
}
_LONGEST_TITLE, _LONGEST_PROMPT = 32, 255  # Excel's limits.


class Choices(NamedTuple):
    """A drop-down, which `title` identifies. With no `alert`, any other code may be typed."""

    title: str
    codes: Mapping[str, str]
    alert: Literal["stop", "warning"] | None = None


@dataclass(frozen=True)
class Entry:
    """What a column takes. `shown` is its number format, and `limit` a validation of Excel's."""

    label: str
    help: str
    example: str = ""
    shown: str = AS_TEXT
    choices: Choices | None = None
    limit: Mapping[str, object] = field(default_factory=dict)
    is_number: bool = False

    @property
    def style(self) -> Style:
        """The format of its cells.

        The heading has it too, since a row that is inserted under it takes its format.
        """
        return {"num_format": self.shown, **(TO_THE_RIGHT if self.is_number else {})}


class Template(Book):
    def __init__(self, form_id: str, language: Language, title: Text, clause: str) -> None:
        super().__init__(form_id, language)
        self.data = self.sheet(form_id, "data")
        self.help = self.sheet(_HELP, "help", list(_HELP_COLUMNS.values()))
        self.help.raw.hide_gridlines(2)
        self.help.row([title], TITLE)
        self.help.paragraph(f"{form_id} · {clause}")
        self._codes: Sheet | None = None
        self._ranges: dict[str, str] = {}

    def ask(self, entry: Entry, x: int, rows: range) -> None:
        """Gives some cells of the data sheet their prompt, and their drop-down or limit."""
        title, prompt = _cut(entry.label, _LONGEST_TITLE), _cut(entry.help, _LONGEST_PROMPT)
        options = {"validate": "any", **entry.limit, "input_title": title, "input_message": prompt}
        if choices := entry.choices:
            options |= {"validate": "list", "value": self._range_of(choices)}
            options |= {"show_error": bool(choices.alert), "error_type": choices.alert or "stop"}
        options |= {"error_title": title, "error_message": prompt}
        self.data.raw.data_validation(rows[0], x, rows[-1], x, options)

    def explain(self, entries: Iterable[Entry]) -> None:
        """Lists some columns on the help sheet, with the numbers that rules know them by."""
        numbered = enumerate(entries, start=1)
        rows = ((f"{column_letters(n)} ({n})", e.label, e.help, e.example) for n, e in numbered)
        self.help.table(_HELP_COLUMNS, rows)

    def _range_of(self, choices: Choices) -> str:
        """The range that lists a drop-down's codes, which are written there if need be.

        Codes are listed on a sheet: within a validation, Excel would take `01` for a number.
        """
        if choices.title not in self._ranges:
            self._codes = self._codes or self.sheet(CODES, "help")
            self._ranges[choices.title] = _list_codes(self._codes, choices)
        return self._ranges[choices.title]


def _list_codes(sheet: Sheet, choices: Choices) -> str:
    """Lists some codes, each with its meaning beside it, and returns their range."""
    codes, x = choices.codes, len(sheet.widths)
    for longest in (max(map(len, codes)), max(24, *map(len, codes.values())), 0):
        sheet.add_column(min(longest + longest // 5 + 3, 70))
    sheet.raw.freeze_panes(1, 0)
    sheet.put(0, x, choices.title, HEADING, span=2)
    for y, (code, meaning) in enumerate(codes.items(), start=1):
        sheet.put(y, x, code)
        sheet.put(y, x + 1, meaning)
    letters = column_letters(x + 1)
    return f"='{sheet.raw.name}'!${letters}$2:${letters}${len(codes) + 1}"


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"
