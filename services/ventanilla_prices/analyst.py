"""Works balances and discrepancies out from the versions in force, each time it is asked."""

from collections import OrderedDict
from collections.abc import Iterable
from uuid import UUID

from ventanilla.discrepancies import search
from ventanilla.discrepancies.kinds import DiscrepancyJson
from ventanilla.language import Language
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.filed import Filed
from ventanilla.png import balances
from ventanilla.png.balances import BalanceJson
from ventanilla_filings import public as filings
from ventanilla_platform.db.database import Row
from ventanilla_platform.runtime import Runtime
from ventanilla_prices import queries, tasks

_REMEMBERED_BYTES = 64 * 2**20


class Analyst:
    """A version never changes, so its digest is remembered. A correction is another version."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._digests: OrderedDict[UUID, bytes] = OrderedDict()

    async def balances(self, company: str | None, language: Language) -> list[BalanceJson]:
        async with self._runtime.database.connection() as connection:
            versions = await filings.in_force(connection, balances.FORMS, company)
            tariffs = await queries.tariffs(connection)
        digests = await self._digested(versions)
        return await self._runtime.pool.run(
            tasks.balances_in, digests, tariffs, language, caller="analyses"
        )

    async def discrepancies(
        self, company: str | None, period: Month | None, language: Language
    ) -> list[DiscrepancyJson]:
        """A company's include those of its transfers with others."""
        month = str(period) if period else None
        async with self._runtime.database.connection() as connection:
            versions = await filings.in_force(connection, search.FORMS - {"png-3"}, company, month)
            versions += await filings.in_force(connection, ["png-3"], None, month)
        job = (await self._digested(versions), self._runtime.settings.tolerances, language)
        found = await self._runtime.pool.run(tasks.discrepancies_in, *job, caller="analyses")
        return [
            d for d in found if company in (None, *d["companies"]) and month in (None, d["period"])
        ]

    async def _digested(self, versions: Iterable[Row]) -> list[bytes]:
        found = {v["id"]: self._digests.get(v["id"]) or await self._digest(v) for v in versions}
        for filing_id, digest in found.items():
            self._digests[filing_id] = digest
            self._digests.move_to_end(filing_id)
        size = sum(map(len, self._digests.values()))
        while size > _REMEMBERED_BYTES:
            size -= len(self._digests.popitem(last=False)[1])
        return list(found.values())

    async def _digest(self, version: Row) -> bytes:
        runtime, (filing_id, company, form, period, number) = self._runtime, version
        filed = Filed(form, company, period and Month.parse(period), [], str(filing_id), number)
        if period is None:
            async with runtime.database.connection() as connection:
                amendments = await filings.amendments(connection, company, form)
            return await runtime.pool.run(
                tasks.digest_register, filed, amendments[:number], caller="analyses"
            )
        with runtime.scratch() as folder:
            index = await filings.spool_to(folder / "rows", runtime.database, filing_id)
            job = (filed, folder / "rows", index, runtime.settings.peak_hours)
            return await runtime.pool.run(tasks.digest_table, *job, caller="analyses")
