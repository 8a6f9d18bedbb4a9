"""The jobs that run once before the services, and again at each upgrade. Both can be repeated."""

import asyncio
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path

from aiokafka.errors import KafkaError
from asyncpg import InsufficientPrivilegeError

from ventanilla.errors import Problem, VentanillaError
from ventanilla_platform.settings import Settings
from ventanilla_server import setup, topics
from ventanilla_server.administration import AdminSession, administer
from ventanilla_server.deployment import acls, roles
from ventanilla_server.deployment.subscribers import Subscribers

MAY_NOT_GRANT = Problem(
    "roles-forbidden",
    es="PostgreSQL no deja crear los roles ({cause}). Dé CREATEROLE a este usuario.",
    en="PostgreSQL does not allow creating the roles ({cause}). Give this user CREATEROLE.",
)
NO_ACLS = Problem(
    "acls-refused",
    es="No se pudieron poner las ACL en {address} ({cause}). Corrija la causa y ejecute "
    "«ventanilla deploy topics».",
    en="Could not set the ACLs at {address} ({cause}). Fix the cause, and run 'ventanilla deploy "
    "topics'.",
)

_MAY_PASS = (topics.UNREACHABLE, topics.TOO_FEW_BROKERS, topics.REFUSED, NO_ACLS)


async def migrate(settings: Settings, passwords: Mapping[str, str]) -> None:
    """Migrates the database, and gives each service its role if there are `passwords` for them."""
    async with setup.runtime_of(settings.model_copy(update={"prepare": True})) as runtime:
        await setup.prepare(runtime)
        if passwords:
            try:
                async with runtime.database.transaction() as connection:
                    await roles.grant_roles(connection, passwords)
            except InsufficientPrivilegeError as error:
                raise MAY_NOT_GRANT(cause=error) from None


async def create_topics(settings: Settings, with_acls: bool, wait_s: float) -> None:
    """Creates the topics, and the ACLs if asked, trying for `wait_s` while the brokers start."""
    clock = asyncio.get_running_loop().time
    deadline = clock() + wait_s
    while True:
        try:
            await topics.create_topics(settings)
            return await set_acls(settings) if with_acls else None
        except VentanillaError as error:
            if error.problem not in _MAY_PASS or clock() > deadline:
                raise
            await asyncio.sleep(1)


def change_kafka_access(
    home: Path | None, name: str, role: str, out: Path | None, life: timedelta, reason: str | None
) -> None:
    """Writes a subscriber's new certificate to `out`, or with none only revokes its last."""

    async def record(session: AdminSession) -> Settings:
        await session.registrar.record("issue-kafka-access" if out else "revoke-kafka-access", name)
        subscribers = Subscribers(setup.home_of(session.runtime.settings))
        if out:
            subscribers.issue(name, role, out, life)
        else:
            subscribers.revoke(name)
        return session.runtime.settings

    # The change is on record even if Kafka is down, and `deploy topics` then applies it.
    asyncio.run(set_acls(administer(home, record, reason)))


async def set_acls(settings: Settings) -> None:
    try:
        await acls.set_acls(settings, Subscribers(setup.home_of(settings)).names())
    except (KafkaError, OSError) as error:
        raise NO_ACLS(address=settings.kafka, cause=type(error).__name__) from None
