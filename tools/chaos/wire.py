"""Hands in one paper, by any route, on a connection that can be cut at any byte."""

import asyncio
import json
import ssl
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from urllib.parse import urlsplit

from tools.chaos.history import Attempt, Json, Paper, Verdict
from tools.chaos.papers import prices_in, valid_part
from tools.chaos.people import Person
from tools.deployment import Deployment

ROUTES = ("fin", "counted", "http")

_PATIENCE_S = 20
_LONGEST_ANSWER_BYTES = 2**24


def routes_for(paper: Paper, has_key: bool) -> tuple[str, ...]:
    if paper.kind != "offer":
        return ("http",)
    return ROUTES[1:] if has_key or paper.encoding == "utf-16" else ROUTES


class Wire:
    def __init__(self, cluster: Deployment, people: dict[str, Person]) -> None:
        self.intakes = [cluster.intake, *cluster.intakes]
        self._host, self._web = cluster.host, urlsplit(cluster.http).netloc
        self._trust = ssl.create_default_context(cafile=cluster.ca)
        self._people = people
        self._open: set[asyncio.StreamWriter] = set()

    def cut_all(self) -> None:
        for writer in self._open:
            writer.transport.abort()

    async def send(self, attempt: Attempt, intake: str) -> None:
        """Notes in `attempt` whatever the server says."""
        person, is_http = self._people[attempt.paper.sender], attempt.route == "http"
        address, tls = (self._web, self._trust) if is_http else (intake, person.tls)
        head, tail = self._envelope(attempt, person)
        try:
            async with asyncio.timeout(_PATIENCE_S), self._connect(address, tls) as streams:
                reader, writer = streams
                if attempt.cut == "mid-file":
                    writer.write(head + valid_part(attempt.paper))
                else:
                    writer.write(head + attempt.paper.content + tail)
                await writer.drain()
                if attempt.cut:
                    await asyncio.sleep(0.02)
                else:
                    await (_read_response if is_http else _read_lines)(reader, attempt)
        except (OSError, asyncio.IncompleteReadError) as error:
            attempt.error = "no answer" if isinstance(error, TimeoutError) else "connection lost"

    @asynccontextmanager
    async def _connect(
        self, address: str, tls: ssl.SSLContext
    ) -> AsyncIterator[tuple[asyncio.StreamReader, asyncio.StreamWriter]]:
        host, port = address.rsplit(":", 1)
        reader, writer = await asyncio.open_connection(
            host, int(port), ssl=tls, server_hostname=self._host, limit=_LONGEST_ANSWER_BYTES
        )
        self._open.add(writer)
        try:
            yield reader, writer
        finally:
            self._open.discard(writer)
            writer.transport.abort()

    def _envelope(self, attempt: Attempt, person: Person) -> tuple[bytes, bytes]:
        """What goes before and after the file."""
        size, key = len(attempt.paper.content), attempt.idempotency_key
        if attempt.route == "fin":
            return b"", b"\n[FIN]\n"
        if attempt.route == "counted":
            return f"SUBMIT {size} {key or ''}".strip().encode() + b"\n", b""
        lines = [
            f"{_request(attempt.paper)} HTTP/1.1",
            f"Host: {self._web}",
            f"Authorization: Bearer {person.token}",
            f"Content-Length: {size}",
            "Connection: close",
            *([f"Idempotency-Key: {key}"] if key else []),
        ]
        return "\r\n".join([*lines, "", ""]).encode(), b""


def _request(paper: Paper) -> str:
    if span := paper.span:
        query = f"from={span.first}&until={span.last}&days={','.join(span.weekdays)}"
        replaces = f"&replaces={span.replaces}" if span.replaces else ""
        return f"POST /v1/standing-offers?{query}{replaces}"
    first, second, third = paper.key.split("/")
    return {
        "offer": "POST /v1/offers",
        "amendment": f"POST /v1/days/{first}/amendments?reason=chaos",
        "withdrawal": f"DELETE /v1/days/{first}/offers/{second}/{third}",
        "table": f"POST /v1/filings?form={second}&period={third}",
    }[paper.kind]


async def _read_lines(reader: asyncio.StreamReader, attempt: Attempt) -> None:
    while True:
        said = _note(await reader.readuntil(b"\n"), attempt)
        if "error" in said:
            attempt.error, attempt.may_retry = said["error"]["code"], said["error"]["retry"]
        if "receipt" not in said:
            return


async def _read_response(reader: asyncio.StreamReader, attempt: Attempt) -> None:
    status, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().lower().strip().splitlines()
    headers = dict(line.split(": ", 1) for line in lines)
    if "json" not in headers.get("content-type", ""):
        code = int(status.split()[1])
        attempt.error, attempt.may_retry = f"{code} from the proxy", code >= 500
        return
    said = _note(await reader.readexactly(int(headers["content-length"])), attempt)
    if "receipt" not in said:
        attempt.error, attempt.may_retry = said["code"], said["retry"]


def _note(answer: bytes, attempt: Attempt) -> Json:
    said = json.loads(answer)
    attempt.quoted += prices_in(answer.decode())
    if "receipt" in said:
        attempt.receipt, attempt.receipted = said["receipt"], time.time()
    attempt.verdict = Verdict.of(said.get("verdict"))
    return said
