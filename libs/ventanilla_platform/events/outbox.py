"""A service writes its change and the event that announces it in one transaction."""

import uuid
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Self

from google.protobuf.message import Message

from ventanilla.events import DAYS_CLOSED, MAX_EVENT_BYTES, Topic
from ventanilla_platform.db.database import Connection, Row, load_queries

sql = load_queries(__file__, "events")


@dataclass(frozen=True)
class Event:
    """`subject` is the submission or the day that it is about. No `payload` is a tombstone."""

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
        about = "day" if self.topic == DAYS_CLOSED.name else "submission_id"
        return {about: self.subject, "topic": self.topic}


def new_event(
    topic: Topic, key: str, subject: str, message: Message | None, revision: int | None = None
) -> Event:
    """Its id follows from its topic and subject, so announcing a fact again repeats the id."""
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
