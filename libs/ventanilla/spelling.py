"""Flags, labels and headings match whatever their case, accents and spacing."""

import unicodedata


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


def folded(text: str) -> str:
    return "".join(unaccented(text).upper().split())


def bare(text: str) -> str:
    """Without the empty cells and the quotes that a spreadsheet puts around a lone value."""
    return unquoted(text.lstrip().rstrip(" \t;,"))


def unquoted(text: str) -> str:
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == '"' else text
