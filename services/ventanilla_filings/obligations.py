"""Who owes what, and who was late."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import Any

from ventanilla.answers import version_json
from ventanilla.osinergmin.answers import ObligationJson
from ventanilla.osinergmin.deadlines import Calendar
from ventanilla.osinergmin.documents import subject_text
from ventanilla.osinergmin.months import MOST_MONTHS, Month, Span, lima_date, lima_stamp
from ventanilla.osinergmin.rows.spool import Amendment
from ventanilla_filings import public as filings
from ventanilla_filings.duties import Duties
from ventanilla_filings.storage import obligations_sql as sql
from ventanilla_platform.db.database import Connection
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.public import Caller

Row = Mapping[str, Any]

# With no first period asked for, what was not filed is listed this far back.
_MONTHS_BACK = 24
_CONTRACTS, _COPIES = "sicli-3", "sicli-contract"


async def obligations(
    runtime: Runtime, caller: Caller, company: str | None, span: Span
) -> list[ObligationJson]:
    """Who owes what, by period, company and form. Changes to registers and documents come first."""
    async with runtime.pool.turn(caller.name) as turn:
        async with runtime.database.connection() as connection:
            duties = await Duties.of(connection, company)
            met = [dict(row) async for row in sql.met(connection, company=company)]
            extensions = [dict(row) async for row in sql.extensions(connection, company=company)]
            suppliers = [] if span else await filings.in_force(connection, [_CONTRACTS], company)
        contracts = {}
        for name in (row["company"] for row in suppliers):
            async with runtime.database.connection() as connection:
                contracts[name] = await filings.amendments(connection, name, _CONTRACTS)
        record = _Record(duties, met, extensions, contracts, runtime.settings.calendar)
        return await turn.run(record.obligations, span)


async def calendar_of(connection: Connection, usual: Calendar, company: str | None) -> Calendar:
    """The calendar with the extensions that hold for a company or, with none given, for all."""
    rows = [row async for row in sql.extensions(connection, company=company)]
    return _extended(usual, rows, company)


def sort_key(found: ObligationJson) -> str:
    whose = (found["period"], found["company"], found["form"])
    return " ".join(part or "-" for part in (*whose, found["received_at"], found["refers_to"]))


@dataclass(frozen=True)
class _Record:
    duties: Duties
    met: Sequence[Row]
    extensions: Sequence[Row]
    contracts: Mapping[str, Sequence[Amendment]]
    usual: Calendar

    def obligations(self, span: Span) -> list[ObligationJson]:
        calendar_of = cache(lambda company: _extended(self.usual, self.extensions, company))
        found = [_met(r, calendar_of(r["company"])) for r in self.met if r["period"] in span]
        filed = {(row["company"], row["form"], row["subject"]) for row in self.met}
        tables = (self._tables(name, calendar_of(name), span) for name in self.duties.companies)
        for owed in (*tables, *map(self._copies, self.contracts)):
            found += (
                one
                for one in owed
                if (one["company"], one["form"], one["period"] or one["refers_to"]) not in filed
            )
        return sorted(found, key=sort_key)

    def _tables(self, company: str, calendar: Calendar, span: Span) -> Iterator[ObligationJson]:
        """The tables that a company owes. With no last month, only those that have arisen."""
        known, this_month = self.duties.known, Month.of(self.duties.known.day)
        last = span.last or this_month.plus(1)
        month = max(span.first or last.plus(-1 - _MONTHS_BACK), last.plus(-MOST_MONTHS))
        while month <= last:
            for form in (
                known.form(name, period=month) for name in self.duties.owed(company, month)
            ):
                has_arisen = span.last or form.due == "before-review" or month < this_month
                if has_arisen and calendar.is_owed(form, month):
                    due = calendar.due(form, month)
                    yield _open(company, form.id, due, known.day) | {"period": str(month)}
            month = month.plus(1)

    def _copies(self, company: str) -> Iterator[ObligationJson]:
        """Each contract and addendum that stands in table 3 makes its copy owed (SICLI 1.2.6)."""
        from ventanilla.osinergmin.rows.registers import layout_of, not_retired, only

        known, made = self.duties.known, self.contracts[company]
        form = known.form(_COPIES)
        if made and set(form.names) <= set((keys := only(layout_of(made))).names):
            standing = not_retired(keys, made).select(form.names).unique()
            for row in standing.drop_nulls().iter_rows(named=True):
                due = self.usual.due(form, None, row[form.change_date or "signed_on"])
                yield _open(company, form.id, due, known.day) | {
                    "refers_to": subject_text(form, row)
                }


def _extended(usual: Calendar, extensions: Iterable[Row], company: str | None) -> Calendar:
    own = (row for row in extensions if row["company"] in (None, company))
    return replace(usual, extended={(row["form"], row["period"]): row["due"] for row in own})


def _met(row: Row, calendar: Calendar) -> ObligationJson:
    """An obligation that was met. A deadline extended afterwards can make it timely."""
    due = calendar.put_off(row["form"], row["period"], row["due"])
    is_late = row["is_late"] and due is not None and lima_date(row["received_at"]) > due
    latest = ("last_id", "last_version") if row["subject"] else ("id", "version")
    return {
        "company": row["company"],
        "form": row["form"],
        "period": row["period"],
        "due": due.isoformat() if due else None,
        "status": "late" if is_late else "on-time",
        "late": is_late,
        "submission_id": str(row["id"]),
        "received_at": lima_stamp(row["received_at"]),
        "refers_to": None if row["period"] else row["subject"] or None,
        "in_force": version_json(*map(row.__getitem__, latest)),
    }


def _open(company: str, form_id: str, due: date | None, today: date) -> ObligationJson:
    is_overdue = due is not None and today > due
    return {
        "company": company,
        "form": form_id,
        "period": None,
        "due": due.isoformat() if due else None,
        "status": "missing" if is_overdue else "pending",
        "late": is_overdue,
        "submission_id": None,
        "received_at": None,
        "refers_to": None,
        "in_force": None,
    }
