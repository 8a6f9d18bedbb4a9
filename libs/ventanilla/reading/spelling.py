"""What people type is read as they see it, whatever its case, accents, spacing and typography."""

import re
import unicodedata
from itertools import filterfalse
from typing import Literal

# Characters that take no room and leave the order of the others alone.
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u202a\u202c\u202d\u2060\ufeff"))
_LOOKALIKES = {
    " ": "\u00a0\u2002\u2003\u2007\u2009\u200a\u202f",
    "-": "\u2010\u2011\u2012\u2013\u2014\u2212",
    '"': "\u201c\u201d",
    "'": "\u2018\u2019",
}
_ON_A_KEYBOARD = _INVISIBLE | {
    ord(char): key for key, chars in _LOOKALIKES.items() for char in chars
}
# It ends before an ASCII character, to which nothing attaches, unless there is none for long.
_PIECE = re.compile(r".{1,32}[^\x00-\x7f]{0,32}", re.DOTALL)
_TOTALS = {"TOTAL", "TOTALES", "TOTALS", "SUBTOTAL", "SUMA", "SUM", "TOTAL GENERAL", "GRAND TOTAL"}
# In MS-DOS text that is read as Windows-1252, this is an á: `Huánuco` becomes `Hu nuco`.
_SPACE_OR_LETTER = (
    r"(?<=[A-Za-z])\xa0(?!(?:de|del|el|la|las|los|y|e|a|al|en|por|para|con)\b)(?=[a-z])"
)
_NO_BREAK_SPACE = re.compile(rf"(?!{_SPACE_OR_LETTER})[\xa0\u2007\u202f]")
# Signs that no name has: what a text in UTF-8, or from MS-DOS, shows when read as Windows-1252.
_GARBLED = re.compile(
    "\ufffd|\xa4|[\xc2\xc3][\xa1-\xbf\u0161\u2018\u201c\u2030]"
    "|[A-Za-z][\u201a\xa1\xa3\xa5\xa6\xa7]|(?<!US)(?<=[A-Za-z])\xa2|[\u201a\xa2\xa3][a-z]{2}"
    r"|[A-Z]\xb5|\xb5[A-Za-z]{3}|[A-Z]{2}[\xe0\xe9]|[A-Z][\xe0\xe9][A-Z]|\b\xe0[a-z]{2}|\bN\xf8"
    r"|[A-Z]{2}\xd6[AO]\b"
)
_NULL = re.compile(r"[(<]?(?:(?i:null|nulo)|NaN|nan|None|NaT)[)>]?|\\N")
_COPY = re.compile(
    r"(?: ?\([0-9]+\)| - (?:copia|copy)| copy| copia)+(?=(?:\.[A-Za-z]+)*$)", re.IGNORECASE
)
# What the programs that run queries print under the rows.
QUERY_FOOTER = (
    r"[ \t]*+\(?[0-9]++ (?:rows?|row\(s\)|filas?|fila\(s\))"
    r"(?: (?:affected|selected|afectadas?|seleccionadas?|in set \([^)\n]*\)))?[.)]?[ \t|;,]*+"
    r"|(?:Completion time|Hora de finalizaci.{1,2}n): [^\r\n]*+"
)


def plain_spaces(text: str) -> str:
    """With spaces for no-break ones, but for those that may stand for a letter."""
    return _NO_BREAK_SPACE.sub(" ", text) if any(s in text for s in "\xa0\u2007\u202f") else text


def is_garbled(text: str) -> bool:
    return not text.isascii() and bool(_GARBLED.search(text))


def may_be_garbled(text: str) -> bool:
    """Whether accents are damaged, or only likely so: for a reader that shows no warnings."""
    return is_garbled(text) or bool(re.search(_SPACE_OR_LETTER, text))


def is_footer(line: str) -> bool:
    return bool(re.fullmatch(QUERY_FOOTER, line))


def is_null(text: str) -> bool:
    """Whether it is what a database or a data frame writes for no value."""
    return bool(_NULL.fullmatch(text))


def without_point_zero(text: str) -> str:
    """Drops the `.0` of a whole number.

    A column of whole numbers that has a blank comes out of pandas as `176.0`.
    """
    return found[1] if (found := re.fullmatch("([0-9]+)[.,]00?", text)) else text


def original_name(name: str) -> str:
    """A file's name without its folders, or what a browser or Windows adds to that of a copy."""
    return _COPY.sub("", re.split(r"[/\\]", name)[-1][:255])


def visible(text: str) -> str:
    """Without the zero-width characters that come along with pasted text."""
    return text if text.isascii() else text.translate(_INVISIBLE)


def retyped(text: str) -> str:
    """With a keyboard's spaces, hyphens and quotes for a word processor's. Not for prose."""
    return text if text.isascii() else text.translate(_ON_A_KEYBOARD)


def normalized(form: Literal["NFC", "NFD", "NFKC"], text: str) -> str:
    """`unicodedata.normalize`, a piece at a time: it is quadratic in a run of accents."""
    if text.isascii():
        return text
    return "".join([unicodedata.normalize(form, piece) for piece in _PIECE.findall(text)])


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(filterfalse(unicodedata.combining, normalized("NFD", text)))


def folded(text: str) -> str:
    return "".join(unaccented(visible(text)).upper().split())


def is_total_label(text: str) -> bool:
    """Whether it is what a spreadsheet's row of sums begins with."""
    return text.rstrip(":").upper() in _TOTALS


def bare(text: str) -> str:
    """Without the empty cells and the quotes that a spreadsheet puts around a lone value."""
    return unquoted(text.lstrip().rstrip(" \t;,"))


def unquoted(text: str) -> str:
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == '"' else text
