"""Amendments to a closed day: what one would change, and the operator's decision on it."""

import json
from datetime import date
from typing import Any
from uuid import UUID

from ventanilla import notices
from ventanilla.answers import AmendmentJson
from ventanilla.errors import Problem
from ventanilla.events import MAX_EVENT_BYTES
from ventanilla.language import Text
from ventanilla.receipts import canonical, sha256
from ventanilla.siget.gate import stamp
from ventanilla.siget.schedule_json import ItemChangeJson
from ventanilla_ledger import parts, schedules
from ventanilla_ledger.days import market_day
from ventanilla_ledger.events import amendment_approved
from ventanilla_ledger.parts import Storable
from ventanilla_ledger.sealing import NOT_SEALED
from ventanilla_ledger.secrecy import viewer_of
from ventanilla_ledger.storage import amendments_sql as sql
from ventanilla_ledger.storage import decisions_sql, schedules_sql, seals_sql
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection, Row, all_of
from ventanilla_platform.events import outbox
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import public as registry
from ventanilla_registry.public import Caller

NO_SUCH_AMENDMENT = Problem(
    "no-such-amendment",
    es="No hay ninguna enmienda con ese id.",
    en="No amendment has that id.",
    hint=Text("Use el «submission_id» del recibo.", "Use the receipt's 'submission_id'."),
    status=404,
)
NOT_AWAITING = Problem(
    "amendment-not-awaiting",
    es="Esa enmienda no espera una decisión. Su estado: {status:term}.",
    en="That amendment awaits no decision. Its status: {status:term}.",
    status=409,
)
SUPERSEDED = Problem(
    "amendment-superseded",
    es="Ya se aprobó una enmienda posterior de la misma oferta, y esta la desharía. Deniéguela.",
    en="A later amendment of the same offer is approved, and this would undo it. Refuse it.",
    status=409,
)

_MOST_BYTES = MAX_EVENT_BYTES - 1000


async def listed(
    connection: Connection, caller: Caller, day: date, after: UUID | None, limit: int | None
) -> list[AmendmentJson]:
    """The amendments of a day that the caller may see.

    Dispatch sees those that are approved, and so does everyone once the day is published.
    """
    found = await market_day(connection, day)
    found.viewer(caller)  # Which refuses those who may not see the day at all.
    wanted = {"day": day, "id": None, "after": after, "limit": limit}
    rows = sql.listed(connection, **_sight(caller, found.state == "published"), **wanted)
    return [as_json(row) async for row in rows]


async def one(connection: Connection, caller: Caller, id: UUID | None) -> Row:
    wanted = {"day": None, "id": id, "after": None, "limit": 1}
    for row in await all_of(sql.listed(connection, **_sight(caller, False), **wanted)):
        return row
    raise NO_SUCH_AMENDMENT()


def _sight(caller: Caller, is_published: bool) -> dict[str, object]:
    return {
        "viewer": viewer_of(caller),
        "only_approved": caller.role == "dispatch",
        "is_published": is_published,
    }


def as_json(row: Row) -> AmendmentJson:
    return {
        "submission_id": str(row["id"]),
        "day": str(row["day"]),
        "operator": row["operator"],
        "direction": row["direction"],
        "sender": row["sender"],
        "received_at": stamp(row["received_at"]),
        "reason": row["reason"],
        "status": row["status"],
        "decided_by": row["actor"],
        "decision_reason": row["decision_reason"],
        "document": json.loads(row["document"] or "null"),
    }


async def changes(
    runtime: Runtime, caller: Caller, id: UUID | None, start: int, limit: int
) -> list[ItemChangeJson]:
    """The schedule's items that one changes, or would now. A participant sees only its own."""
    async with runtime.database.connection() as connection:
        row = await one(connection, caller, id)
        if row["status"] in ("pending", "rejected"):
            raise NOT_AWAITING(status=row["status"])
        ids = [one["submission_id"] async for one in sql.approved(connection, day=row["day"])]
        only = None
        if viewer := viewer_of(caller):
            own = await schedules_sql.acted_for(connection, viewer=viewer, day=row["day"])
            only = frozenset(own)
    earlier = ids[: ids.index(id)] if id in ids else ids
    async with runtime.pool.turn(caller.name) as turn:
        sides = await schedules.around_an_amendment(
            runtime.database, turn, row["day"], earlier, row["id"]
        )
        return await turn.run(parts.changed_items, *sides, only, start, limit)


