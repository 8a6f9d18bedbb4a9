"""An edition that adds a field to PNG's table 2."""

from dataclasses import replace
from datetime import date

from ventanilla.osinergmin.editions import SHIPPED, Editions
from ventanilla_filings.edition_files import read_edition

WIDER_SALES = """
title = { es = "Con medidores", en = "With meters" }
source = "Res. 001-2027"

[forms.png-2]
fields = [
  "month", "company", "system", "tariff", "customers",
  "peak_kwh", "off_peak_kwh", "total_kwh", "peak_kw", "billed",
  { name = "meters", label = { es = "Medidores", en = "Meters" }, type = "number", size = 8 },
]
"""


def loaded(name, text, since=date(2015, 1, 1)):
    return Editions((replace(read_edition(name, text.encode(), SHIPPED), valid_from=since),))
