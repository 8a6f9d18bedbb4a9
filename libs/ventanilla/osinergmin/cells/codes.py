"""Reads text and codes."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import Literal

from ventanilla.osinergmin.catalogue import values as rules
from ventanilla.osinergmin.catalogue.values import BadValue
from ventanilla.osinergmin.definitions import Field

BAR_NUMBER = "^(?:B|BARR)?0*([0-9]+)$"

_GUARD = re.compile("^'(?=[=+@-])")  # What keeps a CSV file's text from being a formula.
_CONTRACT = re.compile(r"[^_ ]+_[^_ ]+_([0-9]{8})(?:_[0-9]+_[0-9]{2})?")
_UNREADABLE = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\ufffd\ufffe\uffff]")


def _composed(form: Literal["NFC", "NFKC"], text: str, field: Field) -> str:
    """Composes accents, unless the text could never fit: a long run of them takes very long."""
    return unicodedata.normalize(form, text) if len(text) <= 4 * field.size + 100 else text


def _text(text: str, field: Field) -> str:
    if _UNREADABLE.search(text):
        raise BadValue(rules.DAMAGED)
    text = _composed("NFC", _GUARD.sub("", text).replace("\t", " ").replace("\xa0", " "), field)
    if len(text) > field.size:
        raise BadValue(rules.TOO_LONG, found=len(text), size=field.size)
    return text


def _code(text: str, field: Field) -> str:
    if not text.isprintable():
        raise BadValue(rules.DAMAGED)
    code = _composed("NFKC", text, field).upper().strip()
    if code != code.strip("\"'"):
        raise BadValue(rules.STRAY_QUOTE)
    return _text(code, field)


def _contract(text: str, field: Field) -> str:
    code = _code(text, field)
    with suppress(ValueError):
        if (found := _CONTRACT.fullmatch(code)) and date.fromisoformat(found[1]).year >= 1900:
            return code
    raise BadValue(rules.NOT_A_CONTRACT)


def _digits(text: str, field: Field) -> str:
    """Reads a numeric code. Puts back the zeros that Excel strips."""
    if not (text.isascii() and text.isdigit()) or len(text.lstrip("0")) > field.size:
        raise BadValue(rules.NOT_DIGITS, size=field.size)
    return text.lstrip("0").zfill(field.width)


def _ruc(text: str, _: Field) -> str:
    from stdnum.pe.ruc import calc_check_digit  # Slow to import, and few forms have a RUC.

    if not re.fullmatch("[0-9]{11}", text):
        raise BadValue(rules.NOT_A_RUC)
    if calc_check_digit(text) != text[-1]:
        raise BadValue(rules.RUC_CHECK)
    return text


READERS: dict[str, Callable[[str, Field], str]] = {
    "text": _text,
    "code": _code,
    "bar": _code,
    "contract": _contract,
    "digits": _digits,
    "ruc": _ruc,
}


def bar_number(code: str) -> str:
    """`176`, `B0176` and `BARR176` are one bar."""
    found = re.match(BAR_NUMBER, code)
    return found[1] if found else code


def identity(value: object, field: Field) -> object:
    """The value that tables are joined on: a bar's number, or else the value itself."""
    return bar_number(str(value)) if field.type == "bar" else value
