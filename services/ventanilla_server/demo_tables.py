"""A month of Peru's forms for the demo. The companies, users and figures are invented.

Four disagreements are planted: a transfer, a supply's peak energy, the other's excess power, which
was not billed, and a group in maintenance.
One supply also lacks two hours of readings, too few to disagree with its bill.
"""

import math
import re
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from io import BytesIO
from typing import NamedTuple

from ventanilla.osinergmin.importing.recipe import Recipe
from ventanilla.osinergmin.months import Month
from ventanilla.png.quarters import shipped_sources
from ventanilla_filings.statement import Statement

DISTRIBUTOR, NEIGHBOUR, SUPPLIER, SYSTEM_OPERATOR = COMPANIES = "DCEN", "DNOR", "GSUR", "COES"
RUC = "20999999990"

# Each supply's point, name and mean kWh in a quarter of an hour.
_SUPPLIES = {
    "CL9001": ("B0047", "Mina de prueba", 900),
    "CL9002": ("B0018", "Planta de prueba", 350),
}
# Each distributor's bar, mean kWh in a quarter of an hour, and contract prices.
_PURCHASES = {
    DISTRIBUTOR: ("B0014", 2600, (22.1, 19.8, 16.4)),
    NEIGHBOUR: ("B0006", 1500, (24.3, 21.6, 17.2)),
}
# How far each distributor's estimate of its purchases is from what it then bought.
_ESTIMATED = {DISTRIBUTOR: Decimal("0.96"), NEIGHBOUR: Decimal("1.03")}
# The supply with a gap, and its missing quarters of an hour: 08:00 to 10:00 on the 12th.
_GAP = "CL9001", range(11 * 96 + 32, 11 * 96 + 40)

FAULTY, OWED = "carga-con-errores.txt", "ventas-reguladas.txt"
METERS, METER_MAP = "medidores", "medidores.toml"

_METER_MAP = Recipe(
    "sicli-4",
    set={"company": SUPPLIER, "supply": "{file.1}", "supply_point": "{file.2}"},
    column={"time": "Fecha+Hora", "active_kwh": "kW", "reactive_kvarh": "kVAr"},
    unit={"active_kwh": "kW", "reactive_kvarh": "kVAr"},
    stamped="start",
).to_toml()

BAR_MAP = b"""barra;subestacion;kV;FNE;FPP
B0014;Santa Rosa;220;1;1
B0006;Trujillo Norte;220;1.0098;1.0004
"""


class Example(NamedTuple):
    company: str
    statement: Statement
    data: bytes


def filed(month: Month) -> Iterator[Example]:
    """The filings that the demo starts with, in an order in which each finds what it cites."""
    for company, form, name, data in (
        (SUPPLIER, "sicli-1", "usuarios.txt", _users()),
        (SUPPLIER, "sicli-2", "suministros.txt", _supplies()),
        (SUPPLIER, "sicli-3", "contratos.txt", _contracts(month)),
        (SUPPLIER, "sicli-4", "carga.txt", _load(month)),
        (SUPPLIER, "sicli-5", "ventas.txt", _sales(month)),
        *((c, "png-contract", f"{_contract(c)}.pdf", _contract_copy(c)) for c in _PURCHASES),
        *((c, "png-1", f"compras-{c}.txt", _purchases(month, c)) for c in _PURCHASES),
        (DISTRIBUTOR, "png-3", "aportes.txt", _transfer(month, DISTRIBUTOR, NEIGHBOUR, "A", 9000)),
        (NEIGHBOUR, "png-3", "ingresos.txt", _transfer(month, NEIGHBOUR, DISTRIBUTOR, "I", 8100)),
        (SYSTEM_OPERATOR, "sein-mant", f"MANT{month.first_day:%y%m}.TXT", _maintenance(month)),
        (SYSTEM_OPERATOR, "sein-pfir", f"01_PFIR{month.first_day:%y%m}.txt", _firm_power(month)),
        (DISTRIBUTOR, "png-4", "mediciones.txt", _purchase_readings(month)),
        (SYSTEM_OPERATOR, "sein-prod", f"PROD{month.first_day:%y%m}.TXT", _output(month)),
        (SYSTEM_OPERATOR, "sein-cmar", f"CMAR{month.first_day:%y%m}.TXT", _marginal_costs(month)),
    ):
        yield Example(company, Statement.checked(form_id=form, period=str(month), name=name), data)
    review = month.plus((1 - month.first_day.month) % 3)  # January, April, July or October.
    for company in _PURCHASES:
        name = f"estimaciones-{company}-{_compact(review)}.txt"
        statement = Statement.checked(form_id="png-5", period=str(review), name=name)
        yield Example(company, statement, _estimates(month, company))
    nil = Statement.checked(form_id="png-2", period=str(month), nil=True)
    yield Example(NEIGHBOUR, nil, b"")


