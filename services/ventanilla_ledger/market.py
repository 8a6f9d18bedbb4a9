"""What the registry and the ledger hold that bears on one offer, for a real file or a dry run."""

from ventanilla.answers import VersionJson, version_json
from ventanilla.siget.judgement import Arrival, Market
from ventanilla.siget.stored import StoredReading
from ventanilla_ledger.secrecy import visible_days
from ventanilla_ledger.storage import decisions_sql as sql
from ventanilla_platform.db.database import Connection


async def version_in_force(connection: Connection, arrival: Arrival) -> VersionJson | None:
    last = await sql.last_revision(connection, **arrival.key._asdict()) if arrival.key else None
    return version_json(last["submission_id"], last["version"]) if last else None


async def as_of_receipt(connection: Connection, arrival: Arrival, reading: StoredReading) -> Market:
    """What the registry and the other offers held when a submission was received.

    The day before is the last that the sender may see: even a warning would tell of another.
    """
    if not (key := arrival.key):
        return Market()
    row = await sql.market(
        connection,
        **key._asdict(),
        as_of=arrival.received_at,
        known_at=arrival.known_at,
        equipment=reading.equipment,
        counterparties=reading.counterparties,
        earlier_days=await visible_days(connection, arrival.sender, key),
        withdraws=arrival.action == "withdraw",
    )
    return Market(**row)
