"""A small market: three distributors, February to April 2019. test_balances.py works it out."""

from decimal import Decimal

from tests.support.tables import table
from ventanilla.png.quarters import shipped_sources
from ventanilla.png.tariffs import Tariffs

EXAMPLE = {"ppm": "20", "pemp": "17", "pemf": "14.5", "ppl": "24", "pelp": "20.5", "pelf": "16.4"}

BAR_MAP = table("B0014|Lima|220|1|1", "B0006|Trujillo Norte||1.02|1.01", "B0057|Dolorespata||1|1")
BARS = [
    dict(zip(("bar", "substation", "kv", "fne", "fpp"), line.split("|"), strict=True))
    for line in BAR_MAP.decode().splitlines()
]
# The resolution before covers the first three days of February. Here it has the same prices.
EARLIER = (
    shipped_sources()[0]
    .replace("017-2019", "166-2018")
    .replace("2019-02-04", "2018-11-04")
    .replace("2019-04-30", "2019-02-03")
)
MONTHS = ("201902", "201903", "201904")


def indices(fa):
    """Six prices that give exactly this factor: a power price of 5.76 adds 1 to PB and to PL."""
    bar, tender = (str(Decimal(base) * Decimal(fa) - 1) for base in ("18.34", "20.99"))
    return {"ppm": "5.76", "pemp": bar, "pemf": bar, "ppl": "5.76", "pelp": tender, "pelf": tender}


def tariffs(*recorded, quarters=()):
    months = [{"month": month, **indices(fa)} for month, fa in recorded]
    return Tariffs(
        {
            "quarters": list(quarters),
            "indices": months,
            "bar_maps": [{"valid_from": None, "bars": BARS}],
        }
    )


def purchase(month, company, bar, figures, signed="20150101"):
    """`figures` are kW, peak and off-peak kWh, and their three prices."""
    return f"{month}|{company}|GEN|{bar}|{company}_GEN_{signed}||0|{'|'.join(figures.split())}|||||"


def transfer(month, company, other, direction, soles, kind="P"):
    return f"{company}|{other}|{month}|{month}15|{kind}|{direction}|{soles}|"


def market():
    """Each file's name and content."""
    files = {}
    for month in MONTHS:
        files[f"AAA-1-{month}.txt"] = table(
            purchase(month, "AAA", "14", "1000 100000 400000 25 21 17"),
            purchase(month, "AAA", "B0006", "500 50000 100000 22 24 12"),
            purchase(month, "AAA", "14", "100 10000 0 30 20 15", signed="20180601"),
        )
        files[f"BBB-1-{month}.txt"] = table(
            purchase(month, "BBB", "B0006", "2000 200000 600000 20 18 15")
        )
        files[f"CCC-1-{month}.txt"] = table(
            purchase(month, "CCC", "57", "100 10000 30000 22.39 20.34 16.22")
        )
    files["AAA-3-201903.txt"] = table(transfer("201903", "AAA", "BBB", "I", 3000))
    files["BBB-3-201903.txt"] = table(transfer("201903", "BBB", "AAA", "A", 3000))
    # For the review of April, with the amounts left for us to work out but in April itself.
    files["BBB-5-201904.txt"] = table(
        *(
            purchase(month, "BBB", "B0006", "2000 200000 500000 20 18 15").removesuffix("|||||")
            + f"|1.01||22|20|16|{amounts}"
            for month, amounts in zip(MONTHS, ("|", "|", "164441|151001"), strict=True)
        )
    )
    return files
