"""The work on filings' rows. It runs in the pool, and the server keeps digests only as bytes."""

import pickle
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

from ventanilla import summaries
from ventanilla.discrepancies.kinds import Discrepancy, DiscrepancyJson, Status, Tolerances
from ventanilla.discrepancies.search import CONTRACTS, FORMS, REGISTERS, Found, discrepancies
from ventanilla.errors import Problem
from ventanilla.language import Language, Text
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.months import Month, Span
from ventanilla.osinergmin.rows.filed import Filed, NoteJson, SourceJson
from ventanilla.osinergmin.rows.peak_hours import PeakHours
from ventanilla.osinergmin.rows.spool import LINE, Amendment, SpoolFile
from ventanilla.png.balances import (
    BalanceJson,
    CompensationJson,
    OpeningJson,
    Position,
    balances,
    compensation,
)
from ventanilla.png.tariffs import Tariffs
from ventanilla_filings.public import Observed

T = TypeVar("T")

NO_SUCH_DISCREPANCY = Problem(
    "no-such-discrepancy",
    es="No hay ninguna discrepancia con ese id. Cambia cuando cambian sus cifras.",
    en="No discrepancy has that id. It changes when its figures do.",
    status=404,
    hint=Text("Vea «ventanilla discrepancies».", "See 'ventanilla discrepancies'."),
)

_MOST_NOTES = 1000
# A discrepancy's status, by the outcome of its last observation.
_AFTER: dict[str | None, Status] = {None: "observed", "explained": "explained"}


def digest_table(filed: Filed, spool: SpoolFile, peak: PeakHours) -> bytes:
    from ventanilla.osinergmin.rows.digests import digest

    return pickle.dumps(replace(filed, rows=digest(filed.layout, spool, peak)))


def digest_register(filed: Filed, amendments: Sequence[Amendment]) -> bytes:
    """A register's rows with only the fields that checks read, since it may be very long."""
    from ventanilla.osinergmin.rows.registers import layout_of, only, register_of

    form = layout_of(amendments)
    cited = {name for other in FORMS for name in forms.form(other).cited_fields.get(form.id, ())}
    citing = {name for names in form.cited_fields.values() for name in names}
    kept = only(
        form, {*cited, *citing, *(CONTRACTS.fields.split() if form.id == CONTRACTS.form else ())}
    )
    traced = (LINE, "submission_id", "version") if citing else ()
    rows = register_of(kept, amendments).select(*kept.names, *traced, "retired_on").to_dicts()
    return pickle.dumps(replace(filed, layout=kept, rows=rows))


def from_balances(
    digests: list[bytes],
    tariffs: Tariffs,
    openings: list[OpeningJson],
    language: Language,
    pick: Callable[[list[BalanceJson]], T],
) -> T:
    return pick(balances(list(map(pickle.loads, digests)), tariffs, language, openings))


class WantedBalances(NamedTuple):
    company: str | None
    span: Span
    status: Position | None

    def page(self, window: slice, found: list[BalanceJson]) -> list[BalanceJson]:
        whose = (b for b in found if self.company in (None, b["company"]))
        return [
            b for b in whose if b["period"] in self.span and self.status in (None, b["status"])
        ][window]

    def workbook(self, language: Language, found: list[BalanceJson]) -> bytes:
        return summaries.balances(self.page(slice(None), found), language)

    def overview(
        self, review: Month | None, found: list[BalanceJson]
    ) -> tuple[list[BalanceJson], CompensationJson | None]:
        """The balances without their bulky contracts, and a review's sum."""
        shown: list[BalanceJson] = [b | {"contracts": []} for b in self.page(slice(None), found)]
        whole = WantedBalances(self.company, Span(), None).page(slice(None), found)
        return shown, compensation(whole, review) if review else None


class Wanted(NamedTuple):
    """Which discrepancies. With a `filing`, those that have it for a side."""

    company: str | None
    span: Span
    kind: str | None = None
    status: Status | None = None
    filing: str | None = None


class Listed(NamedTuple):
    """Discrepancies that were picked. Each is a function, so only those shown are worded."""

    discrepancies: list[Callable[[], DiscrepancyJson]]
    notes: list[NoteJson]


def discrepancies_in(
    digests: list[bytes], tolerances: Tolerances, tariffs: Tariffs | None
) -> bytes:
    """Compares filings. The server knows every register, so one that was never filed is empty."""
    filings: list[Filed] = list(map(pickle.loads, digests))
    filed = {(f.form, f.company) for f in filings}
    unfiled = {(form, f.company) for f in filings for form in REGISTERS} - filed
    filings += (Filed(forms.form(form), company, None, []) for form, company in unfiled)
    return pickle.dumps(discrepancies(filings, tolerances, tariffs))


def picked_discrepancies(
    every: bytes,
    observed: Mapping[str, Observed],
    reader: str | None,
    wanted: Wanted,
    language: Language,
    pick: Callable[[Listed], T],
) -> T:
    """Filters what was found, adds each one's status, and gives what `pick` takes of it.

    `reader` is a filer's company, which is not told the number of another's observation.
    """
    found: Found = pickle.loads(every)
    companies = {*filter(None, (reader, wanted.company))}

    def is_wanted(period: Month | None, *sources: SourceJson) -> bool:
        is_its = wanted.filing is None or wanted.filing in (s["submission_id"] for s in sources)
        return is_its and period in wanted.span and companies <= {s["company"] for s in sources}

    def status_of(one: Discrepancy) -> Status:
        last = observed.get(one.id) if observed else None
        return "open" if last is None else _AFTER.get(last.outcome, "open")

    def as_json(one: Discrepancy) -> DiscrepancyJson:
        last = observed.get(one.id)
        number = last.id if last and reader in (None, last.company) else None
        return one.to_json(language) | {"status": status_of(one), "observation": number}

    picked = [
        partial(as_json, one)
        for one in found.discrepancies
        if is_wanted(one.period, one.first.source, one.second.source)
        and wanted.kind in (None, one.kind)
        and (not wanted.status or wanted.status == status_of(one))
    ]
    notes = [note for note in found.notes if is_wanted(note.period, note.source)][:_MOST_NOTES]
    return pick(Listed(list(picked), [note.to_json(language) for note in notes]))


def page_of(window: slice, found: Listed) -> tuple[list[DiscrepancyJson], list[NoteJson]]:
    return [one() for one in found.discrepancies[window]], [] if window.start else found.notes


def workbook_of(language: Language, found: Listed) -> bytes:
    return summaries.discrepancies((one() for one in found.discrepancies), language)


def one_discrepancy(every: bytes, id: str) -> tuple[DiscrepancyJson, DiscrepancyJson]:
    found: Found = pickle.loads(every)
    for one in (one for one in found.discrepancies if one.id == id):
        return one.to_json("es"), one.to_json("en")
    raise NO_SUCH_DISCREPANCY()
