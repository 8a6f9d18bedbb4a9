"""Events that kept failing wait here until the operator replays or rejects them."""

from typing import Literal
from uuid import UUID

from ventanilla.errors import Problem
from ventanilla.events import MAX_EVENT_BYTES
from ventanilla.language import printable
from ventanilla_platform.db.database import Connection, Row, all_of
from ventanilla_platform.events import outbox
from ventanilla_platform.events.outbox import Event, sql

NOT_PARKED = Problem(
    "not-parked",
    es="No hay ningún evento apartado con ese id. Puede que ya se haya resuelto.",
    en="No parked event has that id. It may have been resolved already.",
    status=404,
)
TOO_LARGE = Problem(
    "event-too-large",
    es="Ese evento pasa de {most} bytes, así que no es de Ventanilla y no se puede repetir. "
    "Recházelo.",
    en="That event is over {most} bytes, so it is not Ventanilla's and cannot be replayed. "
    "Reject it.",
    status=409,
)


async def park(connection: Connection, consumer: str, event: Event, error: Exception) -> None:
    await sql.park(
        connection,
        event_id=event.id,
        topic=event.topic,
        key=event.key,
        subject=event.subject,
        payload=event.payload,
        consumer=consumer,
        error=printable(f"{type(error).__name__}: {error}", longest=500),
    )


async def list_parked(connection: Connection, after: UUID | None, limit: int) -> list[Row]:
    return await all_of(sql.parked(connection, after=after, limit=limit))


async def replay(connection: Connection, parked_id: UUID | None) -> Event:
    event = await resolve(connection, parked_id, "replayed")
    if len(event.payload or b"") > MAX_EVENT_BYTES:  # Kafka might refuse it, and block the relay.
        raise TOO_LARGE(most=MAX_EVENT_BYTES)
    await outbox.add(connection, event)
    return event


async def resolve(
    connection: Connection, parked_id: UUID | None, resolution: Literal["replayed", "rejected"]
) -> Event:
    row = await sql.resolve(connection, id=parked_id, resolution=resolution)
    if row is None:
        raise NOT_PARKED()
    return Event(row["event_id"], row["topic"], row["key"], row["subject"], row["payload"])
