"""The work on filings' rows. It runs in a sidecar, and the server keeps digests only as bytes."""

import pickle
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ventanilla.discrepancies.kinds import DiscrepancyJson, Tolerances
from ventanilla.discrepancies.search import REGISTERS, discrepancies
from ventanilla.language import Language
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.rows.filed import Filed
from ventanilla.osinergmin.rows.peak_hours import PeakHours
from ventanilla.osinergmin.rows.spool import Amendment, Index, Spool
from ventanilla.png.balances import BalanceJson, balances
from ventanilla.png.tariffs import Tariffs


def digest_table(filed: Filed, spool: Path, index: Index, peak: PeakHours) -> bytes:
    from ventanilla.osinergmin.rows.digests import digest

    with spool.open("rb") as file:
        rows = digest(forms.form(filed.form), Spool(file, index), peak)
    return pickle.dumps(replace(filed, rows=rows))


def digest_register(filed: Filed, amendments: Sequence[Amendment]) -> bytes:
    from ventanilla.osinergmin.rows.registers import register_of

    rows = register_of(forms.form(filed.form), amendments).to_dicts()
    return pickle.dumps(replace(filed, rows=rows))


def balances_in(digests: list[bytes], tariffs: Tariffs, language: Language) -> list[BalanceJson]:
    return balances(list(map(pickle.loads, digests)), tariffs, language)


def discrepancies_in(
    digests: list[bytes], tolerances: Tolerances, language: Language
) -> list[DiscrepancyJson]:
    """The server knows every register, so one that was never filed is empty."""
    filings: list[Filed] = list(map(pickle.loads, digests))
    filed = {(f.form, f.company) for f in filings}
    unfiled = {(form, f.company) for f in filings for form in REGISTERS} - filed
    filings += (Filed(form, company, None, []) for form, company in unfiled)
    return [found.to_json(language) for found in discrepancies(filings, tolerances)]
