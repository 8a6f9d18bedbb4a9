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

# What even an empty submission takes, with its receipt, its verdict and their indexes.
_ROWS_BYTES = 8 * 2**10

sql = load_queries(__file__, "quotas")


async def charge(
    connection: Connection, sender: str, size: int, quota_bytes: int, unpacked_bytes: int = 0
) -> int:
    """Counts a file that this transaction stores. Returns the room taken earlier today."""
    room = max(size, unpacked_bytes, _ROWS_BYTES)
    stored, today = await sql.charge(connection, sender=sender, size=size, room=room)
    if size:
        require_within(sender, stored, quota_bytes)
    return int(today - room)


def require_within(sender: str, size: int, quota_bytes: int) -> None:
    if size > quota_bytes:
        raise OVER_QUOTA(sender=sender, limit=quota_bytes)
