"""Registers the run's participants and users, and calls the API as one of them."""

import asyncio
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx

from tools.chaos.history import Json
from tools.chaos.papers import DESKS, FILERS, HEAVY, PARTICIPANTS, UNIT
from tools.deployment import Deployment
from ventanilla_platform.settings import load_settings
from ventanilla_registry.access import csrf_token
from ventanilla_registry.accounts import Registrar
from ventanilla_registry.installation import load_profile
from ventanilla_server import setup
from ventanilla_server.administration import AdminSession

OPERATOR, REGULATOR = "operator", "regulator"

_READ_PATIENCE_S = 120


@dataclass(frozen=True)
class Person:
    token: str
    tls: ssl.SSLContext | None


async def enrol(cluster: Deployment, folder: Path, profile: str) -> dict[str, Person]:
    """In one transaction, since a call of `admin` for each would take longer than a short run."""
    given = {
        name.removeprefix("VENTANILLA_").lower(): value
        for name, value in cluster.admin_env.items()
        if name.startswith("VENTANILLA_")
    }
    given["database_url"] = cluster.database_url
    async with (
        setup.runtime_of(load_settings(**given)) as runtime,
        runtime.database.transaction() as connection,
    ):
        session = AdminSession(runtime, Registrar(connection, "chaos", None))
        await load_profile(session.registrar, profile)
        senders = [*PARTICIPANTS, *DESKS, HEAVY]
        names = [await session.registrar.add_participant(code, [UNIT]) for code in senders]
        names += [await session.registrar.add_user(code, "filer", code) for code in FILERS]
        names += [await session.registrar.add_user(role, role) for role in (OPERATOR, REGULATOR)]
        for name in names:
            await session.issuer.issue(name, folder / name)
    return {name: _person(folder / name) for name in names}


def _person(folder: Path) -> Person:
    tls = None
    if (folder / "cert.pem").exists():
        tls = ssl.create_default_context(cafile=folder / "ca.pem")
        tls.load_cert_chain(folder / "cert.pem", folder / "key.pem")
    return Person((folder / "token").read_text(), tls)


class Api:
    def __init__(self, http: httpx.AsyncClient, people: dict[str, Person]) -> None:
        self._http, self._people = http, people

    @classmethod
    @asynccontextmanager
    async def open(cls, cluster: Deployment, people: dict[str, Person]) -> AsyncIterator["Api"]:
        trust = ssl.create_default_context(cafile=cluster.ca)
        async with httpx.AsyncClient(
            base_url=cluster.http, verify=trust, trust_env=False, timeout=45
        ) as http:
            yield cls(http, people)

    async def call(
        self, name: str, path: str, method: str = "GET", **options: Any
    ) -> httpx.Response | None:
        """None if the server could not answer."""
        headers = {"Authorization": f"Bearer {self._people[name].token}"}
        return await self._request(method, path, headers=headers, **options)

    async def post_as_a_visitor(self, path: str, body: bytes) -> httpx.Response | None:
        """As a page of the console does for someone who has not signed in."""
        cookie = "a-visitor"
        headers = {
            "Cookie": f"__Host-ventanilla={cookie}",
            "X-CSRF-Token": csrf_token(cookie),
            "HX-Request": "true",
        }
        return await self._request("POST", path, headers=headers, content=body)

    async def insist(self, name: str, path: str, **params: Any) -> httpx.Response:
        async with asyncio.timeout(_READ_PATIENCE_S):
            while (response := await self.call(name, path, params=params)) is None:
                await asyncio.sleep(0.5)
        return response

    async def get(self, name: str, path: str, **params: Any) -> Json:
        return (await self.insist(name, path, **params)).raise_for_status().json()

    async def items(self, name: str, path: str, **params: Any) -> list[Json]:
        found, cursor = [], {}
        while True:
            page = await self.get(name, path, limit=1000, **params, **cursor)
            found += page["items"]
            if not page["next"]:
                return found
            cursor = {"cursor": page["next"]}

    async def _request(self, method: str, path: str, **options: Any) -> httpx.Response | None:
        try:
            response = await self._http.request(method, path, **options)
        except (httpx.TransportError, OSError):
            return None
        return None if response.is_server_error else response
