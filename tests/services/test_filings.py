"""The filings service on a real database, with the test in place of the relay."""

import time
from dataclasses import replace
from datetime import date, datetime
from uuid import UUID, uuid4

import asyncpg
import pytest

from tests.support.tables import row, table
from ventanilla.findings import Report
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.deadlines import Calendar
from ventanilla.osinergmin.facts import Examination
from ventanilla.osinergmin.months import Month
from ventanilla_filings import receiving, worker
from ventanilla_filings.decisions import Filing, decide
from ventanilla_filings.statement import Statement
from ventanilla_platform.events import parking
from ventanilla_platform.work.pool import ProcessPool, Share
from ventanilla_registry import public as registry
from ventanilla_registry.credentials import Issuer
from ventanilla_server import setup


@pytest.fixture
async def file(rig):
    async with rig.registrar() as registrar:
        await registrar.add_user("coes", "filer", "COES")
        await Issuer(registrar, rig.runtime).issue("coes", rig.home / "coes")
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


async def test_filings_are_decided_in_order_though_their_events_never_leave(rig, file):
    ids = [await file("1"), await file("2")]

    assert await work(rig) == ids
    announced = [(event.topic.split(".")[2], event.subject) for event in await rig.take_events()]
    assert announced == [(fact, str(id)) for fact in ("received", "decided") for id in ids]


class PastItsDeadline(ProcessPool):
    async def call(self, job, deadline_s):
        return await super().call((time.sleep, (3600,)), deadline_s)


async def replay(rig):
    async with rig.runtime.database.transaction() as connection:
        [parked] = await parking.list_parked(connection, None, 10)
        await parking.replay(connection, parked["id"])
    return parked


async def test_a_check_past_its_deadline_is_parked_at_once_until_it_is_replayed(rig, file):
    first, second = await file("1"), await file("2")
    pool = PastItsDeadline({"filing": Share(1, deadline_s=1)}, memory_bytes=2**30)

    await worker.work_on(replace(rig.runtime, pool=pool), first)

    await worker.work_on(rig.runtime, first)
    assert await work(rig) == []
    parked = await replay(rig)
    assert (parked["subject"], "1 s" in parked["error"]) == (str(first), True)
    assert await work(rig) == [first, second]


async def test_jobs_that_waited_for_an_event_are_decided_after_the_upgrade(rig, file):
    ready, unready, parked = [await file(volume) for volume in "123"]
    upgrade = "ventanilla_filings/0002_jobs_need_no_event.sql"
    await rig.sql("ALTER TABLE filings.jobs ADD is_ready boolean NOT NULL DEFAULT false")
    await rig.sql("UPDATE filings.jobs SET is_ready = true WHERE id = $1", ready)
    await rig.sql("DELETE FROM platform.migrations WHERE name = $1", upgrade)
    *_, last = await rig.take_events()
    async with rig.runtime.database.connection() as connection:
        await parking.park(connection, "filings", last, ValueError())

    await setup.prepare(rig.runtime)

    assert await work(rig) == [ready, unready]
    await replay(rig)
    assert await work(rig) == [ready, unready, parked]


async def test_only_an_abandoned_upload_is_swept(rig, file):
    kept, under_way = await file("1"), uuid4()
    await rig.sql(
        "INSERT INTO filings.uploads VALUES ($1, DEFAULT), ($2, DEFAULT)", under_way, uuid4()
    )
    await rig.sql("INSERT INTO filings.chunks SELECT id, 7, 'x' FROM filings.uploads")
    await rig.sql("UPDATE filings.uploads SET started_at = '2000-01-01' WHERE id <> $1", under_way)

    await receiving.drop_abandoned_uploads(rig.runtime)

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
    outcome = Examination(Report("sicli-4"), forms.form("sicli-4"), Month(2026, 2))
    assert decide(arrival, outcome, None, Calendar()).is_late == is_late
