"""Workbooks that are made for people to read: their look, and their sheets."""

import io
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import xlsxwriter

from ventanilla.excel.spreadsheets import write_text
from ventanilla.excel.workbook.marks import Mark, Purpose, write_mark
from ventanilla.language import Language, Text

Style = Mapping[str, object]

AS_TEXT = "@"

WRAPPED: Style = {"text_wrap": True, "valign": "top"}
TITLE: Style = {"bold": True, "font_size": 16, "font_color": "#17324D"}
SUBTITLE: Style = {"bold": True, "font_size": 12, "font_color": "#17324D"}
RULED: Style = {"border": 1, "border_color": "#C9D3DD"}
HEADING: Style = {**WRAPPED, **RULED, "bold": True, "bg_color": "#DFE8F1"}
# The indent parts a number from the text of the next cell.
TO_THE_RIGHT: Style = {"align": "right", "indent": 1}

_LINE_POINTS, _TALLEST_POINTS = 15, 409
_CHARACTERS_PER_WIDTH = 1.1


class Book:
    """Builds a workbook in memory, in one language.

    Every text is written as text, so that none can become a formula.
    """

    def __init__(self, form_id: str, language: Language) -> None:
        self.form_id, self.language = form_id, language
        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._formats: dict[frozenset[object], Any] = {}

    def sheet(self, name: Text | str, purpose: Purpose, widths: Sequence[int] = ()) -> "Sheet":
        raw = self._book.add_worksheet(self.said(name)[:31])
        write_mark(self._book, raw, Mark(purpose, self.form_id))
        raw.set_landscape()
        raw.fit_to_pages(1, 0)
        sheet = Sheet(self, raw)
        for width in widths:
            sheet.add_column(width)
        return sheet

    def said(self, text: Text | str) -> str:
        return text.of(self.language) if isinstance(text, Text) else text

    def format(self, style: Style) -> Any:
        if (key := frozenset[object](style.items())) not in self._formats:
            self._formats[key] = self._book.add_format(dict(style))
        return self._formats[key]

    def content(self) -> bytes:
        self._book.close()
        return self._file.getvalue()


class Sheet:
    """A sheet that is filled from top to bottom.

    `y` is the next free row, from 0, and `raw` is XlsxWriter's sheet.
    """

    def __init__(self, book: Book, raw: Any) -> None:
        self.book, self.raw, self.y = book, raw, 0
        self.widths: list[int] = []
        self._heights: dict[int, int] = {}
        raw.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def add_column(self, width: int, style: Style | None = None) -> None:
        """Adds the next column. `style` is that of the cells which are not written."""
        x = len(self.widths)
        self.raw.set_column(x, x, width, self.book.format(style) if style else None)
        self.widths.append(width)

    def put(
        self, y: int, x: int, value: Text | str | int, style: Style = RULED, span: int = 1
    ) -> None:
        if span > 1:
            self.raw.merge_range(y, x, y, x + span - 1, "", self.book.format(style))
        if isinstance(value, int):
            self.raw.write_number(y, x, value, self.book.format({**style, "align": "left"}))
        elif text := self.book.said(value):
            # Excel shows a long text as #### if its cell has the text format.
            shown = {"num_format": AS_TEXT} if len(text) < 256 else {"quote_prefix": True}
            write_text(self.raw, y, x, text, self.book.format({**shown, **style}))
            if style.get("text_wrap"):
                self._make_room(y, text, sum(self.widths[x : x + span]))
        else:
            self.raw.write_blank(y, x, None, self.book.format(style))

    def row(self, values: Iterable[Text | str | int], style: Style) -> None:
        for x, value in enumerate(values):
            self.put(self.y, x, value, style)
        self.y += 1

    def table(self, headings: Iterable[Text], rows: Iterable[Iterable[Text | str | int]]) -> None:
        self.row(headings, HEADING)
        for row in rows:
            self.row(row, {**WRAPPED, **RULED})

    def subtitle(self, text: Text | str) -> None:
        self.y += 1
        self.row([text], SUBTITLE)

    def paragraph(self, text: Text | str) -> None:
        self.put(self.y, 0, text, WRAPPED, span=len(self.widths))
        self.y += 1

    def _make_room(self, y: int, text: str, width: int) -> None:
        """Makes a row tall enough for its wrapped text.

        Not every program fits a row to its text, and none does for a merged cell.
        """
        room = int(width * _CHARACTERS_PER_WIDTH)
        lines = sum(len(textwrap.wrap(line, room)) for line in text.split("\n"))
        self._heights[y] = max(self._heights.get(y, 0), _LINE_POINTS * lines + 3)
        self.raw.set_row(y, min(self._heights[y], _TALLEST_POINTS))
