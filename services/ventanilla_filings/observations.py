"""What the regulator asks of a company, and what it answers. Entries are only ever added."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple
from uuid import UUID

from ventanilla import notices
from ventanilla.errors import Problem
from ventanilla.language import Language, Text, printable
from ventanilla.osinergmin.answers import FilingReceipt
from ventanilla.osinergmin.months import Span, lima_date, lima_stamp
from ventanilla.osinergmin.oversight import EntryJson, ObservationJson, Outcome, Stage
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection, Row, all_of, load_queries
from ventanilla_registry import public as registry
from ventanilla_registry.public import Caller

NO_SUCH_OBSERVATION = Problem(
    "no-such-observation",
    es="No hay ninguna observación suya con ese número.",
    en="There is no observation of yours with that number.",
    status=404,
    hint=Text("Vea «ventanilla observations list».", "See 'ventanilla observations list'."),
)
CLOSED = Problem(
    "observation-closed",
    es="La observación {id} está cerrada, y ya no admite nada.",
    en="Observation {id} is closed, and takes nothing more.",
    status=409,
)
FULL = Problem(
    "observation-full",
    es="La observación {id} llegó a las {most} entradas. El regulador puede cerrarla y abrir otra.",
    en="Observation {id} has reached {most} entries. The regulator can close it and raise another.",
    status=409,
)
BAD_DUE = Problem(
    "bad-observation-deadline",
    es="El plazo lo fija el regulador, y debe caer entre el {first} y el {last}.",
    en="The regulator sets the deadline, and it must be from {first} to {last}.",
)

sql = load_queries(__file__, "observations")

_A_FILING = Text(
    "Sobre el envío de {what} recibido el {day}.", "On the filing of {what} received on {day}."
)
_MOST_ENTRIES = 200
_REGULATORS = "role:regulator"


class Target(NamedTuple):
    """What an observation is on. `subject` is the period, or what a document refers to."""

    company: str
    about: Text
    forms: list[str]
    period: str | None
    subject: str | None
    submission_id: UUID | None = None
    discrepancy: str | None = None


@dataclass(frozen=True)
class Wanted:
    company: str | None = None
    status: Stage | None = None
    submission_id: UUID | None = None
    span: Span = field(default_factory=Span)
    id: int | None = None


def on_a_filing(row: Row) -> Target:
    form, subject = row["form"], row["subject"] or row["period"]
    what = " ".join(filter(None, (form, subject, row["version"] and f"v{row['version']}"))) or "?"
    about = _A_FILING.filled(what=what, day=lima_date(row["received_at"]))
    return Target(row["company"], about, [form] if form else [], row["period"], subject, row["id"])


async def listed(
    connection: Connection,
    caller: Caller,
    wanted: Wanted,
    language: Language,
    before: int | None = None,
    limit: int = 1,
) -> list[ObservationJson]:
    """Observations, newest first. Only one that is asked for by its id has all its entries."""
    page = {"only": caller.company, "before": before, "limit": limit}
    rows = await all_of(sql.listed(connection, **vars(wanted), **wanted.span.ends, **page))
    entries, ids = defaultdict(list), [row["id"] for row in rows]
    async for entry in sql.entries(connection, ids=ids, whole=wanted.id is not None):
        entries[entry["observation"]].append(_entry_json(entry))
    return [_as_json(row, entries[row["id"]], language) for row in rows]


async def one(
    connection: Connection, caller: Caller, number: int, language: Language = "en"
) -> ObservationJson:
    if not (found := await listed(connection, caller, Wanted(id=number), language)):
        raise NO_SUCH_OBSERVATION()
    return found[0]


async def raise_on(
    connection: Connection, caller: Caller, target: Target, text: str, due: date
) -> int:
    """Raises an observation and gives its number. Raising the same again changes nothing."""
    await _require_deadline(connection, caller, due)
    await sql.lock(connection, company=target.company)
    stored = target._asdict() | vars(target.about)
    if not (number := await sql.just_raised(connection, **stored, text=text, due=due)):
        number = await sql.add(connection, **stored)
        await _add(connection, number, "raised", caller, text=text, due=due)
        await registry.audit(connection, caller.name, "observe", target.company, id=number, due=due)
        said = {"id": number, "due": due, "about": target.about, "text": _quoted(text)}
        await registry.notify(
            connection, [notices.OBSERVED.to(f"company:{target.company}", **said)]
        )
    return int(number)


async def reply(
    connection: Connection, caller: Caller, number: int, text: str, due: date | None
) -> None:
    """Adds a reply. The regulator's hands it back to the company, and may give more time."""
    found = await _held_open(connection, caller, number)
    last, company = found["entries"][-1], found["company"]
    if (last["by"], last["text"], last["due"]) == (caller.name, text, due and str(due)):
        return
    if len(found["entries"]) >= _MOST_ENTRIES:
        raise FULL(id=number, most=_MOST_ENTRIES)
    if due:
        await _require_deadline(connection, caller, due, date.fromisoformat(found["due"]))
    await _add(connection, number, "replied", caller, text=text, due=due)
    kind, to = notices.OBSERVATION_ANSWERED, _REGULATORS
    if caller.role == "regulator":
        kind, to = notices.OBSERVATION_REPLIED, f"company:{company}"
    told = kind.to(to, id=number, company=company, due=due or found["due"], text=_quoted(text))
    await registry.notify(connection, [told])


