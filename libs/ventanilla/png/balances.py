"""Each distributor's compensation balance, month by month, and its estimates against it.

The procedure that allocates transfers is not among our sources, so every balance is an estimate:
MRE less MPG, less the net transfers received. What is not known is null, and never zero.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache, partial
from typing import Literal

from typing_extensions import TypedDict

from ventanilla.decimals import money
from ventanilla.formats import DecimalText, MonthText
from ventanilla.language import Language, Text, first_few
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.filed import Filed, Note, NoteJson, Row, SourceJson, grouped
from ventanilla.png.calls import Given
from ventanilla.png.figures import figure
from ventanilla.png.purchases import (
    CONTRACT_PRICES,
    QUANTITIES,
    ContractJson,
    UnpricedJson,
    amount,
    contracts_in,
    total,
)
from ventanilla.png.tariffs import DEFINITIONS, NO_QUARTER, UNMAPPED_BAR, Tariffs

FORMS = ("png-1", "png-3", "png-5")

PNG_PRICES = {
    "png_power_price": "power_factor",
    "png_peak_price": "energy_factor",
    "png_off_peak_price": "energy_factor",
}
_PURCHASE = (*QUANTITIES, *CONTRACT_PRICES)
_NEEDS = {
    "png-1": ("contract", "supplier", "bar", *_PURCHASE),
    "png-3": ("counterpart", "direction", "amount"),
    "png-5": ("month", *_PURCHASE, *PNG_PRICES, *PNG_PRICES.values(), "mre", "mpg"),
}
_MOST_NEEDS = 12
_NO_PURCHASES = Text("Falta presentar png-1 de {months}.", "png-1 for {months} has not been filed.")
_TO_LOAD = {
    NO_QUARTER.code: Text(
        "El regulador debe cargar los trimestres que cubran todos los días de {months}.",
        "The regulator must load the quarters that cover every day of {months}.",
    ),
    UNMAPPED_BAR.code: Text(
        "El regulador debe cargar un mapa de barras para {months} que tenga {bars}.",
        "The regulator must load a bar map for {months} that has {bars}.",
    ),
}

Position = Literal["payer", "receiver", "even", "unknown"]


class OpeningJson(TypedDict):
    """What had accumulated by the end of `period`. A null `amount` takes an earlier one back."""

    company: str
    period: MonthText
    amount: DecimalText | None


class NeedJson(TypedDict):
    period: MonthText
    message: str


class TransfersJson(TypedDict):
    received: DecimalText
    paid: DecimalText
    net: DecimalText
    source: SourceJson


class EstimateJson(TypedDict):
    """From the table 5 of one `review`. Each error is what was later filed, less the estimate."""

    review: MonthText | None
    mre: DecimalText
    mpg: DecimalText
    mre_error: DecimalText | None
    mpg_error: DecimalText | None
    source: SourceJson


class BalanceJson(TypedDict):
    """A positive `balance` is owed to the distributor. `missing` names tables not filed yet.

    `accumulated` runs from the last `opening` balance, or else from the first month for which the
    distributor filed table 1 or 3. It gives the `status`, and if it is null `needs` says why.
    """

    company: str
    period: MonthText
    is_estimate: bool
    mre: DecimalText | None
    mpg: DecimalText | None
    difference: DecimalText | None
    transfers: TransfersJson | None
    balance: DecimalText | None
    opening: DecimalText | None
    accumulated: DecimalText | None
    status: Position
    needs: list[NeedJson]
    missing: list[str]
    unpriced: list[UnpricedJson]
    notes: list[NoteJson]
    estimates: list[EstimateJson]
    contracts: list[ContractJson]


class ShareJson(TypedDict):
    company: str
    accumulated: DecimalText | None
    estimated: DecimalText | None
    balance: DecimalText | None
    status: Position
    sources: list[SourceJson]


class CompensationJson(TypedDict):
    """For a review in month t: what was accumulated by t-3, plus the estimates for t-2 to t."""

    review: MonthText
    is_estimate: bool
    balance: DecimalText | None
    companies: list[ShareJson]
    article: str


def balances(
    filings: Sequence[Filed],
    tariffs: Tariffs,
    language: Language,
    openings: Iterable[OpeningJson] = (),
) -> list[BalanceJson]:
    """Every company's balance for each month. Of two openings for one month, the later holds."""
    latest = {(one["company"], Month.parse(one["period"])): one["amount"] for one in openings}
    opened = {key: amount for key, amount in latest.items() if amount is not None}
    companies = {f.company for f in filings if f.form in FORMS} | {name for name, _ in opened}
    found = list[BalanceJson]()
    for company in sorted(companies):
        own = {month: amount for (name, month), amount in opened.items() if name == company}
        tables = [filed for filed in filings if filed.company == company]
        found += _accumulated(_months(company, tables, own, tariffs, language), language)
    return found


