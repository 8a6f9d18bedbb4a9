"""Which series a table has, and which parts hold each, so that one is read without the rest.

A filing's index is made when it is first wanted, and can always be made again.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass

from ventanilla.errors import Problem
from ventanilla.osinergmin.definitions import Form
from ventanilla.osinergmin.rows.spool import Rows
from ventanilla_filings import public as filings
from ventanilla_filings.series import CurveJson, Gridded, SeriesJson
from ventanilla_platform.db.database import Row, load_queries
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.work.pool import Turn

NO_GRID = Problem(
    "no-time-grid",
    es="{form} no trae una fila por intervalo, así que no tiene series. Consulte sus filas.",
    en="{form} has no row for each interval, so it has no series. Ask for its rows.",
    status=404,
)
NO_SUCH_SERIES = Problem(
    "no-such-series",
    es="Este envío tiene {count} series. Se numeran desde 1.",
    en="This filing has {count} series. They are numbered from 1.",
    status=404,
)

sql = load_queries(__file__, "series")


@dataclass(frozen=True)
class SeriesIndex:
    runtime: Runtime
    turn: Turn
    filing: Row
    form: Form

    async def listed(self, start: int, limit: int) -> list[SeriesJson]:
        await self._count()
        async with self.runtime.database.connection() as connection:
            rows = sql.listed(connection, id=self.filing["id"], start=start, limit=limit)
            return [json.loads(row["series"]) async for row in rows]

    async def curve(self, number: int) -> CurveJson:
        count = await self._count()
        if not 1 <= number <= count:
            raise NO_SUCH_SERIES(count=count)
        async with self.runtime.database.connection() as connection:
            series, parts = await sql.one(connection, id=self.filing["id"], number=number)
        async with filings.spooled(self.runtime, self.filing["id"], parts) as spool:
            table = Gridded(Rows(self.form, spool), self.filing["period"])
            return await self.turn.run(table.curve, json.loads(series))

    async def parts_with(self, codes: Mapping[str, object]) -> list[int]:
        """The `first_line` of each part that has a series with these codes."""
        await self._count()
        async with self.runtime.database.connection() as connection:
            return list(await sql.parts_with(connection, id=self.filing["id"], codes=codes))

    async def _count(self) -> int:
        """Makes the index, unless it is there."""
        runtime, filing = self.runtime, self.filing
        if self.form.grid is None:
            raise NO_GRID(form=filing["form"])
        async with runtime.database.connection() as connection:
            if count := await sql.count(connection, id=filing["id"]):
                return int(count)
        async with filings.spooled(runtime, filing["id"]) as spool:
            listed = await self.turn.run(Gridded(Rows(self.form, spool), filing["period"]).series)
        async with runtime.database.transaction() as connection:
            await sql.add(connection, [{"id": filing["id"], **one._asdict()} for one in listed])
        return len(listed)
