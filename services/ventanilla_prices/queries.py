"""What the regulator loads. Each load goes into the audit log."""

from datetime import date

from ventanilla import receipts
from ventanilla.png.balances import OpeningJson
from ventanilla.png.calls import AdjustmentJson
from ventanilla.png.loading import Loading
from ventanilla.png.tariffs import BarJson, BarMapJson, Tariffs
from ventanilla_platform.db.database import Connection, load_queries
from ventanilla_registry.accounts import Registrar

sql = load_queries(__file__, "tariffs")


async def tariffs(connection: Connection) -> Tariffs:
    return Tariffs(await sql.loaded(connection))


async def openings(connection: Connection, company: str | None) -> list[OpeningJson]:
    return [
        {"company": name, "period": period, "amount": amount}
        async for name, period, amount in sql.openings(connection, company=company)
    ]


async def open_balance(registrar: Registrar, given: OpeningJson) -> None:
    await sql.add_opening(registrar.connection, **given)
    said = {"period": given["period"], "amount": given["amount"] or "-"}
    await registrar.record("open-balance", given["company"], **said)


async def load_quarter(registrar: Registrar, found: Loading, data: bytes) -> None:
    await sql.add_quarter(registrar.connection, source=found.source)
    name = found.effects["resolution"]
    await registrar.record("load-quarter", name, sha256=receipts.sha256(data))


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
