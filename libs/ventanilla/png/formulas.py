"""Formulas 1 to 9 of the resolution, each with its working."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ventanilla.errors import Problem
from ventanilla.osinergmin.months import Month
from ventanilla.png.figures import Prices, Step, rounded, step
from ventanilla.png.quarters import Quarter, Substation

BALANCE_TOO_LARGE = Problem(
    "balance-too-large",
    es="El saldo por compensación ({balance}) es parte del precio {name} ({price}), y no puede "
    "superarlo.",
    en="The compensation balance ({balance}) is part of the price {name} ({price}), and cannot "
    "exceed it.",
)

ONE = Decimal(1)

# For each price, the numbers of its formulas with FA and with the bar's factor.
_FORMULAS = {"ppn": (6, 3), "penp": (4, 1), "penf": (5, 2)}


class Indices(NamedTuple):
    """Lima's bar prices, and then the mean prices of its tenders: power, peak and off-peak."""

    ppm: Decimal
    pemp: Decimal
    pemf: Decimal
    ppl: Decimal
    pelp: Decimal
    pelf: Decimal


@dataclass(frozen=True)
class Adjustment:
    """`effective_on` is the day from which `fa` holds, if it `applies` and its month is known."""

    quarter: Quarter
    month: Month | None
    indices: Indices
    pb: Fraction
    pl: Fraction
    fa: Decimal
    last_fa: Decimal
    applies: bool
    effective_on: date | None
    working: list[Step]


def adjustment(
    quarter: Quarter, indices: Indices, last_fa: Decimal = ONE, month: Month | None = None
) -> Adjustment:
    """Works FA out by formulas 7 to 9, from PB and PL unrounded."""
    article, q = quarter.article("2"), quarter
    (pb, pb_step), (pl, pl_step) = _mean(q, "PB", indices, 0), _mean(q, "PL", indices, 3)
    vpb, vpl = pb / Fraction(q.pb0), pl / Fraction(q.pl0)
    fa = rounded(Fraction(q.bar_weight) * vpb + Fraction(q.tender_weight) * vpl, 4)
    change = 100 * (Fraction(fa) / Fraction(last_fa) - 1)
    applies = abs(change) > q.threshold_percent
    working = [
        pb_step,
        pl_step,
        step("VPB", "PB / PB0", vpb, f"{article} (8)", PB=pb, PB0=q.pb0),
        step("VPL", "PL / PL0", vpl, f"{article} (9)", PL=pl, PL0=q.pl0),
        step(
            "FA",
            f"{q.bar_weight} * VPB + {q.tender_weight} * VPL",
            fa,
            f"{article} (7)",
            VPB=vpb,
            VPL=vpl,
        ),
        step("%", "100 * (FA / FA0 - 1)", change, article, FA=fa, FA0=last_fa),
    ]
    day = month.first_day.replace(day=q.effective_day) if month and applies else None
    return Adjustment(q, month, indices, pb, pl, fa, last_fa, applies, day, working)


def prices_at(
    quarter: Quarter,
    substation: Substation,
    fa: Decimal = ONE,
    fne: Decimal = ONE,
    fpp: Decimal = ONE,
    balance: Prices | None = None,
) -> tuple[Prices, list[Step]]:
    """Applies FA, and then a bar's factors, by formulas 1 to 6.

    The resolution rounds after FA. That we round again after FNE or FPP is our assumption.
    """
    found, working = [], []
    for field, price, part in zip(
        Prices._fields, substation.prices, balance or quarter.balance, strict=True
    ):
        name, (with_fa, at_bar) = field.upper(), _FORMULAS[field]
        if part > price:
            raise BALANCE_TOO_LARGE(name=name, balance=part, price=price)
        price = rounded(price)
        working.append(step(f"{name}0", str(substation), price, quarter.article("1.1")))
        if fa != 1:
            inputs = {f"{name}0": price, "FA": fa, **({"S": part} if part else {})}
            formula = f"({name}0 - S) * FA + S" if part else f"{name}0 * FA"
            price = rounded(Fraction(price - part) * Fraction(fa) + Fraction(part))
            working.append(step(name, formula, price, quarter.article(f"2 ({with_fa})"), **inputs))
        symbol, factor = ("FPP", fpp) if field == "ppn" else ("FNE", fne)
        if factor != 1:
            inputs = {(before := working[-1]["name"]): price, symbol: factor}
            price = rounded(Fraction(price) * Fraction(factor))
            article = quarter.article(f"1.2 ({at_bar})")
            working.append(step(f"{name}1", f"{before} * {symbol}", price, article, **inputs))
        found.append(price)
    return Prices(*found), working


def _mean(q: Quarter, name: str, indices: Indices, first: int) -> tuple[Fraction, Step]:
    """One price per kWh for power and energy together."""
    inputs = {k.upper(): v for k, v in list(indices._asdict().items())[first : first + 3]}
    weights = (
        1 / Fraction(q.hours * q.load_factor),
        Fraction(q.peak_weight),
        Fraction(q.off_peak_weight),
    )
    mean = sum((w * Fraction(v) for w, v in zip(weights, inputs.values(), strict=True)), Fraction())
    power, peak, off_peak = inputs
    formula = f"{power} / ({q.hours} * {q.load_factor})"
    formula += f" + {q.peak_weight} * {peak} + {q.off_peak_weight} * {off_peak}"
    return mean, step(name, formula, mean, q.article("2"), **inputs)
