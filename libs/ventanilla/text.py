"""From bytes to lines, however the file was saved. The one place where text is decoded."""

import codecs
import re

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
_OTHER_FORMATS = (
    (b"%PDF-", "PDF"),
    (b"{\\rtf", "RTF"),
    (b"\xd0\xcf\x11\xe0", "Office 97-2003 (.xls, .doc)"),
    (b"\x1f\x8b", "gzip"),
    (b"Rar!\x1a", "RAR"),
    (b"7z\xbc\xaf", "7-Zip"),
    (b"\x89PNG", "PNG"),
    (b"\xff\xd8\xff", "JPEG"),
)
_NO_BREAK_SPACE = re.compile("[\u00a0\u2007\u202f]")


def decode_lines(data: bytes) -> list[str]:
    """The lines that an editor would show, without their ends. Raises `Fault` if there are none."""
    for magic, kind in _OTHER_FORMATS:
        if data.startswith(magic):
            raise Fault(OTHER_FORMAT.at(kind=kind))
    text = _decode(data).replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        # Joining files leaves byte-order marks at the start of later lines too.
        text = plain_spaces(text).lstrip("\ufeff").replace("\n\ufeff", "\n")
    return text.rstrip("\x1a\n ").split("\n")


def plain_spaces(text: str) -> str:
    return _NO_BREAK_SPACE.sub(" ", text)


def _decode(data: bytes) -> str:
    if encoding := _wide_encoding(data):
        whole = data.removesuffix(b"\x1a") if len(data) % 2 else data
        try:
            return whole.decode(encoding)
        except UnicodeDecodeError as error:
            raise Fault(BROKEN_ENCODING.at(encoding=encoding, position=error.start + 1)) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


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
