"""Works balances and discrepancies out from the versions in force, each time it is asked."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from typing import TypeVar

from ventanilla.discrepancies import search
from ventanilla.discrepancies.kinds import DiscrepancyJson
from ventanilla.errors import VentanillaError
from ventanilla.language import Language
from ventanilla.osinergmin.months import Month, Span
from ventanilla.osinergmin.rows.filed import Filed
from ventanilla.png import balances
from ventanilla.png.balances import BalanceJson
from ventanilla_filings import public as filings
from ventanilla_platform.db.database import Row
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.work.pool import Turn
from ventanilla_prices import queries, tasks
from ventanilla_prices.tasks import Listed
from ventanilla_registry.public import Caller

T = TypeVar("T")

_REMEMBERED_BYTES = 64 * 2**20
_BEFORE_ANY_TABLE = Month(1000, 1)  # A span of it has the registers alone.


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
                whose = caller.company or company
                versions = await filings.in_force(connection, balances.FORMS, whose)
                tariffs = await queries.tariffs(connection)
                openings = await queries.openings(connection, whose)
            digests = await self._digested(turn, versions)
            return await turn.run(tasks.from_balances, digests, tariffs, openings, language, pick)

    async def discrepancies(
        self, caller: Caller, wanted: tasks.Wanted, language: Language, pick: Callable[[Listed], T]
    ) -> T:
        """A company's discrepancies, with those of its transfers with others, or everyone's."""
        async with self._runtime.pool.turn(caller.name) as turn:
            found = await self._found(turn, caller.company or wanted.company, wanted.span)
            async with self._runtime.database.connection() as connection:
                observed = await filings.observed(connection, wanted.span)
            job = found, observed, caller.company, wanted, language, pick
            return await turn.run(tasks.picked_discrepancies, *job)

    async def discrepancy(self, caller: Caller, id: str) -> tuple[DiscrepancyJson, DiscrepancyJson]:
        """For the regulator: one discrepancy, in Spanish and in English."""
        period, month = id.partition("-")[0], _BEFORE_ANY_TABLE
        with suppress(VentanillaError):
            month = Month.parse(period)
        async with self._runtime.pool.turn(caller.name) as turn:
            found = await self._found(turn, None, Span(month, month))
            return await turn.run(tasks.one_discrepancy, found, id)

    async def _found(self, turn: Turn, company: str | None, span: Span) -> bytes:
        async with self._runtime.database.connection() as connection:
            versions = await filings.in_force(connection, search.FORMS - {"png-3"}, company, span)
            versions += await filings.in_force(connection, ["png-3"], None, span)
            key = (await queries.sql.revision(connection), *map(_key_of, versions))
            found = self._remembered.get(key)
            tariffs = None if found else await queries.tariffs(connection)
        if not found:
            digests = await self._digested(turn, versions)
            tolerances = self._runtime.settings.tolerances
            found = await turn.run(tasks.discrepancies_in, digests, tolerances, tariffs)
        self._remember({key: found})
        return found

    async def _digested(self, turn: Turn, versions: Iterable[Row]) -> list[bytes]:
        found = {
            _key_of(v): self._remembered.get(_key_of(v)) or await self._digest(turn, v)
            for v in versions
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
        runtime, (filing_id, company, form, period, number, _) = self._runtime, version
        async with runtime.database.connection() as connection:
            layout = await filings.form_of(connection, filing_id)
        assert layout, "a version in force was recognised"
        filed = Filed(layout, company, period and Month.parse(period), [], str(filing_id), number)
        if period is None:
            async with runtime.database.connection() as connection:
                made = await filings.amendments(connection, company, form, through=number)
            return await turn.run(tasks.digest_register, filed, made)
        async with filings.spooled(runtime, filing_id) as spool:
            return await turn.run(tasks.digest_table, filed, spool, runtime.settings.peak_hours)


def _key_of(version: Row) -> Hashable:
    """What a digest is kept by. A register's also changes when an earlier filing is annulled."""
    return version["id"], None if version["period"] else version["changes"]
