"""How much each sender has stored, and the quota on it. Files count at the size that was sent."""

from ventanilla.errors import Problem
from ventanilla_platform.db.database import Connection, load_queries

OVER_QUOTA = Problem(
    "over-quota",
    es="Con este archivo, {sender} pasaría de su cuota de {limit} bytes guardados, y no se guardó. "
    "Pida al operador que la aumente.",
    en="With this file, {sender} would pass its quota of {limit} stored bytes, so it was not "
    "stored. Ask the operator to raise it.",
    status=413,
)

sql = load_queries(__file__, "quotas")


async def charge(
    connection: Connection, sender: str, size: int, quota_bytes: int, of_reserve: int = 0
) -> int:
    """Counts a file that this transaction stores, and what it takes of the disk's reserve.

    Returns what its sender took of the reserve earlier today.
    """
    stored, today = await sql.charge(connection, sender=sender, size=size, room=of_reserve)
    require_within(sender, stored, quota_bytes)
    return int(today - of_reserve)


def require_within(sender: str, size: int, quota_bytes: int) -> None:
    if size > quota_bytes:
        raise OVER_QUOTA(sender=sender, limit=quota_bytes)
