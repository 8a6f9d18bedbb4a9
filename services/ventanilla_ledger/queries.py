"""Reads submissions and offers. Every query takes who is asking, and shows what they may see."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from uuid import UUID

from typing_extensions import TypedDict

from ventanilla.answers import Standing, VerdictOrPending
from ventanilla.errors import Problem
from ventanilla.formats import HashText, IdText, InstantText
from ventanilla.language import Text
from ventanilla.siget.as_json import OfferJson
from ventanilla.siget.gate import market_date, stamp
from ventanilla.siget.offer import Direction, Key
from ventanilla_intake import public as intake
from ventanilla_ledger.contracts import Contracts, Declaration
from ventanilla_ledger.secrecy import Viewer, viewer_of
from ventanilla_ledger.storage import reads_sql as sql
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection, Database, Row, all_of
from ventanilla_platform.http.paging import FINDINGS_PER_PAGE
from ventanilla_registry.public import Caller

NO_SUCH_SUBMISSION = Problem(
    "no-such-submission",
    es="No hay ningún envío con ese id.",
    en="No submission has that id.",
    hint=Text("Use el «submission_id» del recibo.", "Use the receipt's 'submission_id'."),
    status=404,
)
NO_OFFER = Problem(
    "no-offer",
    es="Ese envío no es un archivo aceptado, así que no tiene oferta.",
    en="That submission is not an accepted file, so it has no offer.",
    status=404,
)
NO_SUCH_VERSION = Problem(
    "no-such-version",
    es="Esa oferta no tiene versión {version}. Los archivos aceptados se numeran desde 1.",
    en="That offer has no version {version}. Versions count accepted files from 1.",
    status=404,
)
ONLY_ONE_VERSION = Problem(
    "only-one-version",
    es="Esa oferta tiene una sola versión. Podrá compararla cuando se acepte otro archivo.",
    en="That offer has only one version. You can compare it once another file is accepted.",
    status=404,
)
NO_EARLIER_VERSION = Problem(
    "no-earlier-version",
    es="La versión 1 es la primera y no tiene anterior. Indique las dos que quiere comparar.",
    en="Version 1 is the first, so none comes before it. Name the two versions to compare.",
    status=404,
)


class RevisionJson(TypedDict):
    """A withdrawal is a revision with no version."""

    submission_id: IdText
    revision: int
    version: int | None
    received_at: InstantText
    sha256: HashText


class StoredOfferJson(RevisionJson, OfferJson):
    pass


class ArrivalJson(TypedDict):
    """A submission in one line."""

    submission_id: IdText
    received_at: InstantText
    sender: str
    operator: str
    direction: Direction
    status: Standing
    version: int | None
    is_standing: bool


@dataclass(frozen=True)
class SubmissionFilter:
    day: date | None = None
    operator: str | None = None
    verdict: VerdictOrPending | None = None


async def submissions(
    connection: Connection,
    caller: Caller,
    wanted: SubmissionFilter,
    after: UUID | None,
    limit: int,
) -> list[Row]:
    """A page of the submissions that the caller may see, with their verdicts.

    The cursor is an id, since a running number would tell how much others have filed.
    """
    start = (await submission(connection, caller, after))["number"] if after else 0
    sight = sight_of(caller)
    sight["principals"] = sight["viewer"] and await sql.principals(connection, viewer=caller.name)
    async with connection.transaction():
        await sql.plan_for_the_values(connection)
        page = {"after": start, "limit": limit, "most_findings": FINDINGS_PER_PAGE}
        return await all_of(sql.submissions(connection, **sight, **vars(wanted), **page))


async def arrivals(
    connection: Connection,
    caller: Caller,
    day: date,
    limit: int,
    operator: str | None = None,
    before: UUID | None = None,
) -> list[ArrivalJson]:
    """A day's submissions, newest first."""
    end = (await submission(connection, caller, before))["number"] if before else None
    wanted = {"day": day, "operator": operator, "before": end, "limit": limit}
    return [
        {
            "submission_id": str(row["id"]),
            "received_at": stamp(row["received_at"]),
            "sender": row["sender"],
            "operator": row["operator"],
            "direction": row["direction"],
            "status": standing_of(row),
            "version": row["version"],
            "is_standing": row["standing_id"] is not None,
        }
        async for row in sql.arrivals(connection, **sight_of(caller), **wanted)
    ]


def standing_of(submission: Row) -> Standing:
    if submission["accepted"]:
        return "withdrawn" if submission["action"] == "withdraw" else "accepted"
    return "pending" if submission["accepted"] is None else "rejected"


async def submission(connection: Connection, caller: Caller, submission_id: UUID | None) -> Row:
    """One submission with its verdict. Another's answers as if it did not exist."""
    row: Row | None = await sql.visible_submission(connection, **sight_of(caller), id=submission_id)
    if row is None:
        raise NO_SUCH_SUBMISSION()
    return row


