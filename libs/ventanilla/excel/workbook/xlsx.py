"""An .xlsx workbook: which sheets it has, and the texts and formats that their cells share."""

import sys
from collections.abc import Iterator
from functools import cached_property

from ventanilla.excel.workbook import cells, rules
from ventanilla.excel.workbook.cells import Columns, Notes, Row
from ventanilla.excel.workbook.marks import Mark, read_mark
from ventanilla.excel.workbook.parts import TRUE, Attributes, Parts
from ventanilla.excel.workbook.sheets import Shared, SheetReader, text_in
from ventanilla.findings import Fault

_LEAST_TEXT_BYTES = 16 * 2**20
_POINTER_BYTES = 8


class Xlsx:
    def __init__(self, parts: Parts, limit_bytes: int) -> None:
        self._parts, self._limit_bytes = parts, limit_bytes
        self._options: Attributes = {}
        self.marks: dict[str, Mark] = {}
        [index] = parts.related("")["officeDocument"].values()
        self._related = parts.related(index)
        listed, targets = self._read_index(index), self._related["worksheet"]
        sheets = [sheet for sheet in listed if sheet["id"] in targets]  # Others are charts.
        self._part_of = {sheet["name"]: targets[sheet["id"]] for sheet in sheets}
        if len({part for part in self._part_of.values() if part in parts}) < len(sheets):
            raise Fault(rules.UNREADABLE.at())
        self.is_visible = {s["name"]: s.get("state", "visible") == "visible" for s in sheets}

    def rows(self, sheet: str, columns: Columns, notes: Notes) -> Iterator[Row]:
        runs = self._parts.runs(self._part_of[sheet], "row")
        return SheetReader(self._shared, columns, notes).rows(runs)

    def _read_index(self, part: str) -> list[Attributes]:
        """Gives the sheets in order, and notes their marks and the workbook's options."""
        sheets = []
        for parent, name, attributes, text in self._parts.elements(part):
            if name == "sheet":
                sheets.append(attributes)
            elif name in ("workbookPr", "calcPr") and parent == "workbook":
                self._options |= attributes
            elif "localSheetId" in attributes and (mark := read_mark(attributes["name"], text)):
                self.marks[sheets[int(attributes["localSheetId"])]["name"]] = mark
        return sheets

    @cached_property
    def _shared(self) -> Shared:
        options = (self._options.get(name) in TRUE for name in ("date1904", "fullCalcOnLoad"))
        return Shared(self._texts(), self._formats(), *options)

    def _texts(self) -> list[str]:
        """Reads the texts that cells share.

        They are all held in memory, so they have a limit of their own.
        """
        texts: list[str] = []
        limit = room = max(self._limit_bytes // 4, _LEAST_TEXT_BYTES)
        for part in self._parts_of("sharedStrings"):
            self._parts.require_within(part, limit)
            for run in self._parts.runs(part, "si"):
                texts += (more := [cells.text(text_in(item)) for item in run.split("<si")[1:]])
                if (room := room - sum(map(sys.getsizeof, more)) - _POINTER_BYTES * len(more)) < 0:
                    raise Fault(rules.TOO_MUCH_TEXT.at(part=part, limit=limit))
        return texts

    def _formats(self) -> dict[str, str]:
        formats, styles = dict(cells.BUILT_IN_FORMATS), []
        for part in self._parts_of("styles"):
            for parent, _, attributes, _ in self._parts.elements(part):
                if parent == "numFmts":
                    formats[attributes["numFmtId"]] = attributes["formatCode"]
                elif parent == "cellXfs":
                    styles.append(attributes.get("numFmtId"))
        return {str(style): formats[n] for style, n in enumerate(styles) if n in formats}

    def _parts_of(self, kind: str) -> list[str]:
        """The workbook's one part of a kind, if it has any."""
        return [part for part in self._related.get(kind, {}).values() if part in self._parts][:1]
