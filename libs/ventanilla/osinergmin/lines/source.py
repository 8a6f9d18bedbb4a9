"""A file that holds a table: text, a workbook, or a .zip with one of them."""

import io
import shutil
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain, islice
from typing import IO, Self

from ventanilla.excel.workbook import Workbook, is_workbook
from ventanilla.excel.workbook.cells import Holds
from ventanilla.excel.workbook.marks import Mark
from ventanilla.excel.workbook.rules import TOO_LARGE as WORKBOOK_TOO_LARGE
from ventanilla.files import means_disk_full
from ventanilla.findings import Fault, Finding
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.catalogue import files as rules
from ventanilla.osinergmin.definitions import Field
from ventanilla.osinergmin.facts import DEFAULT_LIMITS, TableLimits
from ventanilla.reading.archives import ZIP, ZIP_TROUBLE, open_zip
from ventanilla.reading.separated import is_written
from ventanilla.reading.spelling import visible
from ventanilla.reading.text import LineTooLong, known_encoding, utf8_blocks

BLOCK_BYTES = 4 * 2**20

_BLOCK_LINES = 100_000
_SAMPLE_BYTES, _SAMPLE_LINES, _SAMPLE_WIDTH = 2**16, 5000, 4096
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
_HOLDS: dict[str, Holds] = {
    **dict.fromkeys(("number", "digits", "ruc"), "number"),
    **dict.fromkeys(("month", "date"), "date"),
    "time": "time",
}


class Source:
    """A table's file, which gives its lines in UTF-8 any number of times.

    Reading raises `Fault` if the file is damaged or too large.

    Once read, `names` also has the name inside a .zip. A workbook has `sheets`, of which `sheet`
    holds the table, and `marks` on those that we made. Once it is read whole, `notes` warn of what
    its lines do not show. `doubts` warn of the edition that it was taken for.
    """

    def __init__(
        self,
        file: IO[bytes],
        name: str,
        limits: TableLimits = DEFAULT_LIMITS,
        encoding: str | None = None,
    ) -> None:
        self.names, self.limits = [name], limits
        self.encoding = encoding and known_encoding(encoding)
        self.notes: list[Finding] = []
        self.doubts: list[Finding] = []
        self._holds: dict[int, Holds] = {}
        self.sheets: list[str] = []
        self.sheet: str | None = None
        self.marks: dict[str, Mark] = {}
        self._file, self._form = file, ""
        self._book: Workbook | None = None
        self._size = file.seek(0, io.SEEK_END)

    def for_form(self, form_id: str, fields: Iterable[Field] = ()) -> Self:
        """Says which form the file is read as.

        Of several sheets, the one named after the form is read, or else the one made for it.
        """
        self._form = form_id
        self._holds = {field.number - 1: _HOLDS.get(field.type, "anything") for field in fields}
        return self

    @property
    def is_workbook(self) -> bool:
        return bool(self.sheets)

    @property
    def fraction_read(self) -> float:
        return self._file.tell() / max(self._size, 1)

    def blocks(self, size: int = 0) -> Iterator[bytes]:
        """Whole lines in UTF-8. A fault's line is the one after the last that was given."""
        with ExitStack() as opened:
            try:
                pieces = self._pieces(size or BLOCK_BYTES, opened)
                first = next(pieces, b"")  # It shows whether this is a workbook.
                encoding = "utf-8" if self.is_workbook else self.encoding
                blocks = utf8_blocks(chain([first], pieces), self.limits.line_bytes, encoding)
                yield from map(_visible, blocks)
            except LineTooLong:
                raise Fault(rules.LONG_LINE.at(1, limit=self.limits.line_bytes)) from None

    def sample(self) -> list[str]:
        """The first lines, up to a hundred of them written. A very long one is cut."""
        lines: list[str] = []
        written = 0
        try:
            for block in islice(self.blocks(_SAMPLE_BYTES), 2):
                for line in lines_of(block):
                    lines.append(line[:_SAMPLE_WIDTH])
                    written += is_written(line)
                    if written == 100 or len(lines) == _SAMPLE_LINES:
                        return lines
        except Fault:
            if not lines:
                raise
        return lines

    def _pieces(self, size: int, opened: ExitStack) -> Iterator[bytes]:
        file = self._file
        if self._size > self.limits.table_bytes:
            raise Fault(rules.TOO_LARGE.at(limit=self.limits.table_bytes))
        file.seek(0)
        start = file.read(4)
        file.seek(0)
        if not is_workbook(start):
            yield from _pieces_of(file, size)
            return
        with unzipping():
            archive = opened.enter_context(open_zip(file)) if start == ZIP else None
            if not archive or (members := members_of(archive)) is None:
                book = self._book = self._book or Workbook(file, self.limits.workbook_bytes)
            else:
                member = self._only_member(members)
                inner = opened.enter_context(archive.open(member))
                if not is_workbook(inner.peek(4)):  # type: ignore[attr-defined]
                    yield from _pieces_of(inner, size)
                    return
                book = self._unpacked(inner, member.file_size, opened)
        yield from self._sheet_pieces(book, size)

    def _unpacked(self, member: IO[bytes], size: int, opened: ExitStack) -> Workbook:
        if size > self.limits.workbook_bytes:
            raise Fault(WORKBOOK_TOO_LARGE.at(limit=self.limits.workbook_bytes))
        file = opened.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        shutil.copyfileobj(member, file)
        return Workbook(file, self.limits.workbook_bytes)

    def _only_member(self, members: list[zipfile.ZipInfo]) -> zipfile.ZipInfo:
        if len(members) != 1:
            names = ", ".join(member.filename for member in members) or "-"
            raise Fault(rules.NOT_ONE_FILE.at(count=len(members), names=names))
        if members[0].file_size > self.limits.table_bytes:
            raise Fault(rules.TOO_LARGE.at(limit=self.limits.table_bytes))
        self.names[1:] = [members[0].filename]
        return members[0]

    def _sheet_pieces(self, book: Workbook, size: int) -> Iterator[bytes]:
        self.sheets, self.marks = book.sheets, book.marks
        book.refuse_faults()
        sheets = [name for name in book.sheets if name.strip().lower() == self._form]
        sheets = sheets or self._made_for_it(book) or self._written(book)
        if len(sheets) > 1:
            raise Fault(rules.WHICH_SHEET.at(sheets=", ".join(sheets), form=self._form or "ID"))
        self.sheet = sheets[0] if sheets else None
        lines = book.lines(sheets[0], self._holds_at) if sheets else iter(())
        piece = ["\ufeff"]  # So that no cell passes for another format's mark.
        room = size // 4
        for line in lines:
            piece += line, "\n"
            if (room := room - len(line) - 1) <= 0:
                yield "".join(piece).encode(errors="replace")
                piece, room = [], size // 4
        yield "".join(piece).encode(errors="replace")
        self.notes = [*book.notes, *self._copies(book, sheets[0])] if sheets else []

    def _holds_at(self, column: int) -> Holds:
        return self._holds.get(column, "anything")

    def _copies(self, book: Workbook, read: str) -> Iterator[Finding]:
        """Warns of sheets that look like a copy of the one that was read.

        A sheet with a like name or shape may be the corrected one, if it is no other form's.
        """
        for name in book.visible:
            if name != read and name.strip().lower() not in forms.data_files("forms"):
                with suppress(Fault):
                    width = book.width(name)
                    if width and (read.lower() in name.lower() or width == book.width(read) > 1):
                        yield rules.SHEET_NOT_READ.at(other=name, sheet=read)

    def _made_for_it(self, book: Workbook) -> list[str]:
        made = book.marked("data")
        return [name for name in book.visible if name in made and self._form in ("", made[name])]

    def _written(self, book: Workbook) -> list[str]:
        """The visible sheets that have data. Raises if the only one is another form's.

        Many forms have the same columns, so another's template might well be accepted.
        """
        written = [name for name in book.visible if book.width(name)]
        if len(written) == 1 and (mark := book.marks.get(written[0])):
            raise Fault(rules.OTHER_TEMPLATE.at(sheet=written[0], other=mark.form, form=self._form))
        return written


