"""The work on filings' rows. It runs in the pool, and the server keeps digests only as bytes."""

import pickle
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from ventanilla.discrepancies.kinds import DiscrepancyJson, Tolerances
from ventanilla.discrepancies.search import FORMS, REGISTERS, Found, discrepancies
from ventanilla.language import Language
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.filed import Filed, NoteJson
from ventanilla.osinergmin.rows.peak_hours import PeakHours
from ventanilla.osinergmin.rows.spool import LINE, Amendment, SpoolFile
from ventanilla.png.balances import BalanceJson, CompensationJson, balances, compensation
from ventanilla.png.tariffs import Tariffs

T = TypeVar("T")

_MOST_NOTES = 1000


def digest_table(filed: Filed, spool: SpoolFile, peak: PeakHours) -> bytes:
    from ventanilla.osinergmin.rows.digests import digest

    return pickle.dumps(replace(filed, rows=digest(filed.layout, spool, peak)))


def digest_register(filed: Filed, amendments: Sequence[Amendment]) -> bytes:
    """Only the fields that join it to other forms, since a register may be very long."""
    from ventanilla.osinergmin.rows.registers import layout_of, only, register_of

    form = layout_of(amendments)
    cited = {name for other in FORMS for name in forms.form(other).cited_fields.get(form.id, ())}
    citing = {name for names in form.cited_fields.values() for name in names}
    kept = only(form, cited | citing)
    traced = (LINE, "submission_id", "version") if citing else ()
    rows = register_of(kept, amendments).select(*kept.names, *traced, "retired_on").to_dicts()
    return pickle.dumps(replace(filed, layout=kept, rows=rows))


def from_balances(
    digests: list[bytes],
    tariffs: Tariffs,
    language: Language,
    pick: Callable[[list[BalanceJson]], T],
) -> T:
    return pick(balances(list(map(pickle.loads, digests)), tariffs, language))


def picked_balances(
    company: str | None, period: Month | None, page: slice, found: list[BalanceJson]
) -> list[BalanceJson]:
    return [
        b
        for b in found
        if company in (None, b["company"]) and period in (None, Month.parse(b["period"]))
    ][page]


def overview(
    company: str | None, review: Month | None, found: list[BalanceJson]
) -> tuple[list[BalanceJson], CompensationJson | None]:
    """Every balance without its contracts, which are most of its size, and a review's sum."""
    found = picked_balances(company, None, slice(None), found)
    return [b | {"contracts": []} for b in found], compensation(found, review) if review else None


class Wanted(NamedTuple):
    """A page of the discrepancies that involve all of `companies`."""

    companies: set[str]
    period: Month | None
    kind: str | None
    page: slice


def discrepancies_in(digests: list[bytes], tolerances: Tolerances) -> bytes:
    """Compares filings. The server knows every register, so one that was never filed is empty."""
    filings: list[Filed] = list(map(pickle.loads, digests))
    filed = {(f.form, f.company) for f in filings}
    unfiled = {(form, f.company) for f in filings for form in REGISTERS} - filed
    filings += (Filed(forms.form(form), company, None, []) for form, company in unfiled)
    return pickle.dumps(discrepancies(filings, tolerances))


def picked_discrepancies(
    every: bytes, language: Language, wanted: Wanted
) -> tuple[list[DiscrepancyJson], list[NoteJson]]:
    found: Found = pickle.loads(every)
    picked = [
        d
        for d in found.discrepancies
        if wanted.companies <= {d.first.source["company"], d.second.source["company"]}
        and wanted.period in (None, d.period)
        and wanted.kind in (None, d.kind)
    ]
    notes = [
        note.to_json(language)
        for note in ([] if wanted.page.start else found.notes)
        if wanted.companies <= {note.source["company"]} and wanted.period in (None, note.period)
    ]
    return [d.to_json(language) for d in picked[wanted.page]], notes[:_MOST_NOTES]
