"""From bytes to lines, however the file was saved. The one place where text is decoded."""

import codecs
import re
import sys
from collections.abc import Iterable, Iterator
from itertools import chain

from ventanilla.errors import Problem
from ventanilla.findings import Fault, Rule
from ventanilla.language import Text
from ventanilla.reading.spelling import plain_spaces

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
    es="El archivo no está en UTF-8, UTF-16 ni Windows-1252, o está cortado. Guárdelo como UTF-8, "
    "o indique su codificación.",
    en="The file is not in UTF-8, UTF-16 or Windows-1252, or is cut short. Save it as UTF-8, or "
    "give its encoding.",
    hint=Text(
        "Por ejemplo, --encoding cp850 para MS-DOS.", "Such as --encoding cp850 for MS-DOS text."
    ),
)
UNKNOWN_ENCODING = Problem(
    "unknown-encoding",
    es="«{name}» no es una codificación. Pruebe utf-8, windows-1252 o, para MS-DOS, cp850.",
    en="'{name}' is not a known encoding. Try utf-8, windows-1252 or, for MS-DOS text, cp850.",
)

_WEB_PAGE = Text("una página web (HTML) o XML", "a web page (HTML) or XML")
_OTHER_FORMATS: dict[bytes, Text | str] = {
    rb"%PDF-": "PDF",
    rb"{\\rtf": "RTF",
    rb"\x1f\x8b": "gzip",
    rb"Rar!\x1a": "RAR",
    rb"7z\xbc\xaf": "7-Zip",
    rb"\x89PNG": "PNG",
    rb"\xff\xd8\xff": "JPEG",
    rb"(?i)\W{0,99}(<(html|!doctype|table|meta|head|style|\?xml)|MIME-Version)": _WEB_PAGE,
}
_ENCODING_NAMES = re.compile("utf-(8|16|32).*|cp[0-9]+|iso8859-.*|mac-.*|ascii")
_LONE_RETURN = re.compile(rb"\r[^\n]")
_END_OF_FILE = re.compile(rb"\x1a(?<!\x1a\x1a)\x1a*+(?= *+\r?$)", re.MULTILINE)


class LineTooLong(Exception):
    """The line after the last one that was given is over the limit."""


def known_encoding(name: str) -> str:
    """Python's name for an encoding that a user gives."""
    try:
        if _ENCODING_NAMES.fullmatch(found := codecs.lookup(name).name):
            return found
    except (LookupError, ValueError):
        pass
    raise UNKNOWN_ENCODING(name=name)


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text that an editor would show, with LF between lines. Raises `Fault` if it is none."""
    blocks = utf8_blocks([data], encoding=encoding)
    return b"".join(blocks).decode().replace("\r\n", "\n").rstrip("\n ")


def utf8_blocks(
    pieces: Iterable[bytes], line_bytes: int = sys.maxsize // 2, encoding: str | None = None
) -> Iterator[bytes]:
    """A file's pieces as blocks of whole lines in UTF-8, each line ending in LF or CRLF.

    Unless the encoding is given, the first piece that is not plain ASCII shows it.
    """
    rest = b""
    for piece in _in_utf8(iter(pieces), encoding):
        data = rest + piece
        if b"\r" in data:
            data = _without_lone_returns(data)
        end = 0
        while (found := data.rfind(b"\n", end, end + line_bytes + 1)) >= 0:
            end = found + 1
        if end:
            yield _tidied(data[:end])
        if len(rest := data[end:]) > line_bytes:
            raise LineTooLong
    if rest:
        yield _tidied(rest + b"\n")


def _without_lone_returns(data: bytes) -> bytes:
    """Turns each CR that has no LF into an LF. A last CR stays, since it may be half of a CRLF."""
    if not _LONE_RETURN.search(data):
        return data
    data = data.replace(b"\r\n", b"\n")
    return data[:-1].replace(b"\r", b"\n") + data[-1:]


def _in_utf8(pieces: Iterator[bytes], encoding: str | None) -> Iterator[bytes]:
    """Recodes a file's pieces as UTF-8.

    A byte that the encoding lacks becomes U+FFFD, which no value may have.
    """
    first = next(pieces, b"")
    for magic, kind in _OTHER_FORMATS.items():
        if re.match(magic, first):
            raise Fault(OTHER_FORMAT.at(kind=kind))
    for piece in (pieces := chain([first], pieces)):
        if encoding or not piece.isascii() or b"\0" in piece[:2]:
            break
        yield piece
    else:
        return
    rest = chain([piece], pieces)
    try:
        texts = codecs.iterdecode(rest, encoding or _encoding_of(piece), "replace")
        yield from map(str.encode, texts)
    except UnicodeError:  # UTF-16 or UTF-32 was given, and there is no mark of its byte order.
        raise Fault(BROKEN_ENCODING.at()) from None


def _encoding_of(piece: bytes) -> str:
    from charset_normalizer import from_bytes

    sample, allowed = piece, ["utf_8", "cp1252"]
    if b"\0" in piece[:200]:  # Only UTF-16 has zeros, and a piece of it may end in half a letter.
        order = "be" if piece[0] in (0, 0xFE) else "le"
        sample, allowed = piece[: len(piece) // 2 * 2], [f"utf_16_{order}"]
    found = from_bytes(sample, cp_isolation=allowed, threshold=100, preemptive_behaviour=False)
    # Figures give it no language to go by, so it may rank sound UTF-8 second.
    if best := min(found, key=lambda match: match.encoding != "utf_8", default=None):
        return best.encoding
    raise Fault(BROKEN_ENCODING.at())


def _tidied(block: bytes) -> bytes:
    if b"\x1a" in block:
        block = _END_OF_FILE.sub(b"", block)
    if block.isascii():
        return block
    # Joining files leaves byte-order marks at the start of later lines too.
    block = block.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    return plain_spaces(block.decode()).encode()
