"""A supplier's and a distributor's month, sound or with each kind of wrong billing planted."""

from decimal import Decimal

from tests.support.png import purchase
from tests.support.tables import readings, row, table

RUC = "20504572146"

# Its readings are 200.25 kWh in each quarter of an hour of February 2026.
_SALE = {
    "month": "202602",
    "supply": "CL0001",
    "supply_point": "B0164",
    "reference_bar": "B0014",
    "peak_energy_price": "14.3",
    "off_peak_energy_price": "12.7",
    "power_price": "21.5",
    "peak_mwh": "112.14",
    "off_peak_mwh": "426.132",
    "excess_power_billed": "0",
    "peak_demand_mw": "0.801",
    "off_peak_demand_mw": "0.801",
}
_CONTRACT = {
    "supply": "CL0001",
    "supply_point": "B0164",
    "reference_bar": "B0014",
    "ruc": RUC,
    "signed_on": "20200115",
    "start": "20200201",
    "end": "20301231",
    "contract": "C1",
    "peak_energy_price": "14.3",
    "off_peak_energy_price": "12.7",
    "peak_power_price": "21.5",
    "currency": "S",
    "renewal": "NO",
    "renewal_term": "",
    "has_adjustment": "N",
    "peak_mw": "1",
    "minimum_mw": "",
    "has_excess_penalty": "S",
}
# For each supply, what is changed in its sale and in its contract.
_FAULTS = {
    "CL0001": ({"peak_energy_price": "143"}, {}),
    "CL0002": ({"off_peak_energy_price": "11"}, {}),
    "CL0003": ({"power_price": "25"}, {}),
    "CL0004": ({"reference_bar": "B0006"}, {}),
    "CL0005": ({}, {"end": "20211231"}),
    "CL0006": ({}, {"start": "20270101"}),
    "CL0007": ({}, {"peak_mw": "0.1"}),
    "CL0008": ({"generation_billed": "10"}, {}),
    "CL0009": ({}, {}),
}
PLANTED = [
    ("billed-amount", "sicli-5", "CL0008"),
    ("contract-ended", "sicli-4", "CL0005"),
    ("contract-ended", "sicli-5", "CL0005"),
    ("contract-not-begun", "sicli-4", "CL0006"),
    ("contract-not-begun", "sicli-5", "CL0006"),
    ("excess-not-billed", "sicli-5", "CL0007"),
    ("off-peak-price", "sicli-5", "CL0002"),
    ("peak-price", "sicli-5", "CL0001"),
    ("power-price", "sicli-5", "CL0003"),
    ("reference-bar", "sicli-5", "CL0004"),
    ("regulated-price", "png-5", "B0014"),
    ("sold-more-than-bought", "png-2", None),
]


def sale(**changes):
    """Unless it is given, the amount follows from the row's own prices."""
    own = _SALE | changes
    prices = (
        own[name] or 0 for name in ("peak_energy_price", "off_peak_energy_price", "power_price")
    )
    quantities = (Decimal("1121.4"), Decimal("4261.32"), 801)
    soles = round(sum(Decimal(p) * q for p, q in zip(prices, quantities, strict=True)), 2)
    return row(
        "sicli-5", **{name: str(v) for name, v in ({"generation_billed": soles} | own).items()}
    )


def contract(**changes):
    return row("sicli-3", **_CONTRACT | changes)


def estimate(month, **changes):
    """At Lima's prices of 2019."""
    prices = {"png_power_price": "22.39", "png_peak_price": "20.26", "png_off_peak_price": "16.52"}
    return row("png-5", month=month, **{"bar": "B0014", "mre": "", "mpg": ""} | prices | changes)


def month(company, is_planted):
    """Each table by its form, in an order in which they can be filed."""
    faults = {supply: both if is_planted else ({}, {}) for supply, both in _FAULTS.items()}
    sold = {
        "total_kwh": "999000000" if is_planted else "450000",
        "peak_kwh": "",
        "off_peak_kwh": "",
    }
    power = "1" if is_planted else "22.39"
    lines = {
        "sicli-1": [row("sicli-1", company=company, ruc=RUC)],
        "sicli-2": [row("sicli-2", company=company, ruc=RUC, supply=supply) for supply in faults],
        "sicli-3": [contract(company=company, supply=s, **own) for s, (_, own) in faults.items()],
        "sicli-4": [line for supply in faults for line in readings(supply, company=company)],
        "sicli-5": [sale(company=company, supply=s, **own) for s, (own, _) in faults.items()],
        "png-1": [purchase("201903", company, "14", "1000 100000 400000 25 21 17")],
        "png-2": [row("png-2", month="201903", company=company, **sold)],
        "png-5": [
            estimate(f"20190{n}", company=company, png_power_price=power) for n in range(2, 8)
        ],
    }
    return {form: table(*own) for form, own in lines.items()}


def brief(found):
    return sorted(
        (d["kind"], d["sides"][0]["form"], d["subject"].split()[0] if "/" in d["subject"] else None)
        for d in found
    )
