"""Who owes what, and who was late."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from functools import cache
from typing import Any

from ventanilla.errors import Problem
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.answers import ObligationJson
from ventanilla.osinergmin.deadlines import Calendar
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.editions import Editions
from ventanilla.osinergmin.months import Month, lima_stamp
from ventanilla_filings import editions
from ventanilla_filings.storage import reads_sql as sql
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.accounts import Registrar
from ventanilla_registry.public import Caller

Row = dict[str, Any]

NOT_MONTHLY = Problem(
    "not-monthly",
    es="{form} no se presenta cada mes. Indique tablas mensuales, o sein, png o sicli.",
    en="{form} is not filed monthly. Name monthly tables, or sein, png or sicli.",
)

# With no period asked for, what was not filed is listed this far back.
_MONTHS_BACK = 24


async def set_duties(
    registrar: Registrar, company: str, names: Sequence[str], since: Month
) -> list[str]:
    """States all that a company owes from `since` on. `names` are forms or families."""
    known = await editions.known(registrar.connection)
    owed = sorted({one for name in names for one in _monthly(name.strip().lower(), known)})
    await sql.add_duties(registrar.connection, company=company, since=str(since), forms=owed)
    await registrar.record("set-duties", company, since=since, forms=",".join(names))
    return sorted(_following(set(owed), since, known))


async def obligations(
    runtime: Runtime, caller: Caller, company: str | None, period: Month | None
) -> list[ObligationJson]:
    """Who owes what, by period, company and form. Changes to registers and documents come first."""
    async with runtime.pool.turn(caller.name) as turn:
        async with runtime.database.connection() as connection:
            known = await editions.known(connection)
            met = [dict(row) async for row in sql.met(connection, company=company)]
            stated = [dict(row) async for row in sql.duties(connection, company=company)]
        return await turn.run(_obligations, met, stated, runtime.settings.calendar, known, period)


def _obligations(
    met: list[Row], stated: list[Row], calendar: Calendar, known: Editions, period: Month | None
) -> list[ObligationJson]:
    duties, today = _duties(met, stated, known), known.day
    filed = {(row["company"], row["form"], row["period"]) for row in met}
    own, form_in = defaultdict(list), cache(lambda name, month: known.form(name, period=month))
    for row in met:
        own[row["company"]].append(row)
    this_month = Month.of(today)
    periods = [period] if period else [this_month.plus(n) for n in range(-_MONTHS_BACK, 2)]
    found = [_met(row) for row in met if period is None or row["period"] == str(period)]
    for month in periods:
        for name, timeline in duties.items():
            used = _editions_used(own[name], month)
            for form_id in _following(_owed_in(timeline, month), month, known, used):
                form = form_in(form_id, month)
                has_arisen = period or form.due == "before-review" or month < this_month
                is_open = (name, form.id, str(month)) not in filed
                if has_arisen and is_open and calendar.is_owed(form, month):
                    found.append(_open(name, form, month, calendar.due(form, month), today))
    return sorted(found, key=sort_key)


def sort_key(found: ObligationJson) -> str:
    parts = (found["period"], found["company"], found["form"], found["received_at"])
    return " ".join(part or "-" for part in parts)


def _monthly(name: str, known: Editions) -> set[str]:
    """A family stands for its printed tables, and `_following` applies its editions."""
    if family := forms.forms(name):
        return _owed_by_all(family)
    if (form := known.form(name)).kind != "table":
        raise NOT_MONTHLY(form=form.id)
    return {form.id}


def _owed_by_all(some: Iterable[Form]) -> set[str]:
    return {form.id for form in some if form.kind == "table" and form.owed_by_all}


def _following(
    owed: set[str], month: Month, known: Editions, used: Collection[str] = ()
) -> set[str]:
    """Whoever owes a whole family owes it as its editions in force have it, or else as it files."""
    for family in {name.partition("-")[0] for name in owed}:
        if _owed_by_all(forms.forms(family)) <= owed:
            own = (one for one in known.every(family) if one.id in used and not one.is_printed)
            for edition in known.in_force(family, month) or own:
                if edition.is_printed:
                    owed = owed - (set(known.form_ids(family)) - set(edition.form_ids))
                owed = owed | _owed_by_all(map(edition.form, edition.form_ids))
                owed = owed - set(edition.drops)
    return owed & set(known.form_ids())


def _editions_used(met: Iterable[Row], month: Month) -> set[str]:
    return {row["edition"] for row in met if row["period"] and row["period"] <= str(month)}


def _duties(
    met: Iterable[Row], stated: Iterable[Row], known: Editions
) -> dict[str, dict[str, set[str]]]:
    """For each company, what it owes from each month on.

    Until the regulator states that, a company owes a family's tables from its first filing of one.
    """
    inferred: dict[str, dict[str, set[str]]] = defaultdict(dict)
    for row in sorted((row for row in met if row["period"]), key=lambda row: row["period"]):
        timeline, family = inferred[row["company"]], _monthly(row["form"].partition("-")[0], known)
        earlier = next(reversed(timeline.values()), set[str]())
        timeline[row["period"]] = earlier | {row["form"], *family}
    declared: dict[str, dict[str, set[str]]] = defaultdict(dict)
    for row in stated:
        declared[row["company"]][row["since"]] = set(row["forms"])
    for company, timeline in declared.items():
        before = {since: owed for since, owed in inferred[company].items() if since < min(timeline)}
        inferred[company] = before | timeline
    return inferred


def _owed_in(timeline: dict[str, set[str]], month: Month) -> set[str]:
    return timeline.get(
        max((since for since in timeline if since <= str(month)), default=""), set()
    )


def _met(row: Row) -> ObligationJson:
    return {
        "company": row["company"],
        "form": row["form"],
        "period": row["period"],
        "due": row["due"] and row["due"].isoformat(),
        "status": "late" if row["is_late"] else "on-time",
        "late": row["is_late"],
        "submission_id": str(row["id"]),
        "received_at": lima_stamp(row["received_at"]),
    }


def _open(company: str, form: Form, month: Month, due: date | None, today: date) -> ObligationJson:
    is_overdue = due is not None and today > due
    return {
        "company": company,
        "form": form.id,
        "period": str(month),
        "due": due.isoformat() if due else None,
        "status": "missing" if is_overdue else "pending",
        "late": is_overdue,
        "submission_id": None,
        "received_at": None,
    }
