"""What the regulator loads. Each load goes into the audit log."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from ventanilla import receipts
from ventanilla.osinergmin.months import Month
from ventanilla.png import calls
from ventanilla.png.calls import AdjustmentJson, QuarterJson
from ventanilla.png.quarters import quarter_source, read_quarter
from ventanilla.png.tariffs import BarJson, BarMapJson, Tariffs
from ventanilla_platform.db.database import Connection, load_queries
from ventanilla_registry.public import audit

sql = load_queries(__file__, "tariffs")


async def tariffs(connection: Connection) -> Tariffs:
    return Tariffs(await sql.loaded(connection))


@dataclass(frozen=True)
class Loader:
    """Acts in one transaction, as one person and for one reason."""

    connection: Connection
    actor: str
    reason: str | None = None

    async def quarter(self, data: bytes) -> QuarterJson:
        quarter = read_quarter(source := quarter_source(data))
        await sql.add_quarter(self.connection, source=source)
        await self._audit("load-quarter", quarter.resolution, sha256=receipts.sha256(data))
        return calls.quarter_json(quarter)

    async def indices(self, month: str, given: Mapping[str, Any]) -> AdjustmentJson:
        """They are kept even if their factor does not apply: an earlier month may be corrected."""
        month = str(Month.parse(month))  # A blank one would be taken as none given.
        found = calls.adjust(**given, month=month, tariffs=await tariffs(self.connection))
        await sql.add_indices(self.connection, content={"month": found["month"], **found["inputs"]})
        await self._audit("adjust-prices", month, fa=found["fa"], **found["inputs"])
        return found

    async def bar_map(self, bars: list[BarJson], valid_from: date | None) -> BarMapJson:
        found: BarMapJson = {
            "valid_from": valid_from.isoformat() if valid_from else None,
            "bars": bars,
        }
        await sql.add_bar_map(self.connection, content=found)
        await self._audit("load-bars", "bar map", valid_from=valid_from, bars=len(bars))
        return found

    async def _audit(self, action: str, subject: str, **details: object) -> None:
        await audit(self.connection, self.actor, action, subject, self.reason, **details)
