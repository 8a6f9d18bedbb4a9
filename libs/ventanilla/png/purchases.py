"""What a month's purchases cost at contract prices (MRE) and at the PNG (MPG)."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from typing_extensions import TypedDict

from ventanilla.decimals import money, plain
from ventanilla.errors import VentanillaError
from ventanilla.formats import DecimalText
from ventanilla.language import Language
from ventanilla.osinergmin.rows.filed import Filed, Row, SourceJson, grouped
from ventanilla.png.figures import PricesJson, Step, rounded, step
from ventanilla.png.tariffs import DEFINITIONS, BarPrices

QUANTITIES = ("power_kw", "peak_kwh", "off_peak_kwh")
CONTRACT_PRICES = ("power_price", "peak_price", "off_peak_price")

_AMOUNT = "kW * P + (kWh_HP * P_HP + kWh_HFP * P_HFP) / 100"
_SYMBOLS = ("kW", "kWh_HP", "kWh_HFP", "P", "P_HP", "P_HFP")


class PurchaseJson(TypedDict):
    """One row of table 1. If it cannot be priced, `png` and `mpg` are null."""

    line: int
    bar: str
    png: PricesJson | None
    mre: DecimalText
    mpg: DecimalText | None
    working: list[Step]


class ContractJson(TypedDict):
    """Its prices are what was billed over the quantity, and null where that is zero."""

    contract: str
    supplier: str
    power_kw: DecimalText
    peak_kwh: DecimalText
    off_peak_kwh: DecimalText
    power_price: DecimalText | None
    peak_price: DecimalText | None
    off_peak_price: DecimalText | None
    mre: DecimalText
    mpg: DecimalText | None
    source: SourceJson
    rows: list[PurchaseJson]


class UnpricedJson(TypedDict):
    bar: str
    contract: str
    code: str
    message: str
    source: SourceJson


def amount(name: str, row: Row, prices: Sequence[Decimal], article: str) -> tuple[Decimal, Step]:
    """A row's cost at some prices. It is rounded, so that a total is the sum of what shows."""
    values = [*(row[quantity] for quantity in QUANTITIES), *prices]
    kw, peak, off_peak, power_price, peak_price, off_peak_price = map(Fraction, values)
    found = rounded(kw * power_price + (peak * peak_price + off_peak * off_peak_price) / 100)
    inputs = dict(zip(_SYMBOLS, values, strict=True))
    return found, step(name, _AMOUNT, found, f"{DEFINITIONS} {article}", **inputs)


def total(figures: Iterable[str | None]) -> str | None:
    """Adds amounts up. If one of them is not known, neither is the sum."""
    given = list(figures)
    return None if None in given else money(sum((Decimal(str(f)) for f in given), Decimal(0)))


def contracts_in(
    filed: Filed, at_bar: Callable[[str], BarPrices], language: Language
) -> tuple[list[ContractJson], list[UnpricedJson]]:
    unpriced: list[UnpricedJson] = []

    def purchase(row: Row) -> PurchaseJson:
        mre, mre_step = amount("MRE", row, [row[name] for name in CONTRACT_PRICES], "v)")
        found: PurchaseJson = {
            "line": row["line"],
            "bar": row["bar"],
            "png": None,
            "mre": money(mre),
            "mpg": None,
            "working": [mre_step],
        }
        try:
            prices, working = at_bar(row["bar"])
        except VentanillaError as error:
            why = error.text.of(language)
            unpriced.append(
                {
                    "bar": row["bar"],
                    "contract": row["contract"],
                    "code": error.code,
                    "message": why,
                    "source": filed.source(row),
                }
            )
            return found
        mpg, mpg_step = amount("MPG", row, prices, "w)")
        return found | {
            "png": prices.to_json(),
            "mpg": money(mpg),
            "working": [mre_step, *working, mpg_step],
        }

    by_contract = grouped(filed.rows, "contract", "supplier")
    found = [
        _contract(filed, rows, list(map(purchase, rows))) for _, rows in sorted(by_contract.items())
    ]
    return found, sorted(unpriced, key=lambda item: item["source"]["lines"])


def _contract(filed: Filed, rows: list[Row], purchases: list[PurchaseJson]) -> ContractJson:
    quantities = [sum((row[name] for row in rows), Decimal(0)) for name in QUANTITIES]
    billed = (
        sum(Fraction(row[quantity]) * Fraction(row[price]) for row in rows)
        for quantity, price in zip(QUANTITIES, CONTRACT_PRICES, strict=True)
    )
    prices = [
        money(rounded(b / Fraction(q))) if q else None
        for b, q in zip(billed, quantities, strict=True)
    ]
    return {
        "contract": rows[0]["contract"],
        "supplier": rows[0]["supplier"],
        "power_kw": plain(quantities[0]),
        "peak_kwh": plain(quantities[1]),
        "off_peak_kwh": plain(quantities[2]),
        "power_price": prices[0],
        "peak_price": prices[1],
        "off_peak_price": prices[2],
        "mre": total(purchase["mre"] for purchase in purchases) or "",
        "mpg": total(purchase["mpg"] for purchase in purchases),
        "source": filed.source(*rows),
        "rows": purchases,
    }
