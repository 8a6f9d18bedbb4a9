"""The one clock that every service and replica reads: the database's."""

from datetime import datetime

from ventanilla_platform.db.database import Connection


async def now(connection: Connection) -> datetime:
    instant: datetime = await connection.fetchval("SELECT clock_timestamp()")
    return instant
