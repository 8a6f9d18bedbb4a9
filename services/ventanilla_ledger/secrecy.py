"""Who may see an offer before its day is published."""

from datetime import date, timedelta

from ventanilla.siget.gate import end_of
from ventanilla.siget.offer import Key
from ventanilla_ledger.storage import reads_sql as sql
from ventanilla_platform.db.database import Connection
from ventanilla_registry.public import OVERSEERS, Caller

# How far back an offer is compared, and so the days that its verdict can tell of.
_DAYS_BACK = 31

# A participant's code, which sees its own offers and its principals'; or None, which sees all.
Viewer = str | None


def sees_sealed_offers(caller: Caller) -> bool:
    return caller.role in (*OVERSEERS, "dispatch")


def viewer_of(caller: Caller) -> Viewer:
    """Whom a query shows sealed offers for. `MarketDay.viewer` also allows for publication."""
    return None if sees_sealed_offers(caller) else caller.name


async def visible_days(connection: Connection, reader: Viewer, key: Key) -> list[date]:
    """Of a key's day and the month before it, those on which an account may see that operator.

    No `reader` is someone who sees sealed offers.
    """
    days = [key.day - timedelta(days=back) for back in range(_DAYS_BACK + 1)]
    if reader in (None, key.operator):
        return days
    return [
        row["day"]
        async for row in sql.sight(connection, reader=reader, operator=key.operator, days=days)
        if row["sees_sealed"]
        or row["is_published"]
        or (row["is_sealed"] and row["now"] >= end_of(row["day"]))
    ]
