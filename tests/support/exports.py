"""Every export that the product has, made of text that a spreadsheet could take for a formula."""

import io
from dataclasses import replace
from datetime import date
from decimal import Decimal

from tests.support.offers import OFFERS, offer_file, stored
from tests.support.tables import converted, examine, row, table
from ventanilla import siget, summaries
from ventanilla.osinergmin.answers import ObligationJson
from ventanilla.osinergmin.code_lists import printed_list
from ventanilla.osinergmin.faults import faults_workbook
from ventanilla.osinergmin.lines.source import Source
from ventanilla.png import price_sheets
from ventanilla.png.tariffs import Tariffs
from ventanilla.siget import Profile, sheets
from ventanilla.templates import template
from ventanilla_ledger import exports
from ventanilla_ledger.contracts import Contracts

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(1)"]
# Of those signs, an offer's code can begin only with this one.
CODE = "-A1"
OFFER = siget.read(offer_file(OFFERS, f"{CODE} 00:00 24:00 0 20 70.80", operator=CODE))


def written(write, offer):
    write(offer, out := io.BytesIO())
    return out.getvalue()


def hostile_exports():
    """By file name: the export, and the texts that it must hold."""
    remarks = table(*(f"COMP|200409|{text}" for text in FORMULAS))
    faulty = table(*(row("png-3", amount=text) for text in FORMULAS))
    report, source = examine(faulty, "png-3").report, Source(io.BytesIO(faulty), FORMULAS[0])
    codes = dict(zip(FORMULAS, FORMULAS, strict=True))
    edition = replace(printed_list("sicli-bars"), codes=codes, valid_from=date(2020, 1, 1))
    [quarter] = (tariffs := Tariffs()).quarters
    named = (
        quarter.substations[0]._replace(name=t, kv=Decimal(n)) for n, t in enumerate(FORMULAS, 1)
    )
    noted = quarter.substations[0]._replace(bars=(FORMULAS[0],))
    tariffs.quarters[:] = [replace(quarter, resolution=FORMULAS[0], substations=(*named, noted))]
    owed = dict.fromkeys(ObligationJson.__annotations__) | {"status": "missing"}
    of_tables = {
        "table.csv": converted(remarks, "sein-obse", "csv"),
        "table.xlsx": converted(remarks, "sein-obse", "xlsx"),
        "faults.xlsx": faults_workbook(report, source, "es"),
        "prices.csv": price_sheets.as_csv(tariffs, None, None),
        "prices.xlsx": price_sheets.as_workbook(tariffs, None, None),
        "owed.xlsx": summaries.obligations([owed | {"refers_to": t} for t in FORMULAS], "es"),
        "template.xlsx": template("sicli-4", "es", lists=[edition]),
        "header.xlsx": template("siget-offer", "es", operator=FORMULAS[0], equipment=FORMULAS),
    }
    day = exports.Exported(OFFER.day, [stored(OFFER)], Contracts([], Profile()))
    of_offers = {
        "offer.csv": written(sheets.write_csv, OFFER),
        "offer.xlsx": written(sheets.write_xlsx, OFFER),
        "day.csv": exports.as_file([day], "csv", "offers", False),
        "day.xlsx": exports.as_file([day], "xlsx", "offers", False),
    }
    return {
        name: (data, [CODE] if name in of_offers else FORMULAS)
        for name, data in (of_tables | of_offers).items()
    }
