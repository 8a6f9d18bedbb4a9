"""From bytes to lines, however the file was saved. The one place where text is decoded."""

import codecs
import io
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain

from ventanilla.findings import Fault, Rule
from ventanilla.language import Text

PLAIN_TEXT = Text("el archivo debe ser de texto", "the file must be text")

OTHER_FORMAT = Rule(
    "not-text",
    "error",
    PLAIN_TEXT,
    es="Este archivo es {kind}, no texto. Guárdelo como texto (.txt) o libro de Excel (.xlsx).",
    en="This file is {kind}, not text. Save it as text (.txt) or as an Excel workbook (.xlsx).",
)
BROKEN_ENCODING = Rule(
    "broken-encoding",
    "error",
    PLAIN_TEXT,
    es="El archivo parece {encoding}, pero está dañado o cortado en el byte {position}. "
    "Guárdelo de nuevo como UTF-8.",
    en="The file looks like {encoding} but is damaged or cut short at byte {position}. "
    "Save it again as UTF-8.",
)

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32LE"),
    (codecs.BOM_UTF32_BE, "UTF-32BE"),
    (codecs.BOM_UTF16_LE, "UTF-16LE"),
    (codecs.BOM_UTF16_BE, "UTF-16BE"),
)
_OLD_OR_LOCKED = Text(
    "de Office 97-2003 (.xls, .doc) o un libro con contraseña",
    "Office 97-2003 (.xls, .doc) or a workbook with a password",
)
_OTHER_FORMATS: tuple[tuple[bytes, Text | str], ...] = (
    (b"%PDF-", "PDF"),
    (b"{\\rtf", "RTF"),
    (b"\xd0\xcf\x11\xe0", _OLD_OR_LOCKED),
    (b"\x1f\x8b", "gzip"),
    (b"Rar!\x1a", "RAR"),
    (b"7z\xbc\xaf", "7-Zip"),
    (b"\x89PNG", "PNG"),
    (b"\xff\xd8\xff", "JPEG"),
)
_NO_BREAK_SPACES = "\u00a0\u2007\u202f"
_LONE_RETURN = re.compile(rb"\r[^\n]")
_END_OF_FILE = re.compile(rb"\x1a(?<!\x1a\x1a)\x1a*+(?= *+\r?$)", re.MULTILINE)
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xf4][\x80-\xbf]")
# Excel's "MS-DOS" text has é í ó ú ñ Ñ where Windows-1252 has signs that stand inside no word.
_DOS_LETTER = re.compile(rb"[\x82\xa1-\xa5](?<=[A-Za-z].)[A-Za-z]")
_DECODE_DOS, _DECODE_WINDOWS = codecs.getdecoder("cp850"), codecs.getdecoder("cp1252")


class LineTooLong(Exception):
    """The line after the last one that was given is over the limit."""


def decode(data: bytes) -> str:
    """The text that an editor would show, with LF between lines. Raises `Fault` if it is none."""
    return b"".join(utf8_blocks([data])).decode().replace("\r\n", "\n").rstrip("\n ")


def utf8_blocks(pieces: Iterable[bytes], line_bytes: int = sys.maxsize // 2) -> Iterator[bytes]:
    """A file's pieces as blocks of whole lines in UTF-8, each line ending in LF or CRLF.

    Where the pieces were cut makes no difference, so long as the first shows what the file is.
    """
    rest = b""
    for piece in _narrowed(iter(pieces)):
        data = rest + piece
        if b"\r" in data:
            data = _without_lone_returns(data)
        end = 0
        while (found := data.rfind(b"\n", end, end + line_bytes + 1)) >= 0:
            end = found + 1
        if end:
            yield _as_utf8(data[:end])
        if len(rest := data[end:]) > line_bytes:
            raise LineTooLong
    if rest:
        yield _as_utf8(rest + b"\n")


def plain_spaces(text: str) -> str:
    for space in _NO_BREAK_SPACES:
        text = text.replace(space, " ")
    return text


def _without_lone_returns(data: bytes) -> bytes:
    """A last CR stays, since it may be half of a CRLF."""
    if not _LONE_RETURN.search(data):
        return data
    data = data.replace(b"\r\n", b"\n")
    return data[:-1].replace(b"\r", b"\n") + data[-1:]


def _narrowed(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Turns UTF-16 and UTF-32 into UTF-8, so that a line feed is one byte."""
    first = next(pieces, b"")
    for magic, kind in _OTHER_FORMATS:
        if first.startswith(magic):
            raise Fault(OTHER_FORMAT.at(kind=kind))
    if not (encoding := _wide_encoding(first)):
        yield from chain([first], pieces)
        return
    decoder, position = codecs.getincrementaldecoder(encoding)(), 0
    try:
        for piece in chain([first], pieces):
            position += len(piece)
            yield decoder.decode(piece).encode()
        if decoder.getstate()[0] != b"\x1a":
            decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        position += error.start - len(error.object) + 1
        raise Fault(BROKEN_ENCODING.at(encoding=encoding, position=position)) from None


def _as_utf8(block: bytes) -> bytes:
    if b"\x1a" in block:
        block = _END_OF_FILE.sub(b"", block)
    if block.isascii():
        return block
    # Joining files leaves byte-order marks at the start of later lines too.
    block = block.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    return plain_spaces(_decoded(block)).encode()


def _decoded(lines: bytes) -> str:
    """Each line has its own encoding, since a file may be pasted together from several."""
    with suppress(UnicodeDecodeError):
        return lines.decode()
    if not (_UTF8_SEQUENCE.search(lines) or _DOS_LETTER.search(lines)):
        return _DECODE_WINDOWS(lines, "replace")[0]
    text = io.StringIO()
    text.writelines(map(_decoded_line, io.BytesIO(lines)))
    return text.getvalue()


def _decoded_line(line: bytes) -> str:
    """UTF-8 if it can be, and else Windows-1252, unless it has a word that only MS-DOS spells."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return (_DECODE_DOS if _DOS_LETTER.search(line) else _DECODE_WINDOWS)(line, "replace")[0]


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, Latin text in UTF-16 shows as a zero in every second byte.
    even, odd = data[0:200:2], data[1:200:2]
    if odd.count(0) > len(odd) * 0.8 and 0 not in even:
        return "UTF-16LE"
    if even.count(0) > len(even) * 0.8 and 0 not in odd:
        return "UTF-16BE"
    return None
