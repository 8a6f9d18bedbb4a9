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
