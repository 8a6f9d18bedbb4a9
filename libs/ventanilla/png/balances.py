"""Each distributor's compensation balance, month by month, and its estimates against it.

The procedure that allocates transfers is not among our sources, so every balance is an estimate:
MRE less MPG, less the net transfers received. What is not known is null, and never zero.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache, partial

from typing_extensions import TypedDict

from ventanilla.decimals import money
from ventanilla.language import Language
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.filed import Filed, Note, NoteJson, Row, SourceJson, grouped
from ventanilla.png.purchases import (
    CONTRACT_PRICES,
    QUANTITIES,
    ContractJson,
    UnpricedJson,
    amount,
    contracts_in,
    total,
)
from ventanilla.png.tariffs import DEFINITIONS, Tariffs

FORMS = ("png-1", "png-3", "png-5")

_PNG_PRICES = {
    "png_power_price": "power_factor",
    "png_peak_price": "energy_factor",
    "png_off_peak_price": "energy_factor",
}
_PURCHASE = (*QUANTITIES, *CONTRACT_PRICES)
_NEEDS = {
    "png-1": ("contract", "supplier", "bar", *_PURCHASE),
    "png-3": ("counterpart", "direction", "amount"),
    "png-5": ("month", *_PURCHASE, *_PNG_PRICES, *_PNG_PRICES.values(), "mre", "mpg"),
}


class TransfersJson(TypedDict):
    received: str
    paid: str
    net: str
    source: SourceJson


class EstimateJson(TypedDict):
    """From the table 5 of one `review`. Each error is what was later filed, less the estimate."""

    review: str | None
    mre: str
    mpg: str
    mre_error: str | None
    mpg_error: str | None
    source: SourceJson


class BalanceJson(TypedDict):
    """A positive `balance` is owed to the distributor. `missing` names tables not filed yet.

    `accumulated` runs from the first month for which the distributor filed table 1 or 3.
    """

    company: str
    period: str
    is_estimate: bool
    mre: str | None
    mpg: str | None
    difference: str | None
    transfers: TransfersJson | None
    balance: str | None
    accumulated: str | None
    missing: list[str]
    unpriced: list[UnpricedJson]
    notes: list[NoteJson]
    estimates: list[EstimateJson]
    contracts: list[ContractJson]


class ShareJson(TypedDict):
    company: str
    accumulated: str | None
    estimated: str | None
    balance: str | None
    sources: list[SourceJson]


class CompensationJson(TypedDict):
    """For a review in month t: what was accumulated by t-3, plus the estimates for t-2 to t."""

    review: str
    is_estimate: bool
    balance: str | None
    companies: list[ShareJson]
    article: str


def balances(filings: Sequence[Filed], tariffs: Tariffs, language: Language) -> list[BalanceJson]:
    """In order of company and month."""
    companies = sorted({filed.company for filed in filings if filed.form in FORMS})
    return [
        balance
        for company in companies
        for balance in _months([f for f in filings if f.company == company], tariffs, language)
    ]


def compensation(found: Sequence[BalanceJson], review: Month) -> CompensationJson:
    """A distributor whose first month comes after the review has no share in it."""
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


def _months(filings: list[Filed], tariffs: Tariffs, language: Language) -> Iterator[BalanceJson]:
    executed = {(f.form, f.period): f for f in filings if f.form in FORMS[:2] and f.period}
    forecasts = [f for f in filings if f.form == "png-5"]
    estimated = [(f, grouped(f.rows, "month")) for f in forecasts if not _lack_of(f)]
    unread = [note for f in forecasts if (note := _lack_of(f)) and f.period]
    filed_months = {month for _, month in executed}
    months = filed_months | {Month.of(day) for _, by_month in estimated for (day,) in by_month}
    months |= {note.period for note in unread if note.period}
    accumulated: str | None = "0.00"
    previous = None
    for month in sorted(months):
        purchases, transfers = (executed.get((form, month)) for form in FORMS[:2])
        found = _month(filings[0].company, month, purchases, transfers, tariffs, language)
        if filed_months and month >= min(filed_months):
            follows = previous is None or previous.plus(1) == month
            accumulated, previous = (
                total([accumulated, found["balance"]]) if follows else None,
                month,
            )
            found["accumulated"] = accumulated
        found["estimates"] = [
            _estimate(filed, rows, found)
            for filed, by_month in estimated
            if (rows := by_month.get((month.first_day,)))
        ]
        found["notes"] += [note.to_json(language) for note in unread if note.period == month]
        yield found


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
        "accumulated": None,
        "missing": missing,
        "unpriced": unpriced,
        "notes": [note.to_json(language) for note in notes],
        "estimates": [],
        "contracts": contracts,
    }


def _lack_of(filed: Filed) -> Note | None:
    return filed.lack(_NEEDS[filed.form])


def _transfers(filed: Filed) -> TransfersJson:
    """0.1.0 accepted a transfer to oneself, which moves nothing."""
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
    """An amount that the filer left blank is worked out from the row's own prices and factors."""
    mre = mpg = Decimal(0)
    for row in rows:
        png = [
            row[price] * (1 if row[factor] is None else row[factor])
            for price, factor in _PNG_PRICES.items()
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
    accumulated = (
        (by_period[last]["accumulated"] if last in by_period else None) if executed else "0.00"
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
        "balance": total([accumulated, estimated]),
        "sources": [estimate["source"] for estimate in estimates if estimate],
    }


def _less(first: str | None, second: str | None) -> str | None:
    return None if first is None or second is None else money(Decimal(first) - Decimal(second))
