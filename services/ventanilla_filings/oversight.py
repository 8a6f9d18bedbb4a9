"""The regulator's acts on deadlines and filings. Each is logged, and told to those it concerns."""

from collections.abc import Iterable
from datetime import date, timedelta
from itertools import groupby
from operator import itemgetter

from ventanilla import notices
from ventanilla.answers import version_json
from ventanilla.errors import Problem
from ventanilla.language import Text, in_a_list
from ventanilla.osinergmin.answers import ObligationJson
from ventanilla.osinergmin.deadlines import Calendar
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.months import Month, lima_date
from ventanilla.osinergmin.oversight import AnnulmentJson, ExtensionJson, ReminderJson
from ventanilla.receipts import sha256
from ventanilla_filings.duties import Duties
from ventanilla_filings.events import filing_decided
from ventanilla_filings.obligations import calendar_of
from ventanilla_filings.storage import jobs_sql
from ventanilla_filings.storage import obligations_sql as sql
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection, Row, all_of
from ventanilla_platform.events import outbox
from ventanilla_registry import public as registry
from ventanilla_registry.accounts import Registrar

NO_DEADLINE = Problem(
    "no-deadline",
    es="{form} no tiene plazo en {period}. Solo se prorroga el de una tabla mensual que lo tenga.",
    en="{form} has no deadline for {period}. Only that of a monthly table can be extended.",
)
NOT_LATER = Problem(
    "not-an-extension",
    es="El plazo ya vence el {was}. Indique un día posterior, hasta el {most}.",
    en="The deadline is already {was}. Give a later day, up to {most}.",
    status=409,
)
ALREADY_ANNULLED = Problem(
    "already-annulled",
    es="Ese envío ya está anulado.",
    en="That filing is already annulled.",
    status=409,
)

_A_YEAR = timedelta(days=366)

_OWED_NAMED = 12
_OWED = Text("{form} {subject} (plazo: {due})", "{form} {subject} (due {due})")
_MORE = Text("y {count} más", "and {count} more")


async def extension(
    connection: Connection,
    usual: Calendar,
    company: str | None,
    form: Form,
    period: Month,
    due: date,
) -> ExtensionJson:
    """What `extend` would do."""
    if company:
        await registry.require_company(connection, company)
    if not (was := (await calendar_of(connection, usual, company)).due(form, period)):
        raise NO_DEADLINE(form=form.id, period=period)
    most = max(was, lima_date(await clock.now(connection))) + _A_YEAR
    if not was < due <= most:
        raise NOT_LATER(was=was, most=most)
    return ExtensionJson(
        company=company, form=form.id, period=str(period), was=str(was), due=str(due)
    )


async def extend(registrar: Registrar, given: ExtensionJson) -> None:
    """Records an extension, and tells each company that owes the table."""
    connection, company = registrar.connection, given["company"]
    month = Month.parse(given["period"])
    said = {
        "form": given["form"],
        "period": given["period"],
        "due": date.fromisoformat(given["due"]),
    }
    await sql.add_extension(connection, company=company, **said)
    await registrar.record("extend-deadline", company or given["form"], **said)
    duties = await Duties.of(connection, company)
    owing = (name for name in duties.companies if given["form"] in duties.owed(name, month))
    told = (
        notices.DEADLINE_EXTENDED.to(f"company:{name}", None, None, reason=registrar.reason, **said)
        for name in ([company] if company else sorted(owing))
    )
    await registry.notify(connection, told)


async def reminders(connection: Connection, owed: Iterable[ObligationJson]) -> list[ReminderJson]:
    """What `remind` would say, to each company that has any of these still to file."""
    reachable, by_company = await registry.companies(connection), itemgetter("company")
    unmet = sorted((one for one in owed if not one["submission_id"]), key=by_company)
    return [
        {"company": company, "is_told": company in reachable, "owed": list(own)}
        for company, own in groupby(unmet, by_company)
    ]


async def remind(registrar: Registrar, found: Iterable[ReminderJson]) -> None:
    """Sends the reminders. The same one goes once a day, however often it is asked for."""
    today = lima_date(await clock.now(registrar.connection))
    for reminder in (one for one in found if one["is_told"]):
        company, owed = reminder["company"], _listed(reminder["owed"])
        once = f"{today} {sha256(owed.en.encode())}"
        told = notices.REMINDER.to(f"company:{company}", once=once, company=company, owed=owed)
        await registry.notify(registrar.connection, [told])
        await registrar.record("remind", company, owed=len(reminder["owed"]))


async def annulment(connection: Connection, filing: Row) -> AnnulmentJson:
    """What `annul` would do to an accepted filing."""
    if filing["annulled_at"]:
        raise ALREADY_ANNULLED()
    other = await sql.in_force_without(connection, id=filing["id"])
    return {
        "submission_id": str(filing["id"]),
        "company": filing["company"],
        "form": filing["form"],
        "period": filing["period"],
        "version": filing["version"],
        "in_force": version_json(*other) if other else None,
    }


async def annul(registrar: Registrar, filing: Row) -> None:
    """Makes a filing stop counting. Its file, verdict and constancia stay on record."""
    connection, filing_id, company = registrar.connection, filing["id"], filing["company"]
    if not await sql.annul(
        connection, id=filing_id, actor=registrar.actor, reason=registrar.reason
    ):
        raise ALREADY_ANNULLED()
    said = {"what": f"{filing['form']} {filing['subject']}".strip(), "version": filing["version"]}
    await registrar.record("annul", company, filing=filing_id, **said)
    told = notices.ANNULLED.to(f"company:{company}", reason=registrar.reason, **said)
    await registry.notify(connection, [told])
    [verdict] = await all_of(jobs_sql.decided(connection, id=filing_id, after=None))
    await outbox.add(connection, filing_decided(verdict))


def _listed(owed: list[ObligationJson]) -> Text:
    parts = [
        _OWED.filled(form=o["form"], subject=o["period"] or o["refers_to"], due=o["due"] or "-")
        for o in sorted(owed, key=lambda one: not one["period"])[:_OWED_NAMED]
    ]
    parts += [_MORE.filled(count=len(owed) - _OWED_NAMED)] * (len(owed) > _OWED_NAMED)
    return in_a_list(parts)
