"""Which of a supply's contracts and addenda held in a month, by SICLI's table 3."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from ventanilla.language import Text
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.filed import Row

FORMULA = Text("el precio es una fórmula", "the price is a formula")
INDEXED = Text("el precio tiene reajuste", "the price is indexed")
IN_DOLLARS = Text("el precio está en dólares", "the price is in dollars")

_NUMBER = r"[0-9]{1,9}(?:[.,][0-9]{1,9})?|[.,][0-9]{1,9}"
_UNIT = r"(?:ctm|ctv|c[eé]nt|sol|S/|US|\$|/ ?[kM]W)[^0-9*+]*"
_WITH_ITS_UNIT = re.compile(rf"(?:S/\.?|US\$|USD|\$)? *({_NUMBER}) *(?:{_UNIT})?", re.I)
_SAYS_DOLLARS = re.compile(r"\$|\bUSD?\b|\bTC\b", re.I)
_LEAST_BASE = 3  # Below it, a number in a formula is a weight and no price.


class Price(NamedTuple):
    """`bases` are what it may come to in table 5's unit: none, if it is a formula that shows none.

    The form heads a price in dollars as if it were in soles, so that one may be either.
    """

    row: Row
    written: str
    bases: tuple[Decimal, ...]
    inexact: Text | None


class Terms(NamedTuple):
    """A contract and then the addenda that had begun. What one leaves blank stays as it was."""

    rows: Sequence[Row]

    def row_of(self, name: str) -> Row:
        return next((row for row in reversed(self.rows) if row[name] is not None), self.rows[-1])

    def value(self, name: str) -> Any:
        return self.row_of(name)[name]

    @property
    def renews(self) -> bool:
        return self.value("renewal") == "AUT" and bool(int(self.value("renewal_term") or 0))

    def price(self, name: str, dollar: Decimal) -> Price | None:
        if (written := self.value(name)) is None:
            return None
        plain = _WITH_ITS_UNIT.fullmatch(written)
        base = Decimal(plain[1].replace(",", ".")) * _unit(written) if plain else _base_of(written)
        bases: tuple[Decimal, ...] = () if base is None else (base,)
        inexact = FORMULA if not plain else INDEXED if self.value("has_adjustment") == "S" else None
        if base and (self.value("currency") == "D" or _SAYS_DOLLARS.search(written)):
            bases, inexact = (base, base * dollar), IN_DOLLARS if plain else FORMULA
        return Price(self.row_of(name), written, bases, inexact)


def begins(row: Row) -> date:
    """The day from which a contract or an addendum holds.

    An addendum often repeats its contract's start, and holds no sooner than it is signed.
    """
    start: date = row["start"] or row["signed_on"]
    return max(start, row["signed_on"]) if int(row["addendum"]) else start


def begun(rows: Sequence[Row], day: date) -> list[Terms]:
    """The contracts that had begun by a day, the latest last.

    An addendum belongs to the contract that has its code, or else to the last one signed before it.
    """
    contracts: list[list[Row]] = []
    for row in sorted(rows, key=_signed):
        if int(row["addendum"]) and contracts:
            named = [own for own in contracts if row["contract"] == own[0]["contract"]]
            (named or contracts)[-1].append(row)
        else:
            contracts.append([row])
    found = (Terms([row for row in own if begins(row) <= day]) for own in contracts)
    return sorted((terms for terms in found if terms.rows), key=lambda t: begins(t.rows[0]))


def in_force(rows: Sequence[Row], month: Month) -> Iterator[list[Terms]]:
    """What held together, on the month's first day and on each on which something began.

    A contract with automatic renewal goes on being renewed, until a later one replaces it.
    """
    starts = (day for day in map(begins, rows) if Month.of(day) == month)
    for day in sorted({month.first_day, *starts}):
        contracts = begun(rows, day)
        held = [terms for terms in contracts if (terms.value("end") or date.max) >= day]
        if renewed := held or [terms for terms in contracts[-1:] if terms.renews]:
            yield renewed


def is_extended_over(rows: Sequence[Row], month: Month) -> bool:
    """Whether the last addendum, though signed later, gives dates that take the month in."""
    last = max(rows, key=_signed)
    start, end = last["start"] or last["signed_on"], last["end"] or date.min
    return bool(int(last["addendum"])) and start <= month.last_day and end >= month.first_day


def _signed(row: Row) -> tuple[date, int]:
    return row["signed_on"], int(row["addendum"])


def _unit(written: str) -> Decimal:
    """What turns a price with its unit into céntimos per kWh, or into soles per kW."""
    per = re.search(r"/ ?([kM])W(.?h)?", written, re.I)
    if per is None:
        return Decimal(1)
    is_mega, is_energy = per[1].upper() == "M", bool(per[2])
    is_whole = is_mega or re.search(r"S/|sol|US|\$", written, re.I)
    is_whole = is_whole and not re.search("ct[mv]|c[eé]nt", written, re.I)
    return Decimal(100 if is_energy and is_whole else 1) / (1000 if is_mega else 1)


def _base_of(formula: str) -> Decimal | None:
    """The price in a product such as `14.3*(IPP/IPP0)`, whose other factors are taken to be 1."""
    outer = re.sub(r"\(.*\)", "F", formula)
    factors = re.split(r" *(?:[*\N{MULTIPLICATION SIGN}]|(?<=[ 0-9])[xX]) *", outer)
    numbers = [Decimal(f.replace(",", ".")) for f in factors if re.fullmatch(_NUMBER, f)]
    bases = [number for number in numbers if number >= _LEAST_BASE]
    return bases[0] if len(bases) == 1 and not re.search("[-+]|/ *[0-9]", outer) else None
