"""Offer files for tests. A row is written with single spaces, and laid out in cells here."""

from datetime import date

from ventanilla import siget
from ventanilla.events import offer_to_message

DAY = date(2026, 3, 15)

BILATERALS = "[TRANSACCIONES BILATERALES]"
CONTRACTS = "[TOTAL CONTRATOS]"
OFFERS = "[OFERTAS DE OPORTUNIDAD]"
UNIT_COSTS = "[COSTOS DE FUNCIONAMIENTO POR UNIDAD / GGP]"
PARTICIPANT_COSTS = "[COSTOS DE FUNCIONAMIENTO POR PM]"
CONFIRMATIONS = "[CONFIRMACION DE COMERCIALIZACION]"

_LEFT_OUT = ("costs-missing", "contracts-missing")


class Raw(str):
    """A line that goes into the file exactly as it is."""


def offer_file(*lines, operator="G01", day=DAY, kind="INYECCION"):
    """The header takes lines 1 to 6, so the first flag is on line 7 and the first row on 8."""
    header = ["[IDENTIFICACION]", kind, operator, *f"{day:%d %m %y}".split()]
    return "\n".join([*header, *map(laid_out, lines), ""]).encode()


def laid_out(line):
    if isinstance(line, Raw) or line.startswith("["):
        return line
    return "".join(value.ljust(12) for value in line.split()).rstrip()


def simple_offer(operator, day, price="70.80", unit="U1", kind="INYECCION"):
    row = f"{unit} 00:00 24:00 0 20 {price}"
    return offer_file(OFFERS, row, operator=operator, day=day, kind=kind)


def contract_file(operator, day, *rows, kind="INYECCION"):
    """Each row is `START END MW OTHER`."""
    lines = (f"{operator} {row}" for row in rows)
    return offer_file(CONTRACTS, *lines, operator=operator, day=day, kind=kind)


def findings_in(data, profile=None):
    """All but the warnings about sections that a short example lacks."""
    report = siget.check(data, profile or siget.Profile())
    return [finding for finding in report.findings if finding.code not in _LEFT_OUT]


def places(data, profile=None):
    return [(f.code, f.line, f.column) for f in findings_in(data, profile)]


def codes(verdict, severity=None):
    """The codes in a verdict's JSON, again without the warnings about absent sections."""
    return [
        finding["code"]
        for finding in verdict["findings"]
        if finding["code"] not in _LEFT_OUT and severity in (None, finding["severity"])
    ]


def stored(offer):
    return offer_to_message(offer).SerializeToString()
