"""Hosted equipment's offers beside their confirmations, as each reader may see them."""

from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import NamedTuple

from ventanilla.siget.confirmations import ConfirmationJson, Hosting, hostings
from ventanilla_ledger.days import market_day
from ventanilla_ledger.parts import Inputs
from ventanilla_ledger.storage import schedules_sql as sql
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.public import Caller


class Listing(NamedTuple):
    """Some equipment, each with its hours; how many there are, and how many are not confirmed."""

    shown: list[list[ConfirmationJson]]
    total: int
    unsettled: int


class Confirmations(NamedTuple):
    """A day's hosted equipment, for one reader. Its methods run in the pool.

    `seen` has each equipment and its owner, apart by a space.
    """

    inputs: Inputs
    seen: frozenset[str]

    def page(self, party: str | None, start: int, limit: int) -> list[ConfirmationJson]:
        hours = (hour for one in self._hostings(party) for hour in one.hours(self.inputs.profile))
        return list(islice(hours, start, start + limit))

    def unsettled_first(self, party: str | None, start: int, limit: int) -> Listing:
        found = [one.hours(self.inputs.profile) for one in self._hostings(party)]
        found.sort(key=is_settled)
        return Listing(
            found[start : start + limit], len(found), sum(not is_settled(h) for h in found)
        )

    def _hostings(self, party: str | None) -> Iterator[Hosting]:
        for one in hostings(self.inputs.messages(), self.inputs.terms.registry):
            is_seen = f"{one.equipment} {one.operator}" in self.seen
            if is_seen and party in (None, one.operator, one.host):
                yield one


def is_settled(hours: list[ConfirmationJson]) -> bool:
    return all(hour["status"] == "confirmed" for hour in hours)


async def confirmations(runtime: Runtime, caller: Caller, day: date) -> Confirmations:
    """The confirmations of which the caller is a side, or all. Ask inside a turn of the pool."""
    async with runtime.database.connection() as connection:
        found = await market_day(connection, day)
        viewer, known_at = found.viewer(caller), found.gate.known_at
        row = await sql.hosting(connection, viewer=viewer, day=day, known_at=known_at)
        offers = [one[0] async for one in sql.offers(connection, whole=row["ids"], contracts=[])]
    inputs = Inputs(row["registry"], found.gate.profile, offers)
    return Confirmations(inputs, frozenset(row["shown"]))
