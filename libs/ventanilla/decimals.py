"""Decimals as text: no exponent, and never rounded."""

from decimal import Decimal


def plain(number: Decimal) -> str:
    """`20.50` is `20.5`, and `1E+2` is `100`."""
    text = format(number, "f")
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def money(number: Decimal) -> str:
    """Two decimals, or more if the number has more."""
    whole, _, cents = plain(number).partition(".")
    return f"{whole}.{cents:0<2}"
