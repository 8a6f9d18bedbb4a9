"""Works balances and discrepancies out from the versions in force, each time it is asked."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeVar

from ventanilla.discrepancies import search
from ventanilla.discrepancies.kinds import DiscrepancyJson
from ventanilla.language import Language
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.filed import Filed, NoteJson
from ventanilla.png import balances
from ventanilla.png.balances import BalanceJson
from ventanilla_filings import public as filings
from ventanilla_platform.db.database import Row
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.work.pool import Turn
from ventanilla_prices import queries, tasks
from ventanilla_registry.public import Caller

T = TypeVar("T")

_REMEMBERED_BYTES = 64 * 2**20


class Analyst:
    """Analyses digests of the versions in force. A version never changes, so they are kept."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._remembered: OrderedDict[Hashable, bytes] = OrderedDict()

    async def balances(
        self,
        caller: Caller,
        company: str | None,
        language: Language,
        pick: Callable[[list[BalanceJson]], T],
    ) -> T:
        """Works balances out in the pool, and gives what `pick` takes from them there."""
        async with self._runtime.pool.turn(caller.name) as turn:
            async with self._runtime.database.connection() as connection:
                versions = await filings.in_force(
                    connection, balances.FORMS, caller.company or company
                )
                tariffs = await queries.tariffs(connection)
            digests = await self._digested(turn, versions)
            return await turn.run(tasks.from_balances, digests, tariffs, language, pick)

    async def discrepancies(
        self, caller: Caller, company: str | None, language: Language, wanted: tasks.Wanted
    ) -> tuple[list[DiscrepancyJson], list[NoteJson]]:
        """A company's discrepancies, with those of its transfers with others, or everyone's."""
        runtime, month = self._runtime, str(wanted.period) if wanted.period else None
        async with runtime.pool.turn(caller.name) as turn:
            async with runtime.database.connection() as connection:
                versions = await filings.in_force(
                    connection, search.FORMS - {"png-3"}, company, month
                )
                versions += await filings.in_force(connection, ["png-3"], None, month)
            key = tuple(version["id"] for version in versions)
            if (found := self._remembered.get(key)) is None:
                digests = await self._digested(turn, versions)
                found = await turn.run(tasks.discrepancies_in, digests, runtime.settings.tolerances)
            self._remember({key: found})
            return await turn.run(tasks.picked_discrepancies, found, language, wanted)

    async def _digested(self, turn: Turn, versions: Iterable[Row]) -> list[bytes]:
        found = {
            v["id"]: self._remembered.get(v["id"]) or await self._digest(turn, v) for v in versions
        }
        self._remember(found)
        return list(found.values())

    def _remember(self, used: Mapping[Hashable, bytes]) -> None:
        for key, result in used.items():
            self._remembered[key] = result
            self._remembered.move_to_end(key)
        size = sum(map(len, self._remembered.values()))
        while size > _REMEMBERED_BYTES:
            size -= len(self._remembered.popitem(last=False)[1])

    async def _digest(self, turn: Turn, version: Row) -> bytes:
        runtime, (filing_id, company, form, period, number) = self._runtime, version
        async with runtime.database.connection() as connection:
            layout = await filings.form_of(connection, filing_id)
        assert layout, "a version in force was recognised"
        filed = Filed(layout, company, period and Month.parse(period), [], str(filing_id), number)
        if period is None:
            async with runtime.database.connection() as connection:
                amendments = await filings.amendments(connection, company, form)
            return await turn.run(tasks.digest_register, filed, amendments[:number])
        async with filings.spooled(runtime, filing_id) as spool:
            return await turn.run(tasks.digest_table, filed, spool, runtime.settings.peak_hours)
