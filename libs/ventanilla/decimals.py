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


def is_noise(whole: str, fraction: str, decimals: int) -> bool:
    """Whether the digits beyond `decimals` come of binary arithmetic, as in 100.230000000003.

    Such a number is very long, and all but on a round one. One that was typed is neither.
    """
    excess, figures = fraction[decimals:], len((whole + fraction).lstrip("0"))
    run = len(excess) - min(len(excess.lstrip("0")), len(excess.lstrip("9")))
    is_near = (run >= 5 and figures >= 12) or (figures >= 15 and run >= max(2, len(excess) - 2))
    return is_near and figures <= 20
