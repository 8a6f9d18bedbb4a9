"""A code, a date or a number, without what word processors and spreadsheets put around it."""

import re

from ventanilla.reading.spelling import retyped

# `="00072"` and a leading apostrophe are two ways to keep Excel from changing a value.
_QUOTED = re.compile("""=?"(.*)"|'(.*)'|'(.*)""", re.DOTALL)


def as_typed(text: str) -> str:
    found = _QUOTED.fullmatch(text := retyped(text))
    return (found[found.lastindex or 0] if found else text).strip(" \t") or text