def quarter(month: Month) -> bytes:
    """The shipped resolution's prices, as if they held around the month."""
    changes = {
        "resolution": f'"DEMO-{month}"',
        "valid_from": month.first_day,
        "valid_until": month.plus(2).last_day,
    }
    source = shipped_sources()[0]
    for name, value in changes.items():
        source = re.sub(f"(?m)^{name} = .*", f"{name} = {value}", source)
    return source.encode()


def to_try(month: Month) -> dict[str, bytes]:
    """The table that the distributor still owes, and one with faults."""
    head = (_compact(month), DISTRIBUTOR, "SE0901")
    sales = [
        (*head, 15, 48210, "", "", 6120450.5, "", 4590337.88),
        (*head, 3, 112, 210400, 803900.25, 1014300.25, 1890, 608580),
    ]
    lines = _load(month).decode().splitlines()[:96]
    lines[2] = lines[2].replace(f"{_compact(month)}010045", "2.02603E+11")
    lines[6] = lines[6].rpartition("|")[0]
    lines[9] = lines[8]
    return {OWED: _table(sales), FAULTY: _table(zip(lines))}


def to_import(month: Month) -> dict[str, bytes]:
    """The supplier's readings as its meters export them: in kW, and stamped at the start."""
    exports = {METER_MAP: _METER_MAP.encode()}
    for supply, (point, _, mean) in _SUPPLIES.items():
        rows = (
            f"{at - timedelta(minutes=15):%d/%m/%Y;%H:%M};{4 * kwh};{kwh}".replace(".", ",")
            for at, kwh in _readings(month, supply, mean)
        )
        lines = (f"Perfil de carga de {supply}", "Fecha;Hora;kW;kVAr", *rows, "")
        exports[f"{METERS}/{supply}_{point}.csv"] = "\r\n".join(lines).encode()
    return exports


def _table(rows: Iterable[Iterable[object]]) -> bytes:
    return "".join("|".join(map(str, row)) + "\n" for row in rows).encode()


def _compact(month: Month) -> str:
    return f"{month.first_day:%Y%m}"


def _curve(month: Month, mean: int) -> list[tuple[datetime, Decimal]]:
    """A month's values for each quarter of an hour around a mean, highest in the evening."""
    return [
        (
            month.start + timedelta(minutes=15 * (slot + 1)),
            Decimal(f"{mean * (1 + 0.25 * math.cos((slot - 80) * math.tau / 96)):.2f}"),
        )
        for slot in range(96 * month.last_day.day)
    ]


def _peak_and_rest(month: Month, mean: int) -> tuple[list[Decimal], list[Decimal]]:
    curve = [(1080 < at.hour * 60 + at.minute <= 1380, kwh) for at, kwh in _curve(month, mean)]
    return [kwh for is_peak, kwh in curve if is_peak], [
        kwh for is_peak, kwh in curve if not is_peak
    ]


def _users() -> bytes:
    contact = ("(01) 000 0000", "Nombre Apellido", "Gerente", "(01) 000 0001", "ul@example.com")
    return _table([(SUPPLIER, RUC, "Compañía de Prueba S.A.", "Av. Uno 123, Lima", *contact)])


def _supplies() -> bytes:
    return _table(
        (SUPPLIER, RUC, supply, name, "Km 12, Arequipa", f"A{supply[2:]}", "040101", "B072900")
        for supply, (_, name, _) in _SUPPLIES.items()
    )


def _contracts(month: Month) -> bytes:
    dates = (20200201, f"{month.year + 5}1231")
    terms = ("S", "21.5", "0", "14.3", "12.7", "AUT", "010000", 4, 4, "", "N", "S")
    return _table(
        (SUPPLIER, RUC, supply, 20200115, "00", f"C-{supply}", *dates, point, "B0014", *terms)
        for supply, (point, _, _) in _SUPPLIES.items()
    )


