"""The registry by delivery day: what holds on one, and the dated changes of a participant."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from ventanilla.answers import DatedChangeJson, RegisteredJson
from ventanilla.siget.gate import stamp
from ventanilla.siget.registry import DIRECTIONS_IN
from ventanilla_platform.db.database import Connection, Row, all_of, load_queries

sql = load_queries(__file__, "timeline")

# The first day of what was registered with no date.
ALWAYS = date(2000, 1, 1)


async def registered(
    connection: Connection, day: date, only: str | None, after: str = "", limit: int | None = None
) -> list[RegisteredJson]:
    """Participants in order of code, as they are registered for a day: all, or `only` one."""
    rows = sql.registered(connection, day=day, only=only, after=after, limit=limit)
    return [
        {
            "operator": row["name"],
            "name": row["display_name"],
            "standing": row["standing"] or "active",
            "expects": list(DIRECTIONS_IN[row["expects"]]) if row["expects"] else None,
            "equipment": row["equipment"],
            "hosts": row["hosts"],
        }
        async for row in rows
    ]


async def changes(
    connection: Connection, participant: str, only_while_held: bool = False
) -> list[DatedChangeJson]:
    """Those of a participant and of any equipment that it ever had, by the day that they begin.

    `only_while_held` leaves out a unit's facts that never apply while the participant has it.
    """
    rows = await all_of(
        sql.changes(connection, participant=participant, only_while_held=only_while_held)
    )
    cancelled = set(_cancelled(rows))
    return [
        {
            "from_day": None if row["from_day"] == ALWAYS else str(row["from_day"]),
            "equipment": row["equipment"],
            "fact": row["fact"],
            "value": row["value"],
            "recorded_at": stamp(row["recorded_at"]),
            "cancelled": index in cancelled,
        }
        for index, row in sorted(enumerate(rows), key=lambda numbered: numbered[1]["from_day"])
    ]


def _cancelled(rows: list[Row]) -> Iterable[int]:
    """The indices of the changes that a later one cancels, among rows in order of recording.

    An addition or a removal holds from its day on, whatever was recorded for later days. Any other
    fact gives way only to one for the same day.
    """
    standing = defaultdict[tuple[str | None, str], list[int]](list)
    for index, row in enumerate(rows):
        earlier = standing[row["equipment"], row["fact"]]
        for other in list(earlier):
            day = rows[other]["from_day"]
            if day == row["from_day"] or (row["fact"] == "holding" and day > row["from_day"]):
                earlier.remove(other)
                yield other
        earlier.append(index)