async def close(
    connection: Connection, caller: Caller, number: int, outcome: Outcome, text: str
) -> None:
    company = (await _held_open(connection, caller, number))["company"]
    await _add(connection, number, "closed", caller, text=text, outcome=outcome)
    said = {"id": number, "outcome": outcome}
    await registry.audit(connection, caller.name, "close-observation", company, None, **said)
    told = notices.OBSERVATION_CLOSED.to(
        f"company:{company}", id=number, outcome=outcome, text=_quoted(text)
    )
    await registry.notify(connection, [told])


async def note_filing(
    connection: Connection, receipt: FilingReceipt, form_id: str, subject: str | None
) -> None:
    """Marks as answered the observations that an accepted filing may settle."""
    company, entry = receipt["company"], dict.fromkeys(("text", "due", "outcome"))
    entry |= {"act": "filed", "actor": receipt["sender"], "role": "filer"}
    for number in await sql.answered_by(connection, company=company, form=form_id, subject=subject):
        filing_id = UUID(receipt["submission_id"])
        await sql.add_entry(connection, observation=number, submission_id=filing_id, **entry)
        told = notices.OBSERVATION_FILED_FOR.to(
            _REGULATORS, id=number, form=form_id, company=company
        )
        await registry.notify(connection, [told])


async def _held_open(connection: Connection, caller: Caller, number: int) -> ObservationJson:
    await sql.lock(connection, company=(await one(connection, caller, number))["company"])
    if (found := await one(connection, caller, number))["status"] == "closed":
        raise CLOSED(id=number)
    return found


async def _require_deadline(
    connection: Connection, caller: Caller, due: date, earliest: date = date.min
) -> None:
    today = lima_date(await clock.now(connection))
    first, last = max(today, earliest), today + timedelta(days=366)
    if caller.role != "regulator" or not first <= due <= last:
        raise BAD_DUE(first=first, last=last)


async def _add(connection: Connection, number: int, act: str, by: Caller, **said: object) -> None:
    entry = dict.fromkeys(("due", "outcome", "submission_id")) | said
    await sql.add_entry(
        connection, observation=number, act=act, actor=by.name, role=by.role, **entry
    )


def _quoted(text: str) -> str:
    return printable(" ".join(text.split()), 300)


def _as_json(row: Row, entries: list[EntryJson], language: Language) -> ObservationJson:
    return {
        "id": row["id"],
        "company": row["company"],
        "about": row[language],
        "forms": row["forms"],
        "period": row["period"],
        "submission_id": row["submission_id"] and str(row["submission_id"]),
        "discrepancy": row["discrepancy"],
        "status": row["status"],
        "due": row["due"].isoformat(),
        "outcome": row["outcome"],
        "entries": entries,
    }


def _entry_json(row: Row) -> EntryJson:
    return {
        "act": row["act"],
        "by": row["actor"],
        "role": row["role"],
        "at": lima_stamp(row["at"]),
        "text": row["text"],
        "due": row["due"] and row["due"].isoformat(),
        "submission_id": row["submission_id"] and str(row["submission_id"]),
    }