async def file(connection: Connection, caller: Caller, submission_id: UUID | None) -> bytes:
    await submission(connection, caller, submission_id)
    assert submission_id
    return await intake.content(connection, submission_id)


async def offer(connection: Connection, caller: Caller, submission_id: UUID | None) -> Row:
    await submission(connection, caller, submission_id)
    row: Row | None = await sql.revision_of(connection, id=submission_id)
    if row is None:
        raise NO_OFFER()
    return row


def sight_of(caller: Caller) -> dict[str, object]:
    return {"viewer": viewer_of(caller), "accepted_only": caller.role == "dispatch"}


async def in_force(
    connection: Connection,
    viewer: Viewer,
    day: date,
    *,
    as_of: datetime | None = None,
    operator: str | None = None,
    after: str = "",
    limit: int | None = None,
) -> list[Row]:
    return await all_of(
        sql.in_force(
            connection,
            viewer=viewer,
            day=day,
            as_of=as_of,
            operator=operator,
            after=after,
            limit=limit,
        )
    )


async def latest_before(connection: Connection, participant: str, day: date) -> list[Row]:
    """Its last offers, and each principal's last that it may see, within two weeks."""
    today = market_date(await clock.now(connection))
    return await all_of(sql.last_visible(connection, viewer=participant, day=day, today=today))


async def days_in_force(connection: Connection, operator: str, from_day: date) -> list[date]:
    """For an administrator: the open days, from one on, for which a participant has an offer."""
    from_day = max(from_day, await intake.next_open_day(connection))
    days = await sql.days_in_force(connection, operator=operator, from_day=from_day)
    return [day for day in days if (await intake.gate(connection, day)).is_open]


async def history(
    connection: Connection, viewer: Viewer, key: Key, after: int = 0, limit: int | None = None
) -> list[RevisionJson]:
    rows = sql.history(connection, viewer=viewer, **key._asdict(), after=after, limit=limit)
    return [revision_json(row) async for row in rows]


async def latest_revisions(
    connection: Connection, viewer: Viewer, key: Key, before: int | None, limit: int
) -> list[RevisionJson]:
    """A key's revisions, newest first."""
    wanted = {"viewer": viewer, **key._asdict(), "before": before, "limit": limit}
    return [revision_json(row) async for row in sql.latest_revisions(connection, **wanted)]


async def last_version(connection: Connection, viewer: Viewer, key: Key) -> int:
    row = await sql.version(connection, viewer=viewer, **key._asdict(), version=None)
    return int(row["version"]) if row else 0


async def versions_to_compare(
    connection: Connection, viewer: Viewer, key: Key, old: int | None, new: int | None
) -> tuple[Row, Row]:
    """Two versions of an offer: by default the one before the last, and the last."""
    last = await last_version(connection, viewer, key)
    new = new or last or 1
    for version in filter(None, (new, old)):
        if version > last:
            raise NO_SUCH_VERSION(version=version)
    if last == 1:
        raise ONLY_ONE_VERSION()
    if not (old := old or new - 1):
        raise NO_EARLIER_VERSION()
    before = await sql.version(connection, viewer=viewer, **key._asdict(), version=old)
    return before, await sql.version(connection, viewer=viewer, **key._asdict(), version=new)


async def stored_offers(database: Database, revisions: Iterable[Row]) -> list[bytes]:
    """The offers that versions point to. They are large, so ask inside a turn of the pool."""
    async with database.connection() as connection:
        ids = [revision["submission_id"] for revision in revisions]
        return [row["offer"] async for row in sql.offers(connection, ids=ids)]


async def declared(
    connection: Connection, viewer: Viewer, day: date, as_of: datetime | None = None
) -> Contracts:
    """The contracts of a day that a viewer may see.

    A side sees the other's MW for their pair once it has filed, or if they would stand anyway. As
    of an instant, they are matched under the profile and the registry of then.
    """
    gate = await intake.gate(connection, day)
    if as_of:
        gate = replace(gate, at=min(gate.at, as_of))
    stands = gate.profile.one_sided == "stands"
    rows = sql.with_contracts(connection, viewer=viewer, day=day, as_of=as_of, stands=stands)
    found = [Declaration(*row) async for row in rows]
    barred = await sql.barred(connection, day=day, known_at=gate.known_at)
    return Contracts(found, gate.profile, frozenset(barred))


def revision_json(row: Row) -> RevisionJson:
    return {
        "submission_id": str(row["submission_id"]),
        "revision": row["revision"],
        "version": row["version"],
        "received_at": stamp(row["received_at"]),
        "sha256": row["sha256"],
    }
