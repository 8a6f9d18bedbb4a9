"""Gathers the facts as of a submission's receipt, and has the pure rules judge it."""

from dataclasses import replace
from datetime import timedelta

from ventanilla.answers import VerdictJson
from ventanilla.findings import Report, in_file_order
from ventanilla.language import Language
from ventanilla.siget.document import split
from ventanilla.siget.judgement import Arrival, Market, judge_file
from ventanilla.siget.offer import Offer
from ventanilla.siget.reader import Reading, examine
from ventanilla_ledger.storage import contracts_of, whole_offer
from ventanilla_ledger.storage import decisions_sql as sql
from ventanilla_platform.computing import compute, weight_of
from ventanilla_platform.database import Connection, Row, all_of
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.shared.ledger import verdict_json, version_json, visible_days

_DAYS_BACK = 31


async def in_force(connection: Connection, arrival: Arrival) -> Row | None:
    last = await sql.last_revision(connection, **arrival.key._asdict()) if arrival.key else None
    return last if last and last["offer"] else None


async def judge(
    connection: Connection, reading: Reading, arrival: Arrival, size_bytes: int
) -> Report:
    """`size_bytes` is about how large the reading is."""
    market = Market()
    if reading.draft and arrival.key:
        market, compared_bytes = await _market(connection, reading.draft, arrival)
        size_bytes = max(size_bytes, compared_bytes)
    return await compute(size_bytes, judge_file, reading, arrival, market)


def needs_the_file(report: Report) -> bool:
    """The server's findings name a cell or a header value. Only the file gives their column."""
    return any(finding.field and finding.column is None for finding in report.findings)


def located(report: Report, content: bytes, arrival: Arrival) -> Report:
    document = split(content, arrival.profile)
    findings = (f if f.column else document.locate(f) for f in report.findings)
    return replace(report, findings=in_file_order(findings))


async def rehearse(
    runtime: Runtime, content: bytes, arrival: Arrival, language: Language
) -> VerdictJson:
    """The verdict that a file would get now."""
    weight = weight_of(content)
    reading = await compute(weight, examine, content, arrival.profile)
    async with runtime.database.connection() as connection:
        report = await judge(connection, reading, arrival, weight)
        last = await in_force(connection, arrival)
    if needs_the_file(report):
        report = await compute(weight, located, report, content, arrival)
    current = version_json(last["submission_id"], last["version"]) if last else None
    replaces = current if report.accepted else None
    return verdict_json(
        report, arrival.named, language, version=None, replaces=replaces, in_force=current
    )


async def _market(connection: Connection, offer: Offer, arrival: Arrival) -> tuple[Market, int]:
    """With the size of the offers in it."""
    key = {**offer.key._asdict(), "as_of": arrival.received_at}
    equipment = {row.equipment for row in (*offer.bilaterals, *offer.offers)}
    registry = await sql.registry_facts(
        connection,
        day=offer.day,
        operator=offer.operator,
        as_of=arrival.received_at,
        equipment=[*equipment, *{row.counterpart for row in offer.bilaterals}],
        participants=offer.counterparties,
    )
    last = await in_force(connection, arrival)
    previous_day = await _previous_day(connection, offer, arrival)
    counterparts = await all_of(sql.counterparts(connection, **key))
    size_bytes = len(previous_day or b"") + sum(len(r["offer"]) for r in (last, *counterparts) if r)
    market = await compute(
        size_bytes,
        lambda: Market(
            own_equipment=set(registry["own_equipment"]),
            all_equipment=set(registry["all_equipment"]),
            participants=set(registry["participants"]),
            in_force=whole_offer(last["offer"]) if last else None,
            previous_day=whole_offer(previous_day) if previous_day else None,
            counterparts=[contracts_of(row["offer"]) for row in counterparts],
        ),
    )
    return market, size_bytes


async def _previous_day(connection: Connection, offer: Offer, arrival: Arrival) -> bytes | None:
    """The last that the sender may see: even whether a warning comes would tell of another."""
    recent = [offer.day - timedelta(days=back) for back in range(1, _DAYS_BACK + 1)]
    stored: bytes | None = await sql.previous_day(
        connection,
        days=await visible_days(connection, arrival.sender, offer.operator, recent),
        operator=offer.operator,
        direction=offer.direction,
        as_of=arrival.received_at,
    )
    return stored