def members_of(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo] | None:
    """The files that a user packed, or None if it is a workbook."""
    if not _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
        return None
    named = ((member, member.filename.rpartition("/")[2]) for member in archive.infolist())
    return [member for member, name in named if name and not is_clutter(name)]


def _pieces_of(file: IO[bytes], size: int) -> Iterator[bytes]:
    """Reads a file in pieces of about this size.

    A piece that ends with its line need not be cut and copied again.
    """
    while piece := file.read(size):
        piece += file.readline(size)
        for _ in range(64):  # Nor must it end within a character.
            if not piece[-1:].isascii():
                piece += file.read(1)
        # Memory goes by lines, so a piece of very short ones is given in parts. A sample tells.
        step, start = -(-len(piece) // (1 + 61 * piece[::61].count(b"\n") // _BLOCK_LINES)), 0
        while start < len(piece):
            end = piece.find(b"\n", start + step) + 1 or len(piece)
            yield piece[start:end]
            start = end


def _visible(block: bytes) -> bytes:
    """Without the characters of no width that come with text pasted from a web page or a mail."""
    may_have_any = b"\xe2" in block or b"\xef" in block  # Their first bytes; no accent has them.
    return visible(block.decode()).encode() if may_have_any else block


def is_clutter(name: str) -> bool:
    """What file managers and Excel leave beside a user's files."""
    return name.startswith((".", "~$")) or name.lower() in ("thumbs.db", "desktop.ini")


def lines_of(block: bytes) -> list[str]:
    return block.decode().replace("\r\n", "\n").split("\n")[:-1]


@contextmanager
def unzipping() -> Iterator[None]:
    try:
        yield
    except ZIP_TROUBLE as error:
        if means_disk_full(error):
            raise
        raise Fault(rules.BROKEN_ZIP.at()) from error
