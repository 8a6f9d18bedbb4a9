"""Rebuilds the dispatch topics from PostgreSQL. The events keep the ids that they first had."""

import json

from ventanilla.siget.offer import Key
from ventanilla_ledger import amendments, sealing
from ventanilla_ledger.events import offer_in_force
from ventanilla_ledger.handlers import lock_key
from ventanilla_ledger.storage import amendments_sql, decisions_sql, seals_sql
from ventanilla_platform.db.database import all_of
from ventanilla_platform.events import outbox
from ventanilla_platform.runtime import Runtime


async def republish(runtime: Runtime) -> tuple[int, int]:
    """Queues each key's last record, and each seal with its schedule. Returns how many of each."""
    async with runtime.database.connection() as connection:
        keys = [Key(*row) for row in await all_of(decisions_sql.keys(connection))]
        seals = await all_of(seals_sql.seals(connection))
    for key in keys:
        # Under the key's lock, or a newer revision could be overtaken by this older one.
        async with runtime.database.transaction() as connection:
            await lock_key(connection, str(key))
            last = await decisions_sql.last_revision(connection, **key._asdict())
            await outbox.add(connection, offer_in_force(last))
    for row in seals:
        contracts = await sealing.contracts(runtime, row["day"])
        async with runtime.database.transaction() as connection:
            await sealing.announce(connection, json.loads(row["seal"]), contracts)
            for approved in await all_of(amendments_sql.approved(connection, day=row["day"])):
                await amendments.announce(connection, json.loads(approved["document"]))
    return len(keys), len(seals)
