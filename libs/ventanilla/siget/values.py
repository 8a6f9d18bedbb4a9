"""How one value is read. Each reader takes a cell's text and returns a value or raises `Fault`."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any, NoReturn

from ventanilla.decimals import is_noise, money, plain
from ventanilla.findings import Fault, Finding, Rule
from ventanilla.reading.dates import Clock, is_clock, read_clock
from ventanilla.siget.catalogue import cells as rules

CELL_WIDTH = 12
HOUR_OF = {f"{hour:02}:00": hour for hour in range(25)}

# Texts that read without a fault and are written back the same. A rare one may be left out.
CLEAN_CODE = "[A-Z0-9][A-Z0-9_.#/-]{0,11}+"
CLEAN_HOUR = "[01][0-9]:00|2[0-4]:00"
CLEAN_LOSSES = "[1-9][0-9]?+|0"
CLEAN_PRICE = r"(?:[1-9][0-9]{0,7}+|0|-[1-9][0-9]{0,6}+)\.[0-9][0-9]"
CLEAN_POWER = (
    r"[1-9](?:[0-9]{0,2}+\.[1-9]|[0-9]{0,3}+|[0-9]?+\.[0-9][1-9]|\.[0-9][0-9][1-9])"
    r"|0\.[0-9]{0,3}[1-9]|0"
)

_CODE = re.compile(r"[-_.#/]*+[A-Za-z0-9][A-Za-z0-9_.#/-]*+")
# A failed look-up leaves one of these in its cell, and they are spelt like codes.
_NOT_AVAILABLE = ("#N/A", "#N/D")
_EXCEL_DAY_ONE = re.compile(r"0?1[/-]0?1[/-](?:19)?00\b|1900-01-01")

# `Decimal()` alone would take NaN, 1e3, 1_0 and the digits of other scripts.
_SIGNED = re.compile(r"(?:([-+]?)(?:\$ {0,12})?|\$ {0,12}([-+]))([0-9.,]{1,40})")
_WITH_POINT = re.compile(r"[0-9]+\.?[0-9]*|\.[0-9]+|[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?")
_WITH_COMMA = re.compile(r"[0-9]*,[0-9]+|[0-9]+,|[1-9][0-9]{0,2}(?:\.[0-9]{3})+,[0-9]*")
_ONE_GROUP = re.compile(r"[-+$ ]*[1-9][0-9]{0,2}([.,])[0-9]{3}")

_FOUR_FIGURES = Context(prec=4, rounding=ROUND_HALF_UP)
_WIDE = Context(prec=50, rounding=ROUND_HALF_UP)


class BadValue(Fault):
    """A fault whose finding is made only when asked for: a file may have a million of them."""

    def __init__(self, rule: Rule, **details: Any) -> None:
        self.rule, self.details = rule, details

    @property
    def finding(self) -> Finding:
        return self.rule.at(**self.details)


def read_code(text: str) -> str:
    if not _CODE.fullmatch(text):
        raise BadValue(rules.BAD_CODE, value=text)
    if text.upper() in _NOT_AVAILABLE:
        raise BadValue(rules.FAILED_FORMULA, value=text)
    if len(text) > CELL_WIDTH:
        raise BadValue(rules.CODE_TOO_LONG, value=text)
    return text.upper()


def read_start(text: str) -> int:
    hour, minute, second = _read_clock(text)
    if minute or second:
        raise BadValue(rules.OFF_THE_HOUR, value=text)
    return hour


def read_end(text: str) -> int:
    hour, minute, second = _read_clock(text)
    return hour + 1 if minute == 59 and second in (0, 59) else read_start(text)


def _read_clock(text: str) -> Clock:
    if clock := read_clock(text):
        return clock
    raise BadValue((rules.EXCEL_TIME if is_excel_date(text) else rules.BAD_TIME), value=text)


def is_one_value(text: str) -> bool:
    """Whether a text with spaces is a single value all the same, like `1:00 p.m.` or `$ 45`."""
    return is_clock(text) or bool(_SIGNED.fullmatch(text)) or is_excel_date(text)


def is_excel_date(text: str) -> bool:
    return bool(_EXCEL_DAY_ONE.match(text))


def read_power(text: str) -> Decimal:
    number = read_number(text)
    if "$" in text:
        raise BadValue(rules.PRICE_FOR_POWER, value=text)
    if number < 0:
        raise BadValue(rules.NEGATIVE_POWER, value=text)
    if (rounded := _FOUR_FIGURES.plus(number)) != number:
        raise BadValue(rules.TOO_MANY_FIGURES, value=text, rounded=plain(rounded))
    return _fitted(plain(number), text)


def read_price(text: str) -> Decimal:
    number = read_number(text)
    if (rounded := _WIDE.quantize(number, Decimal("0.01"))) != number:
        raise BadValue(rules.TOO_MANY_DECIMALS, value=text, rounded=money(rounded))
    return _fitted(money(number), text)


def read_losses(text: str) -> Decimal:
    number = read_number(text)
    if "$" in text or not 0 <= number <= 99 or number != int(number):
        raise BadValue(rules.BAD_LOSSES, value=text)
    return Decimal(int(number))


def _fitted(clean: str, text: str) -> Decimal:
    """The number, if its clean text leaves a space in its cell. Else it could not be read back."""
    if len(clean) >= CELL_WIDTH:
        raise BadValue(rules.NUMBER_TOO_LONG, value=text)
    return Decimal(clean)


def read_number(text: str) -> Decimal:
    match = _SIGNED.fullmatch(text)
    if not match:
        is_minus_apart = re.fullmatch(r"[0-9.,]{1,40} ?-|\([0-9.,]{1,40}\)", text)
        raise BadValue(rules.MINUS_ELSEWHERE if is_minus_apart else rules.BAD_NUMBER, value=text)
    if is_one_group(text, ","):
        refuse_ambiguous(text)
    sign, digits = match[1] or match[2] or "", match[3]
    if _WITH_POINT.fullmatch(digits):
        return Decimal(sign + digits.replace(",", ""))
    if _WITH_COMMA.fullmatch(digits):
        return Decimal(sign + digits.replace(".", "").replace(",", "."))
    raise BadValue(rules.BAD_NUMBER, value=text)


def without_noise(text: str) -> str | None:
    """The number that a text such as 70.8000000000001 stands for, if it is one."""
    found = re.fullmatch("(-?)([0-9]{1,12})[.,]([0-9]{6,40})", text)
    if not (found and is_noise(found[2], found[3], decimals=4)):
        return None
    return plain(Decimal(f"{Decimal(text.replace(',', '.')):.4f}") + 0)


def is_number(text: str) -> bool:
    return bool(_SIGNED.fullmatch(text)) and any(char.isdigit() for char in text)


def has_decimal_comma(text: str) -> bool:
    match = _SIGNED.fullmatch(text)
    return bool(match and _WITH_COMMA.fullmatch(match[3]) and not is_one_group(text, ","))


def is_one_group(text: str, mark: str) -> bool:
    """Whether the number looks like `1,250`, where the mark could be of decimals or thousands."""
    match = _ONE_GROUP.fullmatch(text)
    return bool(match and match[1] == mark)


def refuse_ambiguous(text: str) -> NoReturn:
    digits = text.lstrip("-+$ ").replace(",", ".")
    small, large = plain(Decimal(digits)), digits.replace(".", "")
    raise BadValue(rules.AMBIGUOUS_NUMBER, value=text, small=small, large=large)
