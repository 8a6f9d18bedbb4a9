"""The factor from an export's unit of power or energy to a field's."""

import re
from fractions import Fraction
from typing import NamedTuple, Self

from ventanilla.osinergmin.lines.headings import ELECTRIC

_PREFIXES = {"": 1, "K": 10**3, "M": 10**6, "G": 10**9}


class Unit(NamedTuple):
    """A unit of power or energy. `of` is W, VAR or VA."""

    written: str
    multiple: int
    of: str
    is_energy: bool

    @classmethod
    def within(cls, text: str) -> Self | None:
        """The unit that a heading or a label names. A bare W is one only in brackets, or alone."""
        text = re.sub("(?i)(?<=[whr])(?=del|rec|imp|exp)", " ", text)  # As in `kWhdel`.
        is_bare = re.search(r"(?:^|[(\[])W(?:$|[)\]])", text)
        found = next(
            (unit for unit in ELECTRIC.finditer(text) if len(unit[0]) > 1 or is_bare), None
        )
        return cls._of(found) if found else None

    @classmethod
    def parse(cls, text: str) -> Self | None:
        found = ELECTRIC.fullmatch(text.strip())
        return cls._of(found) if found else None

    @classmethod
    def _of(cls, found: re.Match[str]) -> Self:
        return cls(found[0], _PREFIXES[found[1].upper()], found[2].upper(), bool(found[3]))

    def means(self, other: "Unit") -> bool:
        return self[1:] == other[1:]

    def factor_to(self, other: "Unit", minutes: int) -> Fraction | None:
        """What to multiply by to get the other unit, or None if nothing does.

        Power and energy convert only over an interval, as its mean power.
        """
        if self.of != other.of or (self.is_energy != other.is_energy and not minutes):
            return None
        hours = Fraction(minutes or 60, 60) ** (other.is_energy - self.is_energy)
        return Fraction(self.multiple, other.multiple) * hours
