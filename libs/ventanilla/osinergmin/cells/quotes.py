"""The quotes that people and programs put around a code, a date or a number."""

import re

QUOTES = "\"'\u2018\u2019\u201c\u201d\u00ab\u00bb"

# `="00072"` and a leading apostrophe are two ways to keep Excel from changing a value.
_QUOTED = re.compile(
    r"""="(.*)"|'(.*)'|\u2018(.*)\u2019|\u201c(.*)\u201d|\u00ab(.*)\u00bb|'(.*)""", re.DOTALL
)


def unquoted(text: str) -> str:
    found = _QUOTED.fullmatch(text)
    return (found[found.lastindex or 0].strip(" \t") if found else "") or text
