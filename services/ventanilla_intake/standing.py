"""Files each standing offer for a day, as an ordinary submission, when that day's gate is near."""

from datetime import date, timedelta
from math import ceil

from ventanilla.receipts import sha256
from ventanilla.siget.gate import market_date
from ventanilla.siget.judgement import EXPIRY_NOTICE, Arrival
from ventanilla.siget.offer import Key
from ventanilla.siget.outline import outline
from ventanilla.siget.standing import redated
from ventanilla_intake import public
from ventanilla_intake.stamping import Intake
from ventanilla_intake.storage import gate_lock, key_lock, sql, standing_sql
from ventanilla_platform import milestones
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection, Row, all_of
from ventanilla_platform.runtime import attempt_all
from ventanilla_registry import public as registry


async def file_forever(intake: Intake) -> None:
    while True:
        await intake.runtime.notifications.until("cutoff", lambda: file_due(intake))


async def file_due(intake: Intake) -> int:
    """Files those that are due, and returns how many. One that fails does not stop the others."""
    async with intake.runtime.database.connection() as connection:
        due = await _due(connection)
    return sum(await attempt_all(_file(intake, day, row) for day, row in due))


async def _due(connection: Connection) -> list[tuple[date, Row]]:
    """Those that are ready, of days that are near their gate or past it, and have no seal."""
    profile, today = await registry.profile(connection), market_date(await clock.now(connection))
    lead = timedelta(hours=profile.standing_hours_before)
    last = today + timedelta(profile.gate_days_before + ceil(lead / timedelta(days=1)))
    found = []
    for (day,) in await all_of(standing_sql.days_to_look_at(connection, first=today, last=last)):
        if (gate := await public.gate(connection, day)).at - lead <= gate.now:
            rows = await public.standing_due(connection, day, gate)
            found += [(day, row) for row in rows if row["is_ready"]]
    return found


async def _file(intake: Intake, day: date, due: Row) -> bool:
    """Files a standing offer for a day, and returns whether it did.

    Whether it is still due is asked again under the key's lock, so it is filed just once.
    """
    runtime, key = intake.runtime, Key(day, due["operator"], due["direction"])
    async with runtime.pool.turn("standing offers", "verdict") as turn:
        async with runtime.database.connection() as connection:
            lodged = await public.content(connection, due["id"])
            profiles = {one.id: one.profile for one in await registry.profiles(connection)}
        content = await turn.run(redated, lodged, profiles[due["profile_id"]], day)
        found = await turn.run(outline, content, profiles[max(profiles)])
    async with runtime.database.transaction() as connection:
        await sql.lock(connection, shared=gate_lock(day), alone=key_lock(key))
        gate = await public.gate(connection, day)
        still = await public.standing_due(connection, day, gate, only=key.operator)
        if not any(row["id"] == due["id"] and row["is_ready"] for row in still):
            return False
        arrival = Arrival(
            sender=due["sender"],
            received_at=gate.now,
            named=key,
            is_authorised=True,
            gate=gate.at,
            credentials_expire_at=gate.now + EXPIRY_NOTICE,  # It uses none, so it warns of none.
            profile=gate.profile,
            is_standing=True,
        )
        origin = {"standing_offer": str(due["id"])}
        receipt = await intake.store(
            connection, arrival, gate.loaded.id, content, sha256(content), found, origin
        )
    milestones.receipt_given("offer", receipt["submission_id"])
    return True