def _load(month: Month) -> bytes:
    return _table(
        (SUPPLIER, supply, point, f"{at:%Y%m%d%H%M}", kwh, kwh / 4)
        for supply, (point, _, mean) in _SUPPLIES.items()
        for at, kwh in _readings(month, supply, mean)
    )


def _readings(month: Month, supply: str, mean: int) -> list[tuple[datetime, Decimal]]:
    gap = _GAP[1] if supply == _GAP[0] else ()
    return [reading for slot, reading in enumerate(_curve(month, mean)) if slot not in gap]


def _sales(month: Month) -> bytes:
    rows = []
    for supply, (point, _, mean) in _SUPPLIES.items():
        peak, rest = _peak_and_rest(month, mean)
        mwh = [
            round(kwh / Decimal(1000), 4)
            for kwh in (sum(peak), sum(rest), sum(peak + rest) / Decimal(4))
        ]
        mwh[0] -= 12 * (supply == "CL9002")
        mw = [round(4 * max(readings) / 1000, 4) for readings in (peak, rest)]
        generation, toll = (
            round(143 * mwh[0] + 127 * mwh[1] + 21500 * mw[0], 2),
            round(31870 * mw[0], 2),
        )
        rows.append(
            (
                *(SUPPLIER, _compact(month), supply, "B0014", point, 9, "N", 14.3, 12.7, 21.5),
                *(*mwh, *mw, 31.87, 0, 0, 0, 1.0173, 1.0178, 1, 1, "BRG"),
                *(generation, toll, 0, 0, 0, 0, 0, 0, generation + toll),
            )
        )
    return _table(rows)


def _contract(company: str) -> str:
    return f"{company}_{SUPPLIER}_20200115"


def _transfer(month: Month, company: str, other: str, direction: str, soles: int) -> bytes:
    return _table(
        [(company, other, _compact(month), f"{_compact(month)}15", "P", direction, soles, "")]
    )


def _maintenance(month: Month) -> bytes:
    start, end = (f"10/{month.first_day:%m/%Y} {time}" for time in ("08:00", "12:00"))
    return _table([(start, end, "01", "00070", 50, "02", "Inspección", "02", "02", "02")])


def _contract_copy(company: str) -> bytes:
    from reportlab.pdfgen.canvas import Canvas

    page = Canvas(file := BytesIO(), invariant=True)
    page.drawString(72, 760, f"Contrato de prueba {_contract(company)}")
    page.save()
    return file.getvalue()


def _purchases(month: Month, company: str) -> bytes:
    bar, mean, prices = _PURCHASES[company]
    peak, rest = _peak_and_rest(month, mean)
    contract = (_compact(month), company, SUPPLIER, bar, _contract(company), 1, 1)
    factors = (1.0034, 1.0967, 0.9719, 1.0599, 0.9887)
    return _table([(*contract, 4 * max(peak), sum(peak), sum(rest), *prices, *factors)])


def _estimates(month: Month, company: str) -> bytes:
    """Only the month that table 1 also has. The amounts are left to be worked out."""
    bar, mean, prices = _PURCHASES[company]
    peak, rest = _peak_and_rest(month, mean)
    contract = (_compact(month), company, SUPPLIER, bar, _contract(company), 1, 1)
    bought = (4 * max(peak), sum(peak), sum(rest))
    expected = (round(quantity * _ESTIMATED[company]) for quantity in bought)
    return _table([(*contract, *expected, *prices, 1, 1, 22.39, 20.26, 16.52, "", "")])


def _purchase_readings(month: Month) -> bytes:
    head = (DISTRIBUTOR, _compact(month), "B0014")
    return _table((*head, f"{at:%Y%m%d%H%M}", kwh) for at, kwh in _curve(month, 2600))


def _output(month: Month) -> bytes:
    return _table(
        (f"{at:%d/%m/%Y %H:%M}", group, mw, mw / 5, fuel)
        for group, fuel, mean in (("00070", "05", 50), ("00001", "03", 70))
        for at, mw in _curve(month, mean)
    )


def _firm_power(month: Month) -> bytes:
    """By plant, in COES's own edition."""
    return _table([(_compact(month), "0016", 650.5), (_compact(month), "0011", 108)])


def _marginal_costs(month: Month) -> bytes:
    costs = _curve(month, 110)
    return _table((f"{at:%d/%m/%Y %H:%M}", "00014", cost / 1000, "00001") for at, cost in costs)
