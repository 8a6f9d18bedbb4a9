"""The filings service on a real database, with the test in place of the relay."""

from datetime import date, datetime
from uuid import UUID, uuid4

import asyncpg
import pytest

from tests.support.tables import row, table
from ventanilla.findings import Report
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.deadlines import Calendar
from ventanilla.osinergmin.months import Month
from ventanilla_filings import receiving, sweeper, worker
from ventanilla_filings.decisions import Filing, decide
from ventanilla_filings.statement import Statement
from ventanilla_filings.tasks import Outcome
from ventanilla_registry import public as registry
from ventanilla_registry.credentials import Issuer


@pytest.fixture
async def file(rig):
    async with rig.registrar() as registrar:
        await registrar.add_user("coes", "filer", "COES")
        await Issuer(registrar, rig.runtime.keys, "", "").issue("coes", rig.home / "coes")
        token = (rig.home / "coes" / "token").read_text()
        caller = await registry.authenticate(registrar.connection, token=token)

    async def file(volume):
        async def pieces():
            yield table(row("sein-hlag", volume=volume))

        statement = Statement.checked(form_id="sein-hlag")
        receipt = await receiving.Receiver(rig.runtime).receive(caller, statement, pieces())
        return UUID(receipt["submission_id"])

    return file


async def work(rig):
    async with rig.runtime.database.connection() as connection:
        while waiting := [found async for found in worker.sql.next_in_line(connection)]:
            await worker.work_on(rig.runtime, waiting[0]["id"])
    return [v["id"] for v in await rig.sql("SELECT id FROM filings.verdicts ORDER BY version")]


async def test_a_lost_or_repeated_event_changes_neither_the_order_nor_the_verdicts(rig, file):
    ids = [await file("1"), await file("2")]
    lost, second = await rig.take_events()
    await rig.deliver(second)
    assert await work(rig) == []

    await sweeper.sweep(rig.runtime)
    await rig.settle()
    assert await work(rig) == ids
    await rig.deliver(lost)
    assert await work(rig) == ids


async def test_only_an_abandoned_upload_is_swept(rig, file):
    kept, under_way = await file("1"), uuid4()
    await rig.sql(
        "INSERT INTO filings.uploads VALUES ($1, DEFAULT), ($2, DEFAULT)", under_way, uuid4()
    )
    await rig.sql("INSERT INTO filings.chunks SELECT id, 7, 'x' FROM filings.uploads")
    await rig.sql("UPDATE filings.uploads SET started_at = '2000-01-01' WHERE id <> $1", under_way)

    await sweeper.sweep(rig.runtime)

    assert {r[0] for r in await rig.sql("SELECT upload_id FROM filings.chunks")} == {
        kept,
        under_way,
    }


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM filings.chunks",
        "UPDATE filings.chunks SET data = ''",
        "DELETE FROM filings.uploads",
        "DELETE FROM filings.submissions",
    ],
)
async def test_a_receipted_file_cannot_be_changed(rig, file, statement):
    await file("1")
    with pytest.raises((asyncpg.RaiseError, asyncpg.ForeignKeyViolationError)):
        await rig.sql(statement)


@pytest.mark.parametrize(
    ("form_id", "period", "calendar", "due"),
    [
        ("png-1", "202601", Calendar(), "2026-02-28"),
        ("png-5", "202604", Calendar(), "2026-03-30"),
        ("png-5", "202603", Calendar(), "None"),
        ("png-5", "202603", Calendar(review_months=(3,)), "2026-02-28"),
        ("sicli-5", "202612", Calendar(), "2027-01-20"),
        ("sein-prod", "202601", Calendar(), "None"),
        ("sein-prod", "202601", Calendar(sein_days=10), "2026-02-10"),
        ("sicli-contract", None, Calendar(), "2026-01-16"),
        ("sicli-diagram", None, Calendar(), "2026-01-21"),
        ("png-contract", None, Calendar(), "None"),
    ],
)
def test_deadlines(form_id, period, calendar, due):
    month = period and Month.parse(period)
    assert str(calendar.due(forms.form(form_id), month, date(2026, 1, 1))) == due


@pytest.mark.parametrize(("utc", "is_late"), [("04:59:59", False), ("05:00:00", True)])
def test_a_deadlines_day_ends_in_lima(utc, is_late):
    arrival = Filing("EGAS", Statement(), datetime.fromisoformat(f"2026-03-21T{utc}Z"))
    outcome = Outcome(Report("sicli-4"), Month(2026, 2))
    assert decide(arrival, outcome, None, Calendar()).is_late == is_late