def opening(company: str, period: str, amount: Given | None) -> OpeningJson:
    soles = None if amount is None else money(figure("S/", amount, "any"))
    return {"company": company, "period": str(Month.parse(period)), "amount": soles}


def compensation(found: Sequence[BalanceJson], review: Month) -> CompensationJson:
    """Adds up the shares of a review. A distributor that begins after it has none."""
    companies = dict.fromkeys(b["company"] for b in found if b["period"] <= str(review))
    shares = [
        _share([b for b in found if b["company"] == company], review) for company in companies
    ]
    return {
        "review": str(review),
        "is_estimate": True,
        "balance": total(share["balance"] for share in shares) if shares else None,
        "companies": shares,
        "article": f"{DEFINITIONS} x)",
    }


def _months(
    company: str,
    filings: list[Filed],
    openings: Mapping[Month, str],
    tariffs: Tariffs,
    language: Language,
) -> Iterator[BalanceJson]:
    executed = {(f.form, f.period): f for f in filings if f.form in FORMS[:2] and f.period}
    forecasts = [f for f in filings if f.form == "png-5"]
    estimated = [(f, grouped(f.rows, "month")) for f in forecasts if not _lack_of(f)]
    unread = [note for f in forecasts if (note := _lack_of(f)) and f.period]
    months = {month for _, month in executed} | {note.period for note in unread if note.period}
    months |= {Month.of(day) for _, by_month in estimated for (day,) in by_month} | {*openings}
    for month in sorted(months):
        purchases, transfers = (executed.get((form, month)) for form in FORMS[:2])
        found = _month(company, month, purchases, transfers, tariffs, language)
        found["opening"] = openings.get(month)
        found["estimates"] = [
            _estimate(filed, rows, found)
            for filed, by_month in estimated
            if (rows := by_month.get((month.first_day,)))
        ]
        found["notes"] += [note.to_json(language) for note in unread if note.period == month]
        yield found


def _accumulated(months: Iterable[BalanceJson], language: Language) -> Iterator[BalanceJson]:
    """Adds one company's months up, from its first that is executed and anew at each opening."""
    so_far: str | None = "0.00"
    needs, expected = list[NeedJson](), None
    for found in months:
        month = Month.parse(found["period"])
        if found["opening"] is not None:
            so_far, needs = found["opening"], []
        elif expected or len(found["missing"]) < 2:
            if expected and expected < month:
                skipped = "..".join(dict.fromkeys(map(str, (expected, month.plus(-1)))))
                message = _NO_PURCHASES.render(language, months=skipped)
                needs.append({"period": str(expected), "message": message})
            needs += ({"period": str(month), "message": m} for m in _needs_of(found, language))
            so_far = None if needs else total([so_far, found["balance"]])
        else:
            yield found
            continue
        expected = month.plus(1)
        found["accumulated"], found["status"] = so_far, _position(so_far)
        yield found | {"needs": needs[:_MOST_NEEDS]}


def _needs_of(found: BalanceJson, language: Language) -> Iterator[str]:
    """What keeps a month from having a balance."""
    if "png-1" in found["missing"]:
        yield _NO_PURCHASES.render(language, months=found["period"])
    elif found["balance"] is None:
        yield from (note["message"] for note in found["notes"])
    for code, first in {row["code"]: row for row in reversed(found["unpriced"])}.items():
        bars = sorted({row["bar"] for row in found["unpriced"] if row["code"] == code})
        said = {"months": found["period"], "bars": first_few(bars, 10)}
        yield _TO_LOAD[code].render(language, **said) if code in _TO_LOAD else first["message"]


