"""A service writes its change and the event that announces it in one transaction."""

import uuid
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Self

from google.protobuf.message import DecodeError, Message
from google.protobuf.wrappers_pb2 import BytesValue

from ventanilla.events import DAYS_CLOSED, MAX_EVENT_BYTES, SCHEDULES, Topic
from ventanilla_platform.db.database import Connection, Row, load_queries

sql = load_queries(__file__, "events")

_SUBJECTS = {DAYS_CLOSED.name: "day", SCHEDULES.name: "part_id"}


@dataclass(frozen=True)
class Event:
    """A record for a topic. With no `payload` it is a tombstone.

    `subject` is what it is about, such as a submission or a day.
    """

    id: str
    topic: str
    key: str
    subject: str
    payload: bytes | None
    revision: int | None = None
    time: datetime | None = None

    @classmethod
    def from_row(cls, row: Row) -> Self:
        return cls(*(row[field.name] for field in fields(cls)))

    @property
    def trace(self) -> dict[str, str]:
        """What a log line says of it. Its key names a participant, and so is left out."""
        about = _SUBJECTS.get(self.topic, "submission_id")
        return {about: self.subject, "topic": self.topic}


@dataclass(frozen=True)
class Bulk:
    """A large field of a topic's events. The outbox leaves it out, and the relay adds it.

    `query` takes `ids` and the `most` bytes wanted, and gives each id with what `encode` takes.
    """

    topic: Topic
    field: str
    query: Callable[..., AsyncIterator[Row]]
    encode: Callable[..., bytes] = bytes

    async def add_to(self, connection: Connection, events: list[Event]) -> list[Event]:
        """The events with their bulk added.

        An event that would be too large for Kafka goes without. Its reader fetches it by id.
        """
        lacking = {event: named for event in events if (named := self._lacked_by(event))}
        if not lacking:
            return events
        rows = self.query(connection, ids=list(lacking.values()), most=MAX_EVENT_BYTES)
        found = {row_id: self.encode(*parts) async for row_id, *parts in rows}
        number = self.topic.message.DESCRIPTOR.fields_by_name[self.field].number

        def whole(event: Event) -> Event:
            if (bulk := found.get(lacking.get(event))) is None:
                return event
            payload = with_field(event.payload or b"", number, bulk)
            return replace(event, payload=payload) if len(payload) <= MAX_EVENT_BYTES else event

        return list(map(whole, events))

    def _lacked_by(self, event: Event) -> uuid.UUID | None:
        """The id of the bulk that an event lacks. A replayed one may be whole, or not ours."""
        if event.topic == self.topic.name and event.payload:
            with suppress(DecodeError, ValueError):
                if not self.topic.message.FromString(event.payload).HasField(self.field):
                    return uuid.UUID(event.subject)
        return None


def with_field(message: bytes, number: int, value: bytes) -> bytes:
    """Adds a field numbered below 16 to an encoded message, without parsing either."""
    length_and_value = BytesValue(value=value).SerializeToString()[1:] or b"\0"
    return message + bytes([number << 3 | 2]) + length_and_value


def new_event(
    topic: Topic, key: str, subject: str, message: Message | None, revision: int | None = None
) -> Event:
    """Makes an event. Its id follows from its topic and subject, so a repeat has the same id."""
    payload = None if message is None else message.SerializeToString()
    if len(payload or b"") > MAX_EVENT_BYTES:
        raise ValueError(f"an event for {topic.name} is too large, and would block the relay")
    stable_id = uuid.uuid5(uuid.NAMESPACE_URL, f"{topic.name}/{subject}")
    return Event(str(stable_id), topic.name, key, subject, payload, revision)


async def add(connection: Connection, event: Event) -> None:
    await sql.add(
        connection,
        id=event.id,
        topic=event.topic,
        key=event.key,
        subject=event.subject,
        payload=event.payload,
        revision=event.revision,
    )
