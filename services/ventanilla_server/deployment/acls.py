"""What each Kafka client may do. The brokers refuse whatever is not listed here."""

import asyncio
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import for_code
from aiokafka.protocol.admin import CreateAclsRequest, DeleteAclsRequest, DescribeAclsRequest

from ventanilla.events import (
    AMENDMENTS,
    DAYS_CLOSED,
    FILINGS_DECIDED,
    OFFERS_IN_FORCE,
    SCHEDULES,
    TOPICS,
)
from ventanilla_platform.events.kafka_security import client_options
from ventanilla_platform.settings import Settings
from ventanilla_server.wiring import SUBSCRIPTIONS

# The numbers of Kafka's protocol.
_ANY = 1
_TOPIC, _GROUP, _TRANSACTIONAL_ID = 2, 3, 5
_LITERAL, _PREFIXED = 3, 4
_READ, _WRITE, _DESCRIBE = 3, 4, 8
_ALLOW = 3

_READ_BY = {
    "dispatch": (OFFERS_IN_FORCE, DAYS_CLOSED, SCHEDULES, AMENDMENTS),
    "regulator": (FILINGS_DECIDED,),
}
_OURS = "User:CN=ventanilla-"
_PATIENCE_S = 60


class Acl(NamedTuple):
    """One right, with its fields in aiokafka's order. To read or write is also to describe."""

    resource_type: int
    resource: str
    pattern_type: int
    principal: str
    host: str
    operation: int
    permission: int


def group_prefix(role: str, subscriber: str) -> str:
    return f"{role}.{subscriber}."


def wanted(subscribers: Mapping[str, str]) -> Iterator[Acl]:
    """Every right that should exist. `subscribers` has the name in each outsider's certificate."""
    yield _allow("ventanilla-relay", _WRITE, _TRANSACTIONAL_ID, "ventanilla-relay")
    for topic in TOPICS:
        yield _allow("ventanilla-relay", _WRITE, _TOPIC, topic)
    for subscription in SUBSCRIPTIONS:
        client = f"ventanilla-{subscription.consumer}"
        yield _allow(client, _READ, _TOPIC, subscription.topic.name)
        yield _allow(client, _READ, _GROUP, subscription.group)
        yield _allow("ventanilla-relay", _DESCRIBE, _GROUP, subscription.group)  # For their lag.
    for name, client in subscribers.items():
        role = client.split("-")[1]
        yield from (_allow(client, _READ, _TOPIC, read.name) for read in _READ_BY[role])
        yield _allow(client, _READ, _GROUP, group_prefix(role, name), _PREFIXED)


async def set_acls(settings: Settings, subscribers: Mapping[str, str]) -> None:
    """Leaves our certificates with exactly these rights, and other principals as they were."""
    admin = AIOKafkaAdminClient(**client_options(settings))
    acls = set(wanted(subscribers))
    try:
        async with asyncio.timeout(_PATIENCE_S):
            await admin.start()
            # A broker learns of a change a moment after the controller has accepted it.
            while (present := await _present(admin)) != acls:
                for acl in acls - present:
                    _check((await _ask(admin, CreateAclsRequest(*acl))).creation_responses)
                for acl in present - acls:
                    _check((await _ask(admin, DeleteAclsRequest(*acl))).filter_responses)
                await asyncio.sleep(0.2)
    finally:
        await admin.close()


def _allow(client: str, operation: int, kind: int, resource: str, pattern: int = _LITERAL) -> Acl:
    return Acl(kind, resource, pattern, f"User:CN={client}", "*", operation, _ALLOW)


async def _present(admin: Any) -> set[Acl]:
    found = await _ask(admin, DescribeAclsRequest(_ANY, None, _ANY, None, None, _ANY, _ANY))
    _check([(found.error_code, found.error_message)])
    acls = (Acl(*resource, *entry) for *resource, entries in found.resources for entry in entries)
    return {acl for acl in acls if acl.principal.startswith(_OURS)}


async def _ask(admin: Any, request: Any) -> Any:
    """Sends a request to the controller. aiokafka has no public call for those of ACLs."""
    return await admin._send_to_controller(request)


def _check(outcomes: list[Any]) -> None:
    for code, message, *_ in outcomes:
        if code:
            raise for_code(code)(message)