def _month(
    company: str,
    month: Month,
    purchases: Filed | None,
    transfers: Filed | None,
    tariffs: Tariffs,
    language: Language,
) -> BalanceJson:
    at_bar = cache(partial(tariffs.at_bar, month=month))
    missing = [form for form, f in zip(FORMS, (purchases, transfers), strict=False) if not f]
    notes = [note for f in (purchases, transfers) if f and (note := _lack_of(f))]
    purchases, transfers = (f if f and not _lack_of(f) else None for f in (purchases, transfers))
    contracts, unpriced = contracts_in(purchases, at_bar, language) if purchases else ([], [])
    mre = total(contract["mre"] for contract in contracts) if purchases else None
    mpg = total(contract["mpg"] for contract in contracts) if purchases else None
    moved = _transfers(transfers) if transfers else None
    net = moved["net"] if moved else "0" if "png-3" in missing else None
    return {
        "company": company,
        "period": str(month),
        "is_estimate": True,
        "mre": mre,
        "mpg": mpg,
        "difference": _less(mre, mpg),
        "transfers": moved,
        "balance": _less(_less(mre, mpg), net),
        "opening": None,
        "accumulated": None,
        "status": "unknown",
        "needs": [],
        "missing": missing,
        "unpriced": unpriced,
        "notes": [note.to_json(language) for note in notes],
        "estimates": [],
        "contracts": contracts,
    }


def _lack_of(filed: Filed) -> Note | None:
    return filed.lack(_NEEDS[filed.form])


def _transfers(filed: Filed) -> TransfersJson:
    """Sums what was received and paid. A transfer to oneself, which 0.1.0 took, is left out."""
    rows = [row for row in filed.rows if row["counterpart"] != filed.company]
    received, paid = (
        sum((row["amount"] for row in rows if row["direction"] == direction), Decimal(0))
        for direction in "IA"
    )
    return {
        "received": money(received),
        "paid": money(paid),
        "net": money(received - paid),
        "source": filed.source(*rows),
    }


def _estimate(filed: Filed, rows: list[Row], actual: BalanceJson) -> EstimateJson:
    """Sums a month's estimate. A blank amount is worked out from its row's prices and factors."""
    mre = mpg = Decimal(0)
    for row in rows:
        png = [
            row[price] * (1 if row[factor] is None else row[factor])
            for price, factor in PNG_PRICES.items()
        ]
        own = [row[price] for price in CONTRACT_PRICES]
        mre += amount("MRE", row, own, "v)")[0] if row["mre"] is None else row["mre"]
        mpg += amount("MPG", row, png, "w)")[0] if row["mpg"] is None else row["mpg"]
    return {
        "review": str(filed.period) if filed.period else None,
        "mre": money(mre),
        "mpg": money(mpg),
        "mre_error": _less(actual["mre"], money(mre)),
        "mpg_error": _less(actual["mpg"], money(mpg)),
        "source": filed.source(*rows),
    }


def _share(months: list[BalanceJson], review: Month) -> ShareJson:
    by_period, last = {b["period"]: b for b in months}, str(review.plus(-3))
    executed = [b for b in months if b["period"] <= last and len(b["missing"]) < 2]
    has_a_past = executed or any(b["opening"] for b in months)
    accumulated = (
        (by_period[last]["accumulated"] if last in by_period else None) if has_a_past else "0.00"
    )
    estimates = [
        next((e for e in by_period[period]["estimates"] if e["review"] == str(review)), None)
        if (period := str(review.plus(n))) in by_period
        else None
        for n in (-2, -1, 0)
    ]
    estimated = total(e and _less(e["mre"], e["mpg"]) for e in estimates)
    return {
        "company": months[0]["company"],
        "accumulated": accumulated,
        "estimated": estimated,
        "balance": (balance := total([accumulated, estimated])),
        "status": _position(balance),
        "sources": [estimate["source"] for estimate in estimates if estimate],
    }


def _position(balance: str | None) -> Position:
    if balance is None:
        return "unknown"
    return "receiver" if Decimal(balance) > 0 else "payer" if Decimal(balance) < 0 else "even"


def _less(first: str | None, second: str | None) -> str | None:
    return None if first is None or second is None else money(Decimal(first) - Decimal(second))