async def refuse(runtime: Runtime, caller: Caller, id: UUID | None, reason: str) -> AmendmentJson:
    """Refuses an amendment, and tells its participant. Doing it again changes nothing."""
    async with runtime.database.transaction() as connection:
        day = (await one(connection, caller, id))["day"]
        await _lock_decisions(connection, day)
        if _is_to_decide(row := await one(connection, caller, id), "refused"):
            decision = {"number": None, "document": None, "actor": caller.name, "reason": reason}
            await sql.decide(connection, id=id, day=day, **decision)
            await registry.audit(
                connection, caller.name, "refuse-amendment", day, reason, submission_id=id
            )
            said = {"direction": row["direction"], "reason": reason}
            await registry.notify(
                connection, [notices.AMENDMENT_REFUSED.to(row["operator"], day, None, **said)]
            )
        return as_json(await one(connection, caller, id))


async def approve(runtime: Runtime, caller: Caller, id: UUID | None, reason: str) -> AmendmentJson:
    """Approves an amendment: signs it, and stores the parts of the schedule that it changes.

    Doing it again changes nothing. If another is approved meanwhile, it starts afresh.
    """
    while True:
        async with runtime.database.connection() as connection:
            if not _is_to_decide(row := await one(connection, caller, id), "approved"):
                return as_json(row)
            if (seal := await seals_sql.seal(connection, day=(day := row["day"]))) is None:
                raise NOT_SEALED(day=day)
            earlier = await all_of(sql.approved(connection, day=day))
        same_offer = (
            e for e in earlier if all(e[name] == row[name] for name in ("operator", "direction"))
        )
        if any(later["place"] > row["place"] for later in same_offer):
            raise SUPERSEDED()
        if "schedule_sha256" not in seal:  # Release 0.1.0 sealed it, and stored no schedule.
            await schedules.store(runtime, day)
        async with runtime.pool.turn(caller.name) as turn:
            ids = [one["submission_id"] for one in earlier]
            sides = await schedules.around_an_amendment(runtime.database, turn, day, ids, row["id"])
            changed = await turn.run(parts.changed_parts, *sides)
        async with runtime.database.transaction() as connection:
            await _lock_decisions(connection, day)
            is_same = len(await all_of(sql.approved(connection, day=day))) == len(earlier)
            if is_same and (await one(connection, caller, id))["status"] == "awaiting":
                chain = [seal, *(one["document"] for one in earlier)]
                await _record(runtime, connection, row, chain, changed, caller.name, reason)


async def _lock_decisions(connection: Connection, day: date) -> None:
    await decisions_sql.lock(connection, name=f"amendments/{day}")


def _is_to_decide(row: Row, decision: str) -> bool:
    """Whether it awaits a decision: False if it already has this one. Any other status raises."""
    if row["status"] not in ("awaiting", decision):
        raise NOT_AWAITING(
            status="amendment-refused" if row["status"] == "refused" else row["status"]
        )
    return bool(row["status"] == "awaiting")


async def _record(
    runtime: Runtime,
    connection: Connection,
    row: Row,
    chain: list[str],
    changed: list[Storable],
    actor: str,
    reason: str,
) -> None:
    """Stores the parts that it changes, signs it after the last of the `chain`, and tells of it."""
    day, number = row["day"], len(chain)
    await schedules.add(connection, day, number, changed)
    same = ("operator", "direction", "sender", "sha256", "reason")
    content = {
        "type": "amendment",
        "day": str(day),
        "number": number,
        "seal_sha256": sha256(chain[0].encode()),
        "previous": sha256(chain[-1].encode()),
        "submission_id": str(row["id"]),
        "received_at": stamp(row["received_at"]),
        **{name: row[name] for name in same},
        "approved_by": actor,
        "approved_at": stamp(await clock.now(connection)),
        "approval_reason": reason,
        "schedule_sha256": await schedules.sha256_of(connection, day, number),
    }
    document = await registry.sign(connection, runtime.keys, content)
    decision = {"number": number, "document": canonical(document).decode(), "reason": reason}
    await sql.decide(connection, id=row["id"], day=day, actor=actor, **decision)
    await registry.audit(
        connection, actor, "approve-amendment", day, reason, submission_id=row["id"]
    )
    await announce(connection, document)
    told = sorted({row["operator"], "role:dispatch", *(part.operator for part in changed)})
    said = {"number": number, "operator": row["operator"]}
    await registry.notify(
        connection, (notices.AMENDMENT_APPROVED.to(to, day, None, **said) for to in told)
    )


async def announce(connection: Connection, document: dict[str, Any]) -> None:
    which = {"day": date.fromisoformat(document["day"]), "number": document["number"]}
    stored = [row["part"] async for row in sql.parts_of(connection, **which, most=_MOST_BYTES)]
    is_omitted = not stored and await sql.changes_any_part(connection, **which)
    await outbox.add(connection, amendment_approved(document, stored, is_omitted))
