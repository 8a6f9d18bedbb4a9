"""The services in this process on a real database, with the test in place of the relay."""

import asyncio
import json
import uuid
from contextlib import asynccontextmanager, contextmanager
from datetime import timedelta
from unittest.mock import patch

import asyncpg

from tests.support.market import today
from ventanilla.siget.as_json import to_json
from ventanilla.siget.stored import whole_offer
from ventanilla_intake.stamping import Intake, Upload
from ventanilla_ledger import queries, schedules
from ventanilla_ledger.parts import START
from ventanilla_ledger.verdicts import Verdicts
from ventanilla_platform.events.delivery import deliver
from ventanilla_platform.events.outbox import Event
from ventanilla_platform.settings import Settings
from ventanilla_platform.work import pool
from ventanilla_registry import public as registry
from ventanilla_registry.accounts import Registrar
from ventanilla_registry.credentials import Issuer
from ventanilla_server import setup
from ventanilla_server.wiring import SUBSCRIPTIONS


async def new_database(postgres_url):
    name = f"test_{uuid.uuid4().hex}"
    connection = await asyncpg.connect(postgres_url)
    try:
        await connection.execute(f"CREATE DATABASE {name}")
    finally:
        await connection.close()
    return postgres_url.replace("/postgres?", f"/{name}?")


@asynccontextmanager
async def open_rig(postgres_url, home, **more):
    url = await new_database(postgres_url)
    settings = Settings(
        database_url=url, home=home, files_per_minute=10**6, sweep_after_s=1e-6, **more
    )
    async with setup.runtime_of(settings) as runtime:
        await setup.prepare(runtime)
        yield Rig(runtime, home)


class Rig:
    def __init__(self, runtime, home):
        self.runtime, self.home = runtime, home
        self.intake = Intake(runtime, runtime.database, Verdicts(runtime))
        self.day = today() + timedelta(days=5)

    async def sql(self, *query):
        async with self.runtime.database.connection() as connection:
            return await connection.fetch(*query)

    @asynccontextmanager
    async def registrar(self):
        async with self.runtime.database.transaction() as connection:
            yield Registrar(connection, "test")

    async def participant(self, code, equipment=("U1",)):
        async with self.registrar() as registrar:
            await registrar.add_participant(code, equipment)
            return await self._signed_in(registrar, code)

    async def user(self, name, role):
        async with self.registrar() as registrar:
            await registrar.add_user(name, role)
            return await self._signed_in(registrar, name)

    async def _signed_in(self, registrar, name):
        await Issuer(registrar, self.runtime).issue(name, self.home / name)
        token = (self.home / name / "token").read_text()
        return await registry.authenticate(registrar.connection, token=token)

    async def hand_in(self, caller, content=b"", **rest):
        profile = await self.intake.current_profile()
        return await self.intake.receive(Upload(caller, content, **rest), profile)

    async def take_events(self):
        rows = await self.sql("DELETE FROM platform.outbox RETURNING *")
        rows.sort(key=lambda row: row["position"])
        return [Event.from_row(row) for row in rows]

    async def deliver(self, event):
        for subscription in SUBSCRIPTIONS:
            if subscription.topic.name == event.topic:
                await deliver(self.runtime, subscription, event)

    async def settle(self):
        while events := await self.take_events():
            for event in events:
                await self.deliver(event)

    async def verdict(self, receipt):
        return await self.intake.verdicts.wait_for(receipt["submission_id"], "en", 0)

    async def in_force(self, day):
        async with self.runtime.database.connection() as connection:
            rows = await queries.in_force(connection, None, day)
        stored = await queries.stored_offers(self.runtime.database, rows)
        return [
            queries.revision_json(row) | to_json(whole_offer(offer))
            for row, offer in zip(rows, stored, strict=True)
        ]

    async def seal(self, day):
        rows = await self.sql("SELECT seal FROM ledger.seals WHERE day = $1", day)
        return json.loads(rows[0]["seal"]) if rows else None

    async def schedule(self, caller, day, as_sealed=False):
        found = await schedules.visible(self.runtime, caller, day, None, as_sealed=as_sealed)
        return json.loads(b"".join([piece async for piece in found.as_json(None, START, None)]))


@contextmanager
def pool_frozen():
    """Every job that is given to a pool in this process waits for ever."""

    async def never_answer(process, job):
        await asyncio.Event().wait()

    with patch.object(pool, "_exchange", never_answer):
        yield
