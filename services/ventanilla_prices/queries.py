"""What the regulator loads. Each load goes into the audit log."""

from datetime import date
from typing import NamedTuple

from ventanilla import receipts
from ventanilla.png import calls
from ventanilla.png.calls import AdjustmentJson, QuarterJson
from ventanilla.png.quarters import quarter_source, read_quarter
from ventanilla.png.tariffs import BarJson, BarMapJson, Tariffs
from ventanilla_platform.db.database import Connection, load_queries
from ventanilla_registry.accounts import Registrar

sql = load_queries(__file__, "tariffs")


class QuarterFile(NamedTuple):
    source: str
    sha256: str
    quarter: QuarterJson


async def tariffs(connection: Connection) -> Tariffs:
    return Tariffs(await sql.loaded(connection))


def read_quarter_file(data: bytes) -> QuarterFile:
    source = quarter_source(data)
    return QuarterFile(source, receipts.sha256(data), calls.quarter_json(read_quarter(source)))


async def load_quarter(registrar: Registrar, file: QuarterFile) -> QuarterJson:
    await sql.add_quarter(registrar.connection, source=file.source)
    await registrar.record("load-quarter", file.quarter["resolution"], sha256=file.sha256)
    return file.quarter


async def load_indices(registrar: Registrar, found: AdjustmentJson) -> None:
    """Keeps a month's prices even if their factor does not apply: an earlier month may change."""
    month, inputs = found["month"], found["inputs"]
    await sql.add_indices(registrar.connection, content={"month": month, **inputs})
    await registrar.record("adjust-prices", str(month), fa=found["fa"], **inputs)


async def load_bar_map(registrar: Registrar, bars: list[BarJson], since: date | None) -> BarMapJson:
    found: BarMapJson = {"valid_from": since.isoformat() if since else None, "bars": bars}
    await sql.add_bar_map(registrar.connection, content=found)
    await registrar.record("load-bars", "bar map", valid_from=since, bars=len(bars))
    return found
