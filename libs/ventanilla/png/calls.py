"""A price or an adjustment as JSON, from what a user gives. The command and the API call these."""

from datetime import date, timedelta
from decimal import Decimal

from typing_extensions import TypedDict

from ventanilla.decimals import money, plain
from ventanilla.errors import Problem
from ventanilla.formats import DateText, DecimalText, MonthText
from ventanilla.osinergmin.months import Month
from ventanilla.png import formulas, substations
from ventanilla.png.figures import Prices, PricesJson, Step, figure, rounded
from ventanilla.png.formulas import ONE, Adjustment, Indices
from ventanilla.png.quarters import Quarter
from ventanilla.png.tariffs import Tariffs

BAD_BALANCE = Problem(
    "bad-balance",
    es="El saldo «{text}» debe traer tres cifras, para PPN, PENP y PENF, como 0,0.35,0.35.",
    en="The balance '{text}' must have three figures, for PPN, PENP and PENF, such as 0,0.35,0.35.",
)

Given = Decimal | int | str


class QuarterJson(TypedDict):
    resolution: str
    valid_from: DateText
    valid_until: DateText


class QuarterLoadJson(QuarterJson):
    """What loading it changes, and what looks like a slip."""

    changes: list[str]
    warnings: list[str]


class PriceJson(PricesJson, QuarterJson):
    """`fa_since` is the day from which the recorded FA holds. `bars` are those it answers for."""

    substation: str
    kv: DecimalText
    bars: list[str]
    date: DateText | None
    fa: DecimalText
    fa_since: DateText | None
    fne: DecimalText
    fpp: DecimalText
    working: list[Step]


class AdjustmentJson(QuarterJson):
    """PB and PL are rounded only here. `fa_in_force` is FA if it applies, and else the last."""

    month: MonthText | None
    inputs: dict[str, str]
    pb: DecimalText
    pl: DecimalText
    fa: DecimalText
    last_fa: DecimalText
    threshold_percent: DecimalText
    applies: bool
    fa_in_force: DecimalText
    effective_day: int
    effective_on: DateText | None
    working: list[Step]


def price(
    substation: str,
    kv: Given | None = None,
    *,
    day: date | None = None,
    fa: Given | None = None,
    fne: Given = 1,
    fpp: Given = 1,
    balance: tuple[Given, Given, Given] | None = None,
    tariffs: Tariffs | None = None,
) -> PriceJson:
    """A substation's prices, with their working.

    With no `day` they are the newest quarter's, and with no `fa` it is the one on record for that
    day. `balance` is the part of PPN, PENP and PENF that is compensation balance.
    """
    tariffs = tariffs or Tariffs()
    quarter = tariffs.quarter_for(day)
    found = substations.find(quarter, substation, None if kv is None else figure("kV", kv))
    applied = None if fa is not None else tariffs.applied(quarter, day or quarter.valid_until)
    factors = (
        _fa("FA", fa) if fa is not None else applied.fa if applied else ONE,
        figure("FNE", fne, "factor"),
        figure("FPP", fpp, "factor"),
    )
    parts = Prices(*(figure("S", part, "any") for part in balance)) if balance else None
    prices, working = formulas.prices_at(quarter, found, *factors, parts)
    return {
        "substation": found.name,
        "kv": plain(found.kv),
        **prices.to_json(),
        **quarter_json(quarter),
        "bars": list(found.bars),
        "date": day.isoformat() if day else None,
        "fa": f"{factors[0]:.4f}",
        "fa_since": applied.effective_on.isoformat() if applied and applied.effective_on else None,
        "fne": plain(factors[1]),
        "fpp": plain(factors[2]),
        "working": working,
    }


def price_table(tariffs: Tariffs, day: date | None, fa: Given | None = None) -> list[PriceJson]:
    quarter = tariffs.quarter_for(day)
    return [price(s.name, s.kv, day=day, fa=fa, tariffs=tariffs) for s in quarter.substations]


def adjust(
    *,
    ppm: Given,
    pemp: Given,
    pemf: Given,
    ppl: Given,
    pelp: Given,
    pelf: Given,
    last_fa: Given | None = None,
    month: str | None = None,
    tariffs: Tariffs | None = None,
) -> AdjustmentJson:
    """Works out the factor FA from six prices, and whether it would apply.

    With no `month` it uses the newest quarter, and with no `last_fa` the last on record, or 1.
    """
    tariffs, when = tariffs or Tariffs(), Month.parse(month) if month else None
    quarter = tariffs.quarter_of(when) if when else tariffs.quarters[-1]
    given = zip(Indices._fields, (ppm, pemp, pemf, ppl, pelp, pelf), strict=True)
    indices = Indices(*(figure(name.upper(), value) for name, value in given))
    applied = tariffs.applied(
        quarter, when.first_day - timedelta(days=1) if when else quarter.valid_until
    )
    last = _fa("FA0", last_fa) if last_fa is not None else applied.fa if applied else ONE
    found = formulas.adjustment(quarter, indices, last, when)
    _fa("FA", found.fa)  # Prices in the wrong unit must not make a factor of zero.
    return adjustment_json(found)


def adjustments(tariffs: Tariffs) -> list[AdjustmentJson]:
    return list(map(adjustment_json, tariffs.adjustments))


def quarters(tariffs: Tariffs) -> list[QuarterJson]:
    return list(map(quarter_json, tariffs.quarters))


def adjustment_json(found: Adjustment) -> AdjustmentJson:
    return {
        "pb": money(rounded(found.pb)),
        "pl": money(rounded(found.pl)),
        "fa": f"{found.fa:.4f}",
        "applies": found.applies,
        "last_fa": f"{found.last_fa:.4f}",
        "threshold_percent": plain(found.quarter.threshold_percent),
        "fa_in_force": f"{found.fa if found.applies else found.last_fa:.4f}",
        "month": str(found.month) if found.month else None,
        "effective_day": found.quarter.effective_day,
        "effective_on": found.effective_on.isoformat() if found.effective_on else None,
        "inputs": {name: plain(value) for name, value in found.indices._asdict().items()},
        **quarter_json(found.quarter),
        "working": found.working,
    }


def read_balance(text: str) -> tuple[str, str, str]:
    """Three figures, with commas between them or, if they have decimal commas, semicolons."""
    match text.split(";" if ";" in text else ","):
        case [ppn, penp, penf]:
            return ppn, penp, penf
    raise BAD_BALANCE(text=text)


def quarter_json(quarter: Quarter) -> QuarterJson:
    return {
        "resolution": quarter.resolution,
        "valid_from": quarter.valid_from.isoformat(),
        "valid_until": quarter.valid_until.isoformat(),
    }


def _fa(name: str, given: Given) -> Decimal:
    """Reads a factor FA, rounded to four decimals as the resolution does."""
    return figure(name, rounded(figure(name, given, "factor"), 4), "factor")
